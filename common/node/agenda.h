/// Which frames the destination asks for, and what becomes of them: a simulation's campaign, or the
/// transfer of real traffic.
#pragma once

#include "node/endpoint.h"
#include "study/campaign.h"
#include "traffic/ends.h"

typedef struct RlAgenda RlAgenda;

/// Those in flight are among the tickets from `oldest` up to `next`, which span a window at most.
typedef struct {
    RlTicket oldest, next;
} RlTickets;

typedef struct {
    RlTickets (*tickets)(const RlAgenda *agenda);
    /// How many more frames could be in flight.
    uint32_t (*room)(const RlAgenda *agenda);
    /// Gives the next ticket to a frame, if there is one to ask for.
    bool (*issue)(RlAgenda *agenda, RlFrameId *frame);
    /// `reports` has one for each of the task's slots. The ticket may have been given up.
    void (*record)(RlAgenda *agenda, RlTicket ticket, const RlTask *task,
                   const RlRelayReport *reports, double now);
    /// At every flush while the run goes on. A failure ends it.
    void (*attend)(RlAgenda *agenda, double now, RlError *error);
    /// For an agenda that has a flow.
    void (*hear)(RlAgenda *agenda, const RlTrafficStatus *theirs, double now);
    void (*destroy)(RlAgenda *agenda);
} RlAgendaKind;

struct RlAgenda {
    const RlAgendaKind *kind;
    RlTrafficStatus *flow; ///< what the source is to be told; NULL if nothing
    double due_at;         ///< when it next needs a flush, even between ticks; 0 if it does not
};

/// Scores random messages, until the stop rule holds at every point.
RlAgenda *rl_simulation_create(RlResults *results);

/// Hands the source's frames to the outlet, in order. It sends those that fail again, and holds
/// each back for its time on the air. The outlet outlives it.
RlAgenda *rl_transfer_create(RlResults *results, RlOutlet *outlet);

/// The destination takes the agenda over.
RlEndpoint *rl_destination_create_with(const RlEndpointSettings *settings, RlAgenda *agenda,
                                       double now);
