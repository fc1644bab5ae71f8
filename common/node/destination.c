/// The destination drives the run: it asks for its agenda's frames, and again at every tick.
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "node/agenda.h"
#include "node/bulletin.h"
#include "node/desk.h"

static const double COMPLAINT_SECONDS = 3;

typedef struct {
    RlMember member;
    RlDesk desk;
    RlAgenda *agenda;
    RlBulletin bulletin;
    const RlResults *results;
    uint64_t run; ///< added to the agenda's tickets, so that no two runs share one
    bool started; ///< every node has been up
    double progress_at;
    bool complained;
    uint32_t shown_point; ///< the finished point that watchers were last told of
} Destination;

static uint32_t all_nodes(const RlMember *member) {
    return (2U << member->node) - 1;
}

static void end_run(Destination *destination, Wire__Phase phase, double now) {
    if (destination->member.phase != WIRE__PHASE__RUNNING)
        return;
    destination->member.phase = phase;
    destination->progress_at = now;
    rl_member_report(&destination->member);
}

void rl_destination_abort(RlEndpoint *endpoint, double now) {
    if (endpoint->is_over) // it leaves alone, and another may take its place
        return;
    // Datagram traffic has no other end than an interruption.
    const bool is_done = endpoint->experiment->study.traffic.kind == RL_DATAGRAM_TRAFFIC &&
                         endpoint->error.status == RL_INTERRUPTED;
    end_run((Destination *)endpoint, is_done ? WIRE__PHASE__FINISHED : WIRE__PHASE__ABORTED, now);
}

static RlTickets in_flight(const Destination *destination) {
    return destination->agenda->kind->tickets(destination->agenda);
}

static void ask_for_frames(Destination *destination, double now) {
    const RlScheme *scheme = &destination->member.endpoint.experiment->scheme;
    RlAgenda *agenda = destination->agenda;
    const RlTickets tickets = in_flight(destination);
    const uint32_t room = agenda->kind->room(agenda);
    // Asking in large ranges keeps every daemon's batches large.
    if (room < (tickets.next - tickets.oldest) / 4)
        return;
    for (RlTicket ticket = tickets.next; ticket < tickets.next + room; ticket++) {
        RlOrder order = {.ticket = destination->run + ticket};
        if (rl_desk_place(&destination->desk, order.ticket)->state == RL_JOB_WORKING ||
            !agenda->kind->issue(agenda, &order.frame))
            return;
        rl_desk_fetch(&destination->desk, rl_desk_open(&destination->desk, order),
                      scheme->harq ? 1 : scheme->slot_count, now);
    }
}

static void conclude(Destination *destination, RlJob *job, double now) {
    RlEndpoint *endpoint = &destination->member.endpoint;
    const RlExperiment *experiment = endpoint->experiment;
    const RlTicket ticket = job->order.ticket - destination->run;
    RlTask *task = &job->task;
    task->delivery.iterations = job->iterations += task->delivery.iterations;
    if (!task->delivery.accepted && task->slots < experiment->scheme.slot_count &&
        ticket >= in_flight(destination).oldest) {
        rl_desk_fetch(&destination->desk, job, task->slots + 1, now); // HARQ asks for more
        return;
    }
    RlRelayReport reports[RL_MAX_SLOTS];
    for (uint32_t slot = 0; slot < task->slots; slot++)
        reports[slot] = job->slots[slot].parcel.report;
    destination->agenda->kind->record(destination->agenda, ticket, task, reports, now);
    rl_desk_finish(&destination->desk, job);
    endpoint->port.counters.frames++;
}

static void on_flush(RlMember *member, double now) {
    Destination *destination = (Destination *)member;
    if (member->phase != WIRE__PHASE__RUNNING)
        return;
    if (!destination->started && member->nodes_up == all_nodes(member)) {
        destination->started = true;
        destination->progress_at = now;
    }
    if (!destination->started)
        return;
    for (RlTask *task = rl_crew_take(member->crew), *next; task; task = next) {
        next = task->next;
        conclude(destination, (RlJob *)task, now);
        destination->progress_at = now;
    }
    RlAgenda *agenda = destination->agenda;
    agenda->kind->attend(agenda, now, &member->endpoint.error);
    if (agenda->flow)
        rl_bulletin_update(&destination->bulletin, member, agenda->flow, now);
    member->point = destination->results->point;
    if (rl_results_complete(destination->results))
        end_run(destination, WIRE__PHASE__FINISHED, now);
    else if (!rl_ok(&member->endpoint.error))
        rl_destination_abort(&member->endpoint, now);
    else
        ask_for_frames(destination, now);
    rl_crew_dispatch(member->crew);
}

static void on_fragment(RlMember *member, const Wire__Fragment *fragment) {
    rl_desk_accept(&((Destination *)member)->desk, fragment);
}

static void on_flow(RlMember *member, const Wire__Flow *message, double now) {
    RlAgenda *agenda = ((Destination *)member)->agenda;
    RlTrafficStatus flow;
    if (agenda->flow && member->phase == WIRE__PHASE__RUNNING &&
        rl_bulletin_read(member, message, &flow))
        agenda->kind->hear(agenda, &flow, now);
}

/// Such as "the relay 'r' is silent".
static void name_the_silent(const RlMember *member, char *text, size_t size) {
    const RlNetwork *network = &member->endpoint.experiment->plan.network;
    const uint32_t silent = ~member->nodes_up & all_nodes(member) >> 1;
    text[0] = '\0';
    for (uint32_t node = 0; node < member->node; node++)
        if (silent >> node & 1)
            rl_text_append(text, size, "%sthe %s '%s'", text[0] ? " and " : "",
                           rl_role_names[network->nodes[node].role], network->nodes[node].name);
    rl_text_append(text, size, "%s",
                   !silent ? "every node answers, but no frame arrives; if the path "
                             "drops large datagrams, set channel.mtu"
                   : silent & (silent - 1) ? " are silent"
                                           : " is silent");
}

static void watch_progress(Destination *destination, double now) {
    RlMember *member = &destination->member;
    RlEndpoint *endpoint = &member->endpoint;
    const bool hears_channel = rl_member_hears_channel(member, now);
    const RlTickets tickets = in_flight(destination);
    // In the middle of a long frame, or with no traffic to ask for, nothing is overdue.
    if (hears_channel && member->nodes_up == all_nodes(member) &&
        (member->any_working || tickets.oldest == tickets.next))
        destination->progress_at = now;
    const double waited = now - destination->progress_at;
    const bool times_out =
        waited > RL_MAX(endpoint->experiment->deployment.channel.timeout, 1.5 * RL_SILENCE_SECONDS);
    const bool complains = waited > COMPLAINT_SECONDS && !destination->complained && hears_channel;
    destination->complained = waited > COMPLAINT_SECONDS;
    char silent[512] = "";
    if (times_out || complains)
        name_the_silent(member, silent, sizeof silent);
    if (times_out && !hears_channel) {
        rl_member_give_up_on_channel(member);
    } else if (times_out) {
        rl_error_set(&endpoint->error, RL_RUN_FAILED, "no progress for %g s (channel.timeout): %s",
                     endpoint->experiment->deployment.channel.timeout, silent);
        end_run(destination, WIRE__PHASE__ABORTED, now);
    } else if (complains && endpoint->name) {
        rl_log(endpoint->name, "waiting: %s", silent);
    }
}

static void show_tally(RlMember *member, const RlResults *results, uint32_t point) {
    uint64_t words[sizeof(RlTally) / sizeof(uint64_t)];
    memcpy(words, &results->tallies[point], sizeof words);
    Wire__Tally tally = WIRE__TALLY__INIT;
    tally.point = point;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_tallies = 1;
    message.tallies = &(Wire__Tally *){&tally};
    while (member->peer.is_open && tally.first_word < RL_COUNT(words)) {
        tally.words = words + tally.first_word;
        tally.n_words = RL_COUNT(words) - tally.first_word;
        while (wire__datagram__get_packed_size(&message) > rl_peer_limit(&member->peer))
            tally.n_words /= 2;
        rl_peer_add(&member->peer, &message, wire__datagram__get_packed_size(&message));
        tally.first_word += (uint32_t)tally.n_words;
    }
}

/// The current point, and the others in turn, so that a restarted channel learns them too.
static void show_tallies(Destination *destination) {
    const RlResults *results = destination->results;
    const uint32_t count = results->experiment->study.axis.count;
    if (!rl_results_complete(results))
        show_tally(&destination->member, results, results->point);
    for (uint32_t tried = 0; tried < count; tried++) {
        const uint32_t point = destination->shown_point = (destination->shown_point + 1) % count;
        if (point != results->point && results->tallies[point].frames > 0) {
            show_tally(&destination->member, results, point);
            return;
        }
    }
}

static void on_tick(RlMember *member, double now) {
    Destination *destination = (Destination *)member;
    const RlTickets tickets = in_flight(destination);
    if (member->phase != WIRE__PHASE__RUNNING) {
        if (now - destination->progress_at > 2 * RL_SILENCE_SECONDS)
            rl_member_leave(member); // without the channel's word that it has heard
        return;
    }
    for (RlTicket ticket = tickets.oldest; ticket < tickets.next; ticket++)
        rl_desk_ask(&destination->desk,
                    rl_desk_place(&destination->desk, destination->run + ticket), now);

    show_tallies(destination);
    watch_progress(destination, now);
}

static void release(RlMember *member) {
    Destination *destination = (Destination *)member;
    rl_desk_release(&destination->desk);
    destination->agenda->kind->destroy(destination->agenda);
}

RlEndpoint *rl_destination_create_with(const RlEndpointSettings *settings, RlAgenda *agenda,
                                       double now) {
    static const RlRoleKind ROLE = {.on_fragment = on_fragment,
                                    .on_tick = on_tick,
                                    .on_flush = on_flush,
                                    .release = release,
                                    .on_flow = on_flow};
    Destination *destination = RL_NEW(Destination, 1);
    rl_member_start(&destination->member, &ROLE, settings, now);
    destination->desk = rl_desk_create(&destination->member);
    destination->agenda = agenda;
    if (agenda->flow)
        agenda->flow->destination = destination->member.session;
    destination->results = settings->results;
    destination->run = rl_unpredictable() >> 2 | (uint64_t)1 << 62;
    destination->progress_at = now;
    return &destination->member.endpoint;
}

RlEndpoint *rl_destination_create(const RlEndpointSettings *settings, double now) {
    return rl_destination_create_with(settings, rl_simulation_create(settings->results), now);
}
