#include "node/coordinator.h"

#include "base/memory.h"
#include "node/event_message.h"
#include "node/tally_message.h"
#include "node/traffic_status.h"
#include "program/log.h"

static const double COMPLAINT_SECONDS = 3;

struct RlCoordinator {
    RlMember *member;
    RlFrameTable *table;
    RlScheduler *scheduler;
    RlStatusSender status_senders[RL_MAX_DIRECTIONS];
    RlResults *results;
    size_t channel_events; ///< the live events that the channel last said it has
    uint64_t run;          ///< added to the scheduler's tickets, so that no two runs share one
    bool started;          ///< every node has been up
    double progress_at;
    double quickest; ///< the least time that a frame took, of those since the last tick; else 0
    bool complained;
    uint32_t shown_point; ///< the finished point that watchers were last told of
    uint32_t tallies_sent;
};

static RlNodeSet all_nodes(const RlMember *member) {
    return (RlNodeSet)rl_set_below(member->endpoint.experiment->plan.network.node_count);
}

static void end_run(RlCoordinator *coordinator, Wire__Phase phase, double now) {
    if (coordinator->member->phase != WIRE__PHASE__RUNNING)
        return;
    coordinator->member->phase = phase;
    coordinator->progress_at = now;
    rl_member_report(coordinator->member);
}

void rl_coordinator_abort(RlCoordinator *coordinator, double now) {
    const RlEndpoint *endpoint = &coordinator->member->endpoint;
    if (endpoint->is_over) // it leaves alone, and another may take its place
        return;
    // Datagram traffic usually ends by an interruption.
    const bool is_done = rl_carries_datagrams(endpoint->experiment->study.traffic.kind) &&
                         endpoint->error.status == RL_INTERRUPTED;
    end_run(coordinator, is_done ? WIRE__PHASE__FINISHED : WIRE__PHASE__ABORTED, now);
}

static RlTickets in_flight(const RlCoordinator *coordinator) {
    return coordinator->scheduler->kind->tickets(coordinator->scheduler);
}

static void ask_for_frame(const RlCoordinator *coordinator, RlOrder order) {
    rl_peer_ask(&coordinator->member->peer, order, &(RlWanted){.subject = WIRE__SUBJECT__FRAME});
}

static void ask_for_frames(RlCoordinator *coordinator, double now) {
    RlScheduler *scheduler = coordinator->scheduler;
    const RlTickets tickets = in_flight(coordinator);
    const uint32_t room = scheduler->kind->room(scheduler);
    // Asking in large ranges keeps every daemon's batches large.
    if (room < (tickets.next - tickets.oldest) / 4)
        return;
    for (RlTicket ticket = tickets.next; ticket < tickets.next + room; ticket++) {
        RlOrder order = {.ticket = coordinator->run + ticket};
        if (rl_frame_table_place(coordinator->table, order.ticket)->state == RL_JOB_WORKING ||
            !scheduler->kind->issue(scheduler, &order))
            return;
        rl_frame_table_prefetch(coordinator->table, order.ticket);
        rl_frame_table_open(coordinator->table, order)->opened_at = now;
        ask_for_frame(coordinator, order);
    }
}

void rl_coordinator_conclude(RlCoordinator *coordinator, RlJob *job, double now) {
    RlRecord record;
    const bool is_valid = rl_frame_table_record(coordinator->table, job, &record);
    rl_frame_table_drop_payloads(coordinator->table, job);
    job->state = is_valid ? RL_JOB_CLOSED : RL_JOB_WAITING;
    if (!is_valid)
        rl_endpoint_drop(&coordinator->member->endpoint, RL_DROP_MALFORMED);
    if (!is_valid || coordinator->member->phase != WIRE__PHASE__RUNNING)
        return;
    rl_record_answer(&record, coordinator->table->plan, &job->task.step, &job->task.answer);
    coordinator->scheduler->kind->record(
        coordinator->scheduler, job->order.ticket - coordinator->run,
        &(RlArrival){job->order.frame, &record, job->task.delivered}, now);
    if (coordinator->quickest == 0 || now - job->opened_at < coordinator->quickest)
        coordinator->quickest = now - job->opened_at;
    coordinator->progress_at = now;
}

/// Results that have no frames yet take note of which nodes have a user's function. Later on, a
/// node must not come back as the other kind.
static void check_user_functions(RlCoordinator *coordinator) {
    RlMember *member = coordinator->member;
    RlResults *results = coordinator->results;
    const RlNodeSet changed = (member->user_nodes ^ results->user_marks.nodes) & all_nodes(member);
    if (!changed)
        return;
    bool has_frames = coordinator->started;
    for (uint32_t point = 0; point < results->experiment->study.axis.count; point++)
        has_frames |= results->tallies[point].frames > 0;
    const bool has_one = rl_set_has(member->user_nodes, rl_lowest(changed));
    if (has_frames)
        rl_error_set(
            &member->endpoint.error, RL_BAD_INPUT,
            "'%s' runs %s a user's function, and the results so far were made %s; start it "
            "as before, or begin anew",
            results->experiment->plan.network.nodes[rl_lowest(changed)].name,
            has_one ? "with" : "without", has_one ? "without" : "with one");
    else
        results->user_marks.nodes |= member->user_nodes & all_nodes(member);
}

static void send_clock(RlCoordinator *coordinator) {
    const RlHistory *history = &coordinator->results->history;
    Wire__Clock clock = WIRE__CLOCK__INIT;
    clock.is_flowing = history->is_flowing;
    clock.seconds = history->seconds;
    clock.late_seconds = history->late_seconds;
    clock.lost_late = history->lost_late;
    clock.lag = coordinator->scheduler->lag;
    clock.events = history->live.count;
    coordinator->scheduler->lag = 0;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.clock = &clock;
    rl_peer_add(&coordinator->member->peer, &message, wire__datagram__get_packed_size(&message));
}

void rl_coordinator_take_history(RlCoordinator *coordinator, const Wire__Datagram *datagram) {
    RlHistory *history = &coordinator->results->history;
    const Wire__RunStatus *run = datagram->run_status;
    if (!coordinator->scheduler->statuses)
        return;
    rl_events_take(&history->live, coordinator->results->experiment, datagram);
    if (run)
        coordinator->channel_events = run->events;
    if (run && !history->is_flowing && run->seconds > history->seconds && run->seconds < 1e9)
        history->seconds = run->seconds;
    if (datagram->n_events > 0)
        send_clock(coordinator);
}

/// A run starts with every node, and goes on with those that it needs.
static bool has_its_nodes(const RlCoordinator *coordinator) {
    const RlMember *member = coordinator->member;
    const RlNodeSet needed = coordinator->results->history.seconds > 0
                                 ? rl_needed_nodes(member->endpoint.experiment)
                                 : all_nodes(member);
    return !(needed & ~member->nodes_up);
}

void rl_coordinator_flush(RlCoordinator *coordinator, double now) {
    RlMember *member = coordinator->member;
    if (member->phase != WIRE__PHASE__RUNNING)
        return;
    if (member->nodes_up == all_nodes(member))
        check_user_functions(coordinator);
    if (!coordinator->started && has_its_nodes(coordinator)) {
        coordinator->started = true;
        coordinator->progress_at = now;
    }
    if (!coordinator->started)
        return;
    RlScheduler *scheduler = coordinator->scheduler;
    const bool was_flowing = coordinator->results->history.is_flowing;
    scheduler->kind->attend(scheduler, now, &member->endpoint.error);
    if (coordinator->results->history.is_flowing && !was_flowing)
        send_clock(coordinator);
    for (uint32_t flow = 0; scheduler->statuses && flow < coordinator->table->plan->flow_count;
         flow++)
        rl_traffic_status_send(&coordinator->status_senders[flow], member,
                               &scheduler->statuses[flow], now);
    member->point = coordinator->results->point;
    if (rl_results_complete(coordinator->results))
        end_run(coordinator, WIRE__PHASE__FINISHED, now);
    else if (!rl_ok(&member->endpoint.error))
        rl_coordinator_abort(coordinator, now);
    else
        ask_for_frames(coordinator, now);
}

void rl_coordinator_hear(RlCoordinator *coordinator, const RlTrafficStatus *theirs, double now) {
    RlScheduler *scheduler = coordinator->scheduler;
    if (scheduler->statuses && coordinator->member->phase == WIRE__PHASE__RUNNING)
        scheduler->kind->hear(scheduler, theirs, now);
}

/// Such as "the relay 'r' is silent".
static void name_the_silent(const RlMember *member, char *text, size_t size) {
    const RlNetwork *network = &member->endpoint.experiment->plan.network;
    const RlNodeSet silent = ~member->nodes_up & all_nodes(member) & ~(1U << member->node);
    text[0] = '\0';
    RL_FOR_EACH (node, silent)
        rl_text_append(text, size, "%sthe %s '%s'", text[0] ? " and " : "",
                       rl_role_names[network->nodes[node].role], network->nodes[node].name);
    rl_text_append(text, size, "%s",
                   !silent ? "every node answers, but no frame arrives; if the path "
                             "drops large datagrams, set channel.mtu"
                   : silent & (silent - 1) ? " are silent"
                                           : " is silent");
}

static void watch_progress(RlCoordinator *coordinator, double now) {
    RlMember *member = coordinator->member;
    RlEndpoint *endpoint = &member->endpoint;
    const bool hears_channel = rl_member_hears_channel(member, now);
    const RlTickets tickets = in_flight(coordinator);
    // In the middle of a long frame, or with no traffic to ask for, nothing is overdue.
    if (hears_channel && has_its_nodes(coordinator) &&
        (member->any_working || tickets.oldest == tickets.next))
        coordinator->progress_at = now;
    const double waited = now - coordinator->progress_at;
    const bool times_out =
        waited > RL_MAX(endpoint->experiment->deployment.channel.timeout, 1.5 * RL_SILENCE_SECONDS);
    const bool complains = waited > COMPLAINT_SECONDS && !coordinator->complained && hears_channel;
    coordinator->complained = waited > COMPLAINT_SECONDS;
    char silent[512] = "";
    if (times_out || complains)
        name_the_silent(member, silent, sizeof silent);
    if (times_out && !hears_channel) {
        rl_member_give_up_on_channel(member);
    } else if (times_out) {
        rl_error_set(&endpoint->error, RL_RUN_FAILED, "no progress for %g s (channel.timeout): %s",
                     endpoint->experiment->deployment.channel.timeout, silent);
        end_run(coordinator, WIRE__PHASE__ABORTED, now);
    } else if (complains && endpoint->name) {
        rl_log(endpoint->name, "waiting: %s", silent);
    }
}

/// The current point, and the others in turn, so that a restarted channel learns them too.
static void show_tallies(RlCoordinator *coordinator) {
    const RlResults *results = coordinator->results;
    const uint32_t count = results->experiment->study.axis.count;
    if (!rl_results_complete(results))
        rl_tally_send(&coordinator->member->peer, results, results->point,
                      ++coordinator->tallies_sent);
    for (uint32_t tried = 0; tried < count; tried++) {
        const uint32_t point = coordinator->shown_point = (coordinator->shown_point + 1) % count;
        if (point != results->point && results->tallies[point].frames > 0) {
            rl_tally_send(&coordinator->member->peer, results, point, ++coordinator->tallies_sent);
            return;
        }
    }
}

void rl_coordinator_tick(RlCoordinator *coordinator, double now) {
    RlMember *member = coordinator->member;
    const RlTickets tickets = in_flight(coordinator);
    if (member->phase != WIRE__PHASE__RUNNING) {
        if (now - coordinator->progress_at > 2 * RL_SILENCE_SECONDS)
            rl_member_leave(member); // without the channel's word that it has heard
        return;
    }
    // While frames arrive, one that is not much older than they were is only waiting its turn.
    const double patience = fmax(RL_TICK_SECONDS / 2, 2 * coordinator->quickest);
    coordinator->quickest = 0;
    for (RlTicket ticket = tickets.oldest; ticket < tickets.next; ticket++) {
        const RlJob *job = rl_frame_table_place(coordinator->table, coordinator->run + ticket);
        if (job->state != RL_JOB_CLOSED && job->state != RL_JOB_WORKING &&
            now - job->opened_at >= patience)
            ask_for_frame(coordinator, job->order);
    }
    show_tallies(coordinator);
    if (coordinator->scheduler->statuses) {
        send_clock(coordinator);
        rl_events_send(&member->peer, &coordinator->results->history.live,
                       coordinator->channel_events);
    }
    watch_progress(coordinator, now);
}

RlCoordinator *rl_coordinator_create(RlFrameTable *table, RlResults *results,
                                     RlScheduler *scheduler, double now) {
    RlCoordinator *coordinator = RL_NEW(RlCoordinator, 1);
    *coordinator = (RlCoordinator){.member = table->member,
                                   .table = table,
                                   .scheduler = scheduler,
                                   .results = results,
                                   .run = rl_unpredictable() >> 2 | (uint64_t)1 << 62,
                                   .progress_at = now};
    for (uint32_t flow = 0; scheduler->statuses && flow < table->plan->flow_count; flow++) {
        scheduler->statuses[flow].destination = table->member->session;
        coordinator->status_senders[flow].is_coordinators = true;
    }
    return coordinator;
}

void rl_coordinator_destroy(RlCoordinator *coordinator) {
    if (coordinator)
        coordinator->scheduler->kind->destroy(coordinator->scheduler);
    free(coordinator);
}
