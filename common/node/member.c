#include "node/member.h"

#include "base/memory.h"
#include "program/log.h"

static const double GREETING_SECONDS = 0.04;
static const double COMPLAINT_SECONDS = 3;

static void greet(RlMember *member, double now) {
    if (!member->nonce)
        member->nonce = rl_unpredictable();
    member->greeted_at = now;
    Wire__Setting *settings[RL_MAX_FINGERPRINT];
    for (size_t i = 0; i < member->fingerprint.count; i++)
        settings[i] = &member->fingerprint.settings[i];
    Wire__Greeting greeting = WIRE__GREETING__INIT;
    greeting.protocol = RL_PROTOCOL;
    greeting.release = (char *)RL_VERSION;
    greeting.nonce = member->nonce;
    greeting.node = (char *)member->endpoint.experiment->plan.network.nodes[member->node].name;
    greeting.n_fingerprint = member->fingerprint.count;
    greeting.fingerprint = settings;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.from = member->session;
    message.greeting = &greeting;
    rl_port_send(&member->endpoint.port, &member->channel, &message);
}

static void add_status(RlMember *member, bool leaving) {
    Wire__Status status = rl_status_of(&member->endpoint.port.counters);
    status.phase = member->phase;
    status.leaving = leaving;
    status.working = member->load > 0;
    status.threads = member->endpoint.threads;
    status.point = member->point;
    status.has_user_function = member->user != NULL;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.status = &status;
    rl_peer_add(&member->peer, &message, wire__datagram__get_packed_size(&message));
}

void rl_member_report(RlMember *member) {
    add_status(member, false);
    rl_peer_flush(&member->peer);
}

void rl_member_leave(RlMember *member) {
    // Nothing answers a goodbye, so it is repeated. If all are lost, the channel waits a little.
    for (int copy = 0; copy < 3; copy++) {
        add_status(member, true);
        rl_peer_flush(&member->peer);
    }
    member->endpoint.is_over = true;
}

void rl_member_give_up_on_channel(RlMember *member) {
    RlEndpoint *endpoint = &member->endpoint;
    rl_error_set(&endpoint->error, RL_RUN_FAILED,
                 "no progress for %g s (channel.timeout): the channel at %s is silent%s",
                 endpoint->experiment->deployment.channel.timeout,
                 rl_address_text(&member->channel).text,
                 member->peer.is_open ? "" : "; is it running, reachable, and using the same key?");
    endpoint->is_over = true;
}

static void take_welcome(RlMember *member, const RlAddress *from, const Wire__Datagram *datagram,
                         double now) {
    RlEndpoint *endpoint = &member->endpoint;
    if (!member->nonce || datagram->welcome->nonce != member->nonce) {
        rl_endpoint_drop(endpoint, RL_DROP_REPEATED);
        return;
    }
    member->nonce = 0;
    if (datagram->welcome->refusal[0]) {
        rl_error_set(&endpoint->error, RL_BAD_INPUT, "the channel at %s refuses this node: %s",
                     rl_address_text(&member->channel).text, datagram->welcome->refusal);
        endpoint->is_over = true;
        return;
    }
    if (!member->peer.is_open || datagram->from != member->peer.their_session) {
        rl_peer_open(&member->peer, &member->channel, member->session, datagram->from, now);
        if (endpoint->name)
            rl_log(endpoint->name, "joined the channel at %s",
                   rl_address_text(&member->channel).text);
    }
    member->answerer = *from;
    member->peer.heard_at = now;
    rl_member_report(member);
}

static void take_run_status(RlMember *member, const Wire__RunStatus *run) {
    member->nodes_up = run->up;
    member->any_working = run->working;
    member->user_nodes = run->user_functions;
    const bool is_coordinator =
        member->node == member->endpoint.experiment->plan.network.coordinator;
    if (run->phase == WIRE__PHASE__RUNNING || (is_coordinator && run->phase != member->phase))
        return;
    if (run->phase != WIRE__PHASE__FINISHED && !is_coordinator)
        rl_error_set(&member->endpoint.error, RL_RUN_FAILED, RL_RUN_STOPPED);
    rl_member_leave(member);
}

static bool is_from_channel(RlMember *member, const RlAddress *from) {
    if (rl_address_equal(from, &member->channel))
        member->answerer = *from;
    return rl_address_equal(from, &member->answerer);
}

static void receive(RlEndpoint *endpoint, const RlAddress *from, const Wire__Datagram *datagram,
                    double now) {
    RlMember *member = RL_CONTAINER_OF(endpoint, RlMember, endpoint);
    RlPeer *peer = &member->peer;
    if (datagram->to == member->session && datagram->welcome) {
        take_welcome(member, from, datagram, now);
    } else if (datagram->to != member->session || !peer->is_open ||
               datagram->from != peer->their_session) {
        rl_endpoint_drop(endpoint, RL_DROP_OTHER_RUN);
    } else if (!is_from_channel(member, from)) {
        rl_endpoint_drop(endpoint, RL_DROP_OTHER_ADDRESS);
    } else {
        const bool is_newest = rl_peer_note(peer, datagram, now);
        if (is_newest)
            member->handlers->on_news(member, datagram, now);
        for (size_t i = 0; i < datagram->n_requests; i++)
            member->handlers->on_request(member, datagram->requests[i], is_newest, now);
        RlBatchReader reader = {.datagram = datagram};
        for (RlFragment fragment; rl_batch_read(&reader, &fragment);)
            member->handlers->on_fragment(member, &fragment);
        if (reader.is_malformed)
            rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        if (is_newest && datagram->run_status)
            take_run_status(member, datagram->run_status);
    }
}

static void tick(RlEndpoint *endpoint, double now) {
    RlMember *member = RL_CONTAINER_OF(endpoint, RlMember, endpoint);
    const double silence = now - member->peer.heard_at;
    if (rl_member_hears_channel(member, now))
        member->nonce = 0;
    else if (now - member->greeted_at >= GREETING_SECONDS)
        greet(member, now);
    if (silence > COMPLAINT_SECONDS && !member->complained && endpoint->name)
        rl_log(endpoint->name, "waiting for the channel at %s",
               rl_address_text(&member->channel).text);
    member->complained = silence > COMPLAINT_SECONDS;

    add_status(member, false);
    member->handlers->on_tick(member, now);
}

static void flush(RlEndpoint *endpoint, double now) {
    RlMember *member = RL_CONTAINER_OF(endpoint, RlMember, endpoint);
    member->handlers->on_flush(member, now);
    rl_peer_flush(&member->peer);
}

static void destroy(RlEndpoint *endpoint) {
    RlMember *member = RL_CONTAINER_OF(endpoint, RlMember, endpoint);
    rl_peer_release(&member->peer);
    member->handlers->destroy(member);
}

void rl_member_start(RlMember *member, const RlMemberHandlers *handlers,
                     const RlEndpointSettings *settings, double now) {
    static const RlEndpointKind KIND = {receive, tick, flush, destroy};
    const RlExperiment *experiment = settings->experiment;
    *member = (RlMember){
        .endpoint = {.kind = &KIND,
                     .experiment = experiment,
                     .name = settings->logs ? experiment->plan.network.nodes[settings->node].name
                                            : NULL,
                     .port = settings->port},
        .handlers = handlers,
        .user = settings->results ? settings->results->user : NULL,
        .node = settings->node,
        .ring_size = rl_ring_size(experiment),
        .channel = settings->channel,
        .fingerprint = rl_fingerprint(experiment),
        .session = rl_unpredictable(),
    };
    member->peer = rl_peer_create(&member->endpoint.port, settings->port.capacity);
    member->peer.heard_at = now;
    greet(member, now);
}
