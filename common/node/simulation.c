/// The scheduler of a run without traffic: a sequencer, over messages that it can make again.
#include <string.h>

#include "base/memory.h"
#include "node/protocol.h"
#include "node/scheduler.h"

typedef struct {
    RlScheduler scheduler;
    RlSequencer sequencer;
    RlBit *messages;
} Simulation;

static RlTickets tickets(const RlScheduler *scheduler) {
    const RlSequencer *sequencer = &((const Simulation *)scheduler)->sequencer;
    return (RlTickets){sequencer->oldest, sequencer->next};
}

static uint32_t room(const RlScheduler *scheduler) {
    return rl_sequencer_room(&((const Simulation *)scheduler)->sequencer);
}

static bool issue(RlScheduler *scheduler, RlOrder *order) {
    rl_sequencer_issue(&((Simulation *)scheduler)->sequencer, &order->frame);
    return true;
}

static RlOutcome score(const RlExperiment *experiment, const RlArrival *arrival,
                       const RlBit *sent) {
    const RlPlan *plan = &experiment->plan;
    RlRecord record;
    memcpy(&record, arrival->record, rl_record_size(plan->slot_count));
    rl_score_flows(plan, arrival->frame, plan->receives[plan->network.coordinator], sent,
                   arrival->delivered, record.flows);
    return rl_score_frame(plan, experiment->importance, arrival->frame, &record, sent);
}

static void record(RlScheduler *scheduler, RlTicket ticket, const RlArrival *arrival, double now) {
    Simulation *simulation = (Simulation *)scheduler;
    const RlExperiment *experiment = simulation->sequencer.results->experiment;
    rl_random_messages(&experiment->plan, arrival->frame,
                       (RlFlowSet)rl_set_below(experiment->plan.flow_count), simulation->messages);
    const RlOutcome outcome = score(experiment, arrival, simulation->messages);
    rl_sequencer_record(&simulation->sequencer, ticket, &outcome, now);
}

/// The wait for the other nodes to come up is no part of the first point's time.
static void attend(RlScheduler *scheduler, double now, RlError *error) {
    (void)error;
    RlSequencer *sequencer = &((Simulation *)scheduler)->sequencer;
    if (sequencer->counted_until == 0)
        sequencer->counted_until = now;
}

static void destroy(RlScheduler *scheduler) {
    Simulation *simulation = (Simulation *)scheduler;
    rl_sequencer_release(&simulation->sequencer);
    free(simulation->messages);
    free(simulation);
}

RlScheduler *rl_simulation_create(RlResults *results) {
    static const RlSchedulerKind KIND = {tickets, room, issue, record, attend, NULL, destroy};
    Simulation *simulation = RL_NEW(Simulation, 1);
    *simulation =
        (Simulation){.scheduler = {.kind = &KIND},
                     .sequencer = rl_sequencer_create(results, rl_window(results->experiment), 0),
                     .messages = RL_NEW(RlBit, rl_plan_message_bits(&results->experiment->plan))};
    return &simulation->scheduler;
}
