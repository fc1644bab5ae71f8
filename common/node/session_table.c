#include "node/session_table.h"

#include <string.h>

#include "base/memory.h"
#include "node/event_message.h"
#include "program/log.h"

/// A second daemon takes a node's place only after the first has been silent for this long.
static const double TAKEOVER_SECONDS = 0.15;

void rl_session_table_start(RlSessionTable *table, RlEndpoint *endpoint) {
    *table = (RlSessionTable){.endpoint = endpoint,
                              .count = endpoint->experiment->plan.network.node_count,
                              .secret = rl_unpredictable(),
                              .fingerprint = rl_fingerprint(endpoint->experiment),
                              .refusal_logged_at = -INFINITY,
                              .results = rl_results_create(endpoint->experiment)};
    for (uint32_t node = 0; node < table->count; node++)
        table->sessions[node].peer =
            rl_peer_create(&endpoint->port, endpoint->port.capacity / table->count);
}

void rl_session_table_release(RlSessionTable *table) {
    for (uint32_t node = 0; node < table->count; node++)
        rl_peer_release(&table->sessions[node].peer);
    free(table->tally_pieces.bytes);
    rl_results_release(&table->results);
}

static const char *node_name(const RlSessionTable *table, uint32_t node) {
    return table->endpoint->experiment->plan.network.nodes[node].name;
}

static uint32_t coordinator_of(const RlSessionTable *table) {
    return table->endpoint->experiment->plan.network.coordinator;
}

static bool holds(const RlSession *session, const RlAddress *from, uint64_t their_session) {
    return session->peer.is_open && session->peer.their_session == their_session &&
           rl_address_equal(&session->peer.address, from);
}

static uint64_t offered_session(const RlSessionTable *table, uint32_t node, const RlAddress *from,
                                uint64_t their_session) {
    const RlSession *session = &table->sessions[node];
    if (holds(session, from, their_session))
        return session->peer.own_session;
    const uint64_t words[] = {node, session->openings, their_session};
    const uint64_t hash = rl_bits_hash((const uint8_t *)words, sizeof words, table->secret);
    return rl_random_key(hash, rl_address_text(from).text) | 1;
}

/// The node that a greeting is from, or -1 with the reason why it is refused.
static int judge_greeting(const RlSessionTable *table, const Wire__Greeting *greeting,
                          RlError *refusal) {
    const int node = rl_network_find(&table->endpoint->experiment->plan.network, greeting->node);
    const char *difference = rl_fingerprint_difference(&table->fingerprint, greeting);
    if (greeting->protocol != RL_PROTOCOL || strcmp(greeting->release, RL_VERSION) != 0)
        rl_error_set(
            refusal, RL_BAD_INPUT,
            "it is version %.32s (protocol %u), and the channel is version %s (protocol %d)",
            greeting->release, greeting->protocol, RL_VERSION, RL_PROTOCOL);
    else if (difference)
        rl_error_set(refusal, RL_BAD_INPUT,
                     "it runs another experiment, which differs in '%.32s'; give every daemon the "
                     "same topology and the same --set",
                     difference);
    else if (node < 0)
        rl_error_set(refusal, RL_BAD_INPUT, "the topology has no node '%.64s'", greeting->node);
    return rl_ok(refusal) ? node : -1;
}

void rl_session_table_greet(RlSessionTable *table, const RlAddress *from,
                            const Wire__Datagram *datagram, double now) {
    RlEndpoint *endpoint = table->endpoint;
    RlError refusal = {0};
    const int node = judge_greeting(table, datagram->greeting, &refusal);
    Wire__Welcome welcome = WIRE__WELCOME__INIT;
    welcome.nonce = datagram->greeting->nonce;
    welcome.refusal = refusal.message;
    Wire__Datagram answer = WIRE__DATAGRAM__INIT;
    answer.to = datagram->from;
    answer.welcome = &welcome;
    if (node >= 0) {
        const RlSession *session = &table->sessions[node];
        const bool is_taken = session->peer.is_open && !session->has_left &&
                              now - session->peer.heard_at < TAKEOVER_SECONDS;
        if (is_taken && !holds(session, from, datagram->from)) {
            rl_endpoint_drop(endpoint, RL_DROP_REFUSED);
            return;
        }
        answer.from = offered_session(table, (uint32_t)node, from, datagram->from);
    } else {
        rl_endpoint_drop(endpoint, RL_DROP_REFUSED);
        if (endpoint->name && now - table->refusal_logged_at > 1) {
            rl_log(endpoint->name, "refused '%.64s' at %s: %s", datagram->greeting->node,
                   rl_address_text(from).text, refusal.message);
            table->refusal_logged_at = now;
        }
    }
    rl_port_send(&endpoint->port, from, &answer);
}

bool rl_session_is_up(const RlSession *session, double now) {
    return session->peer.is_open && !session->has_left &&
           now - session->peer.heard_at < RL_SILENCE_SECONDS;
}

static void broadcast(RlSessionTable *table, double now) {
    Wire__RunStatus news = WIRE__RUN_STATUS__INIT;
    news.phase = table->phase;
    news.seconds = rl_run_seconds(table, now);
    news.events = table->results.history.live.count;
    for (uint32_t node = 0; node < table->count; node++) {
        const bool is_up = rl_session_is_up(&table->sessions[node], now);
        news.up |= (uint32_t)is_up << node;
        news.user_functions |= (uint32_t)table->sessions[node].has_user_function << node;
        news.working |= is_up && table->sessions[node].is_working;
        if (table->announced >> node & 1 && !is_up && !table->sessions[node].has_left &&
            table->endpoint->name)
            rl_log(table->endpoint->name, "'%s' has gone silent", node_name(table, node));
    }
    table->announced = news.up;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.run_status = &news;
    for (uint32_t node = 0; node < table->count; node++)
        if (!table->sessions[node].has_left)
            rl_peer_add(&table->sessions[node].peer, &message,
                        wire__datagram__get_packed_size(&message));
}

static void end_run(RlSessionTable *table, Wire__Phase phase, double now) {
    table->phase = phase;
    table->ended_at = now;
    if (phase != WIRE__PHASE__FINISHED)
        rl_error_set(&table->endpoint->error, RL_RUN_FAILED, RL_RUN_STOPPED);
    broadcast(table, now);
}

static void take_status(RlSession *session, const Wire__Status *status) {
    session->has_left = status->leaving;
    session->is_working = status->working;
    session->has_user_function = status->has_user_function;
    session->pid = status->pid;
    session->threads = status->threads;
    session->cpu_seconds = isfinite(status->cpu_seconds) ? status->cpu_seconds : 0;
    session->counters =
        (RlCounters){status->frames, status->datagrams_in, status->datagrams_out, {0}};
    for (size_t reason = 0; reason < RL_MIN(status->n_dropped, RL_DROP_REASONS); reason++)
        session->counters.dropped[reason] = status->dropped[reason];
}

static double finite_or_zero(double seconds) {
    return seconds > 0 && seconds < 1e9 ? seconds : 0;
}

static void take_clock(RlSessionTable *table, const Wire__Clock *clock, double now) {
    RlHistory *history = &table->results.history;
    table->has_clock = true;
    table->is_flowing = clock->is_flowing;
    table->lag = finite_or_zero(clock->lag);
    table->events_kept = clock->events;
    history->seconds = finite_or_zero(clock->seconds);
    history->late_seconds = finite_or_zero(clock->late_seconds);
    history->lost_late = clock->lost_late & INT64_MAX;
    if (clock->is_flowing)
        table->origin = now - history->seconds;
    rl_events_send(&table->sessions[coordinator_of(table)].peer, &history->live,
                   table->events_kept);
}

static void take_progress(RlSessionTable *table, const Wire__Datagram *datagram, double now) {
    const uint32_t points = table->endpoint->experiment->study.axis.count;
    for (size_t i = 0; i < datagram->n_tallies; i++)
        rl_tally_take_piece(&table->tally_pieces, datagram->tallies[i], &table->results);
    rl_events_take(&table->results.history.live, table->endpoint->experiment, datagram);
    if (datagram->clock)
        take_clock(table, datagram->clock, now);
    const Wire__Status *status = datagram->status;
    if (status)
        table->results.point = RL_MIN(status->point, points);
    if (status && status->phase != WIRE__PHASE__RUNNING && table->phase == WIRE__PHASE__RUNNING)
        end_run(table, status->phase, now);
}

/// From a flow's source to the coordinator, or from that to the flow's ends.
static void pass_traffic_status_on(RlSessionTable *table, uint32_t node,
                                   Wire__TrafficStatus *status) {
    const RlPlan *plan = &table->endpoint->experiment->plan;
    const uint32_t coordinator = coordinator_of(table);
    if (status->flow >= RL_MIN(plan->flow_count, RL_MAX_DIRECTIONS))
        return;
    const RlFlow *flow = &plan->flows[status->flow];
    if (node != (status->is_coordinators ? coordinator : flow->from))
        return;
    const RlNodeSet ends = 1U << flow->from | (1U << flow->to & ~(1U << coordinator));
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_traffic = 1;
    message.traffic = &status;
    RL_FOR_EACH (other, status->is_coordinators ? ends : 1U << coordinator) {
        RlPeer *peer = &table->sessions[other].peer;
        if (status->counts && wire__datagram__get_packed_size(&message) > rl_peer_limit(peer))
            status->counts->n_delays = 0;
        const size_t size = wire__datagram__get_packed_size(&message);
        if (size <= rl_peer_limit(peer))
            rl_peer_add(peer, &message, size);
    }
}

static void open_session(RlSessionTable *table, uint32_t node, const RlAddress *from,
                         const Wire__Datagram *datagram, double now) {
    RlSession *session = &table->sessions[node];
    rl_peer_open(&session->peer, from, datagram->to, datagram->from, now);
    session->openings++;
    if (datagram->status)
        take_status(session, datagram->status);
    session->has_left = false;
    if (table->endpoint->name)
        rl_log(table->endpoint->name, "'%s' joined from %s", node_name(table, node),
               rl_address_text(from).text);
    broadcast(table, now);
}

static int find_session(RlSessionTable *table, const RlAddress *from,
                        const Wire__Datagram *datagram, double now) {
    RlDrop reason = RL_DROP_OTHER_RUN;
    for (uint32_t node = 0; node < table->count; node++) {
        const RlSession *session = &table->sessions[node];
        if (session->peer.is_open && datagram->to == session->peer.own_session) {
            if (holds(session, from, datagram->from))
                return (int)node;
            reason = RL_DROP_OTHER_ADDRESS;
        }
    }
    for (uint32_t node = 0; node < table->count; node++) {
        if (datagram->to == offered_session(table, node, from, datagram->from)) {
            open_session(table, node, from, datagram, now);
            return (int)node;
        }
    }
    rl_endpoint_drop(table->endpoint, reason);
    return -1;
}

int rl_session_table_admit(RlSessionTable *table, const RlAddress *from,
                           const Wire__Datagram *datagram, double now) {
    const int node = find_session(table, from, datagram, now);
    if (node < 0 || !rl_peer_note(&table->sessions[node].peer, datagram, now))
        return node;
    if (datagram->status)
        take_status(&table->sessions[node], datagram->status);
    if ((uint32_t)node == coordinator_of(table))
        take_progress(table, datagram, now);
    for (size_t i = 0; i < datagram->n_traffic; i++)
        pass_traffic_status_on(table, (uint32_t)node, datagram->traffic[i]);
    return node;
}

void rl_session_table_tick(RlSessionTable *table, double now) {
    RlEndpoint *endpoint = table->endpoint;
    const RlSession *destination = &table->sessions[coordinator_of(table)];
    const double timeout = endpoint->experiment->deployment.channel.timeout;
    if (table->phase == WIRE__PHASE__RUNNING && destination->peer.is_open &&
        now - destination->peer.heard_at > RL_MAX(timeout, RL_SILENCE_SECONDS)) {
        rl_error_set(&endpoint->error, RL_RUN_FAILED,
                     "no progress for %g s (channel.timeout): the destination '%s' is silent",
                     timeout, node_name(table, coordinator_of(table)));
        end_run(table, WIRE__PHASE__ABORTED, now);
    }
    broadcast(table, now);
    bool all_left = true;
    for (uint32_t node = 0; node < table->count; node++)
        all_left &= table->sessions[node].has_left;
    endpoint->is_over = table->phase != WIRE__PHASE__RUNNING &&
                        (all_left || now - table->ended_at > 3 * RL_SILENCE_SECONDS);
}
