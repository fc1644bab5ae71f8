#include "node/roster.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"

/// A second daemon takes a node's place only after the first has been silent for this long.
static const double TAKEOVER_SECONDS = 0.15;

void rl_roster_start(RlRoster *roster, RlEndpoint *endpoint) {
    *roster = (RlRoster){.endpoint = endpoint,
                         .count = rl_destination(&endpoint->experiment->plan.network) + 1,
                         .secret = rl_unpredictable(),
                         .fingerprint = rl_fingerprint(endpoint->experiment),
                         .refusal_logged_at = -INFINITY,
                         .results = rl_results_create(endpoint->experiment)};
    for (uint32_t node = 0; node < roster->count; node++)
        roster->seats[node].peer =
            rl_peer_create(&endpoint->port, endpoint->port.transport.capacity / roster->count);
}

void rl_roster_release(RlRoster *roster) {
    for (uint32_t node = 0; node < roster->count; node++)
        rl_peer_release(&roster->seats[node].peer);
    rl_results_release(&roster->results);
}

static const char *node_name(const RlRoster *roster, uint32_t node) {
    return roster->endpoint->experiment->plan.network.nodes[node].name;
}

static bool holds(const RlSeat *seat, const RlAddress *from, uint64_t session) {
    return seat->peer.is_open && seat->peer.their_session == session &&
           rl_address_equal(&seat->peer.address, from);
}

static uint64_t offered_session(const RlRoster *roster, uint32_t node, const RlAddress *from,
                                uint64_t session) {
    const RlSeat *seat = &roster->seats[node];
    if (holds(seat, from, session))
        return seat->peer.own_session;
    const uint64_t words[] = {node, seat->sessions, session};
    const uint64_t hash = rl_bits_hash((const uint8_t *)words, sizeof words, roster->secret);
    return rl_random_key(hash, rl_address_text(from).text) | 1;
}

/// The node that a greeting is from, or -1 with the reason why it is refused.
static int judge_greeting(const RlRoster *roster, const Wire__Greeting *greeting,
                          RlError *refusal) {
    const int node = rl_network_find(&roster->endpoint->experiment->plan.network, greeting->node);
    const char *difference = rl_fingerprint_difference(&roster->fingerprint, greeting);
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

void rl_roster_greet(RlRoster *roster, const RlAddress *from, const Wire__Datagram *datagram,
                     double now) {
    RlEndpoint *endpoint = roster->endpoint;
    RlError refusal = {0};
    const int node = judge_greeting(roster, datagram->greeting, &refusal);
    Wire__Welcome welcome = WIRE__WELCOME__INIT;
    welcome.nonce = datagram->greeting->nonce;
    welcome.refusal = refusal.message;
    Wire__Datagram answer = WIRE__DATAGRAM__INIT;
    answer.to = datagram->from;
    answer.welcome = &welcome;
    if (node >= 0) {
        const RlSeat *seat = &roster->seats[node];
        const bool is_taken =
            seat->peer.is_open && !seat->has_left && now - seat->peer.heard_at < TAKEOVER_SECONDS;
        if (is_taken && !holds(seat, from, datagram->from)) {
            rl_endpoint_drop(endpoint, RL_DROP_REFUSED);
            return;
        }
        answer.from = offered_session(roster, (uint32_t)node, from, datagram->from);
    } else {
        rl_endpoint_drop(endpoint, RL_DROP_REFUSED);
        if (endpoint->name && now - roster->refusal_logged_at > 1) {
            rl_log(endpoint->name, "refused '%.64s' at %s: %s", datagram->greeting->node,
                   rl_address_text(from).text, refusal.message);
            roster->refusal_logged_at = now;
        }
    }
    rl_port_send(&endpoint->port, from, &answer);
}

bool rl_seat_is_up(const RlSeat *seat, double now) {
    return seat->peer.is_open && !seat->has_left && now - seat->peer.heard_at < RL_SILENCE_SECONDS;
}

static void broadcast(RlRoster *roster, double now) {
    Wire__Roster news = WIRE__ROSTER__INIT;
    news.phase = roster->phase;
    for (uint32_t node = 0; node < roster->count; node++) {
        const bool is_up = rl_seat_is_up(&roster->seats[node], now);
        news.up |= (uint32_t)is_up << node;
        news.working |= is_up && roster->seats[node].is_working;
        if (roster->announced >> node & 1 && !is_up && !roster->seats[node].has_left &&
            roster->endpoint->name)
            rl_log(roster->endpoint->name, "'%s' has gone silent", node_name(roster, node));
    }
    roster->announced = news.up;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.roster = &news;
    for (uint32_t node = 0; node < roster->count; node++)
        if (!roster->seats[node].has_left)
            rl_peer_add(&roster->seats[node].peer, &message,
                        wire__datagram__get_packed_size(&message));
}

static void end_run(RlRoster *roster, Wire__Phase phase, double now) {
    roster->phase = phase;
    roster->ended_at = now;
    if (phase != WIRE__PHASE__FINISHED)
        rl_error_set(&roster->endpoint->error, RL_RUN_FAILED, RL_RUN_STOPPED);
    broadcast(roster, now);
}

static void take_status(RlSeat *seat, const Wire__Status *status) {
    seat->has_left = status->leaving;
    seat->is_working = status->working;
    seat->pid = status->pid;
    seat->threads = status->threads;
    seat->cpu_seconds = isfinite(status->cpu_seconds) ? status->cpu_seconds : 0;
    seat->counters = (RlCounters){status->frames, status->datagrams_in, status->datagrams_out, {0}};
    for (size_t reason = 0; reason < RL_MIN(status->n_dropped, RL_DROP_REASONS); reason++)
        seat->counters.dropped[reason] = status->dropped[reason];
}

static void take_progress(RlRoster *roster, const Wire__Datagram *datagram, double now) {
    const uint32_t points = roster->endpoint->experiment->study.axis.count;
    for (size_t i = 0; i < datagram->n_tallies; i++) {
        const Wire__Tally *tally = datagram->tallies[i];
        const size_t offset = tally->first_word * sizeof(uint64_t);
        const size_t bytes = tally->n_words * sizeof(uint64_t);
        if (tally->point < points && bytes > 0 && offset + bytes <= sizeof(RlTally))
            memcpy((char *)&roster->results.tallies[tally->point] + offset, tally->words, bytes);
    }
    const Wire__Status *status = datagram->status;
    if (status)
        roster->results.point = RL_MIN(status->point, points);
    if (status && status->phase != WIRE__PHASE__RUNNING && roster->phase == WIRE__PHASE__RUNNING)
        end_run(roster, status->phase, now);
}

/// From the source to the destination, or back.
static void pass_flow_on(RlRoster *roster, uint32_t node, const Wire__Datagram *datagram) {
    const uint32_t destination = roster->count - 1;
    if (datagram->n_flows == 0 || (node != 0 && node != destination))
        return;
    RlPeer *other = &roster->seats[destination - node].peer;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_flows = 1;
    message.flows = &datagram->flows[datagram->n_flows - 1];
    const size_t size = wire__datagram__get_packed_size(&message);
    if (size <= rl_peer_limit(other))
        rl_peer_add(other, &message, size);
}

static void open_seat(RlRoster *roster, uint32_t node, const RlAddress *from,
                      const Wire__Datagram *datagram, double now) {
    RlSeat *seat = &roster->seats[node];
    rl_peer_open(&seat->peer, from, datagram->to, datagram->from, now);
    seat->sessions++;
    seat->has_left = false;
    if (roster->endpoint->name)
        rl_log(roster->endpoint->name, "'%s' joined from %s", node_name(roster, node),
               rl_address_text(from).text);
    broadcast(roster, now);
}

static int find_seat(RlRoster *roster, const RlAddress *from, const Wire__Datagram *datagram,
                     double now) {
    RlDrop reason = RL_DROP_OTHER_RUN;
    for (uint32_t node = 0; node < roster->count; node++) {
        const RlSeat *seat = &roster->seats[node];
        if (seat->peer.is_open && datagram->to == seat->peer.own_session) {
            if (holds(seat, from, datagram->from))
                return (int)node;
            reason = RL_DROP_OTHER_ADDRESS;
        }
    }
    for (uint32_t node = 0; node < roster->count; node++) {
        if (datagram->to == offered_session(roster, node, from, datagram->from)) {
            open_seat(roster, node, from, datagram, now);
            return (int)node;
        }
    }
    rl_endpoint_drop(roster->endpoint, reason);
    return -1;
}

int rl_roster_admit(RlRoster *roster, const RlAddress *from, const Wire__Datagram *datagram,
                    double now) {
    const int node = find_seat(roster, from, datagram, now);
    if (node < 0 || !rl_peer_note(&roster->seats[node].peer, datagram, now))
        return node;
    if (datagram->status)
        take_status(&roster->seats[node], datagram->status);
    if ((uint32_t)node == roster->count - 1)
        take_progress(roster, datagram, now);
    pass_flow_on(roster, (uint32_t)node, datagram);
    return node;
}

void rl_roster_tick(RlRoster *roster, double now) {
    RlEndpoint *endpoint = roster->endpoint;
    const RlSeat *destination = &roster->seats[roster->count - 1];
    const double timeout = endpoint->experiment->deployment.channel.timeout;
    if (roster->phase == WIRE__PHASE__RUNNING && destination->peer.is_open &&
        now - destination->peer.heard_at > RL_MAX(timeout, RL_SILENCE_SECONDS)) {
        rl_error_set(&endpoint->error, RL_RUN_FAILED,
                     "no progress for %g s (channel.timeout): the destination '%s' is silent",
                     timeout, node_name(roster, roster->count - 1));
        end_run(roster, WIRE__PHASE__ABORTED, now);
    }
    broadcast(roster, now);
    bool all_left = true;
    for (uint32_t node = 0; node < roster->count; node++)
        all_left &= roster->seats[node].has_left;
    endpoint->is_over = roster->phase != WIRE__PHASE__RUNNING &&
                        (all_left || now - roster->ended_at > 3 * RL_SILENCE_SECONDS);
}
