/// Which frames the coordinator asks for, and what becomes of them: a simulation's campaign, or the
/// transfer of real traffic.
#pragma once

#include "node/endpoint.h"
#include "study/campaign.h"
#include "traffic/ends.h"

/// A frame that is over.
typedef struct {
    RlFrameId frame;
    const RlRecord *record; ///< of the coordinator's own flows it has only `accepted`
    const RlBit *delivered; ///< those flows' messages, in k bits for each of the plan's flows
} RlArrival;

/// Those in flight are among the tickets from `oldest` up to `next`, which span a window at most.
typedef struct {
    RlTicket oldest, next;
} RlTickets;

typedef struct {
    RlTickets (*tickets)(const RlScheduler *scheduler);
    /// How many more frames could be in flight.
    uint32_t (*room)(const RlScheduler *scheduler);
    /// Gives the next ticket to a frame, if there is one to ask for.
    bool (*issue)(RlScheduler *scheduler, RlFrameId *frame);
    /// The ticket may have been given up.
    void (*record)(RlScheduler *scheduler, RlTicket ticket, const RlArrival *arrival, double now);
    /// At every flush while the run goes on. A failure ends it.
    void (*attend)(RlScheduler *scheduler, double now, RlError *error);
    /// For a scheduler that has a status.
    void (*hear)(RlScheduler *scheduler, const RlTrafficStatus *theirs, double now);
    void (*destroy)(RlScheduler *scheduler);
} RlSchedulerKind;

struct RlScheduler {
    const RlSchedulerKind *kind;
    RlTrafficStatus *status; ///< what the source is to be told; NULL if nothing
    double due_at;           ///< when it next needs a flush, even between ticks; 0 if it does not
};

/// Scores random messages, until the stop rule holds at every point.
RlScheduler *rl_simulation_create(RlResults *results);

/// Hands the source's frames to the outlet, in order. It sends those that fail again, and holds
/// each back for its time on the air. The outlet outlives it.
RlScheduler *rl_transfer_create(RlResults *results, RlOutlet *outlet);

/// Scores an arrival against the messages that were sent.
RlOutcome rl_arrival_score(const RlExperiment *experiment, const RlArrival *arrival,
                           const RlBit *sent);
