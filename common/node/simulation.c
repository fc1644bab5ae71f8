/// The agenda of a run without traffic: a campaign, over messages that it can make again.
#include "base/memory.h"
#include "node/agenda.h"
#include "node/terms.h"

typedef struct {
    RlAgenda agenda;
    RlCampaign campaign;
    RlBit *message;
} Simulation;

static RlTickets tickets(const RlAgenda *agenda) {
    const RlCampaign *campaign = &((const Simulation *)agenda)->campaign;
    return (RlTickets){campaign->oldest, campaign->next};
}

static uint32_t room(const RlAgenda *agenda) {
    return rl_campaign_room(&((const Simulation *)agenda)->campaign);
}

static bool issue(RlAgenda *agenda, RlFrameId *frame) {
    rl_campaign_issue(&((Simulation *)agenda)->campaign, frame);
    return true;
}

static void record(RlAgenda *agenda, RlTicket ticket, const RlTask *task,
                   const RlRelayReport *reports, double now) {
    Simulation *simulation = (Simulation *)agenda;
    const RlExperiment *experiment = simulation->campaign.results->experiment;
    rl_scheme_message(&experiment->scheme, task->frame, simulation->message);
    const RlOutcome outcome = rl_outcome_score(experiment, task->frame, simulation->message,
                                               &task->delivery, reports, task->slots);
    rl_campaign_record(&simulation->campaign, ticket, &outcome, now);
}

/// The wait for the other nodes to come up is no part of the first point's time.
static void attend(RlAgenda *agenda, double now, RlError *error) {
    (void)error;
    RlCampaign *campaign = &((Simulation *)agenda)->campaign;
    if (campaign->counted_until == 0)
        campaign->counted_until = now;
}

static void destroy(RlAgenda *agenda) {
    Simulation *simulation = (Simulation *)agenda;
    rl_campaign_release(&simulation->campaign);
    free(simulation->message);
    free(simulation);
}

RlAgenda *rl_simulation_create(RlResults *results) {
    static const RlAgendaKind KIND = {tickets, room, issue, record, attend, NULL, destroy};
    Simulation *simulation = RL_NEW(Simulation, 1);
    *simulation =
        (Simulation){.agenda = {.kind = &KIND},
                     .campaign = rl_campaign_create(results, rl_window(results->experiment), 0),
                     .message = RL_NEW(RlBit, results->experiment->plan.code->k)};
    return &simulation->agenda;
}
