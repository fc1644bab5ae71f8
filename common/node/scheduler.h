/// Which frames the coordinator asks for, and what becomes of them: a simulation's sequencer, or
/// the transfer of real traffic.
#pragma once

#include "net/peer.h"
#include "node/endpoint.h"
#include "study/conditions.h"
#include "study/sequencer.h"
#include "traffic/ends.h"

/// A frame that is over.
typedef struct {
    RlFrameId frame;
    const RlRecord *record; ///< of the coordinator's own flows it has only `accepted`
    /// Those flows' messages or, with traffic, every flow's. It has k bits for each of the plan's.
    const RlBit *delivered;
} RlArrival;

/// Those in flight are among the tickets from `oldest` up to `next`, which span a window at most.
typedef struct {
    RlTicket oldest, next;
} RlTickets;

typedef struct {
    RlTickets (*tickets)(const RlScheduler *scheduler);
    /// How many more frames could be in flight.
    uint32_t (*room)(const RlScheduler *scheduler);
    /// Gives the next ticket to a frame, if there is one to ask for, and fills in the rest of its
    /// order.
    bool (*issue)(RlScheduler *scheduler, RlOrder *order);
    /// The ticket may have been given up.
    void (*record)(RlScheduler *scheduler, RlTicket ticket, const RlArrival *arrival, double now);
    /// At every flush while the run goes on. A failure ends it.
    void (*attend)(RlScheduler *scheduler, double now, RlError *error);
    /// For a scheduler that has statuses.
    void (*hear)(RlScheduler *scheduler, const RlTrafficStatus *theirs, double now);
    void (*destroy)(RlScheduler *scheduler);
} RlSchedulerKind;

struct RlScheduler {
    const RlSchedulerKind *kind;
    RlTrafficStatus *statuses; ///< what each flow's ends are to be told; NULL if nothing
    double lag;    ///< the most that it has been behind the air's clock; its holder resets it
    bool drains;   ///< its holder sets it, to end a run once the datagrams so far have arrived
    double due_at; ///< when it next needs a flush, even between ticks; 0 if it does not
};

/// Scores random messages, until the stop rule holds at every point.
RlScheduler *rl_simulation_create(RlResults *results);

/// Carries real traffic. It sends the frames that fail again, and holds each back for its time on
/// the air. The outlet, which outlives it, is for a flow that ends at the coordinator; else it is
/// NULL.
RlScheduler *rl_transfer_create(RlResults *results, RlOutlet *outlet);
