/// A node's side of its session: joining the channel, staying joined, and leaving.
#pragma once

#include "engine/worker.h"
#include "net/inbound.h"
#include "node/endpoint.h"
#include "node/protocol.h"

typedef struct RlMember RlMember;

/// What the node does with the session's news.
typedef struct {
    /// `is_newest` is false if a later datagram has overtaken the request's.
    void (*on_request)(RlMember *member, const Wire__Request *request, bool is_newest, double now);
    void (*on_fragment)(RlMember *member, const RlFragment *fragment);
    /// The newest datagram so far, for what it says of real traffic.
    void (*on_news)(RlMember *member, const Wire__Datagram *datagram, double now);
    void (*on_tick)(RlMember *member, double now);
    void (*on_flush)(RlMember *member, double now);
    void (*destroy)(RlMember *member); ///< frees what holds the member
} RlMemberHandlers;

struct RlMember {
    RlEndpoint endpoint;
    const RlMemberHandlers *handlers;
    uint32_t node;
    uint32_t ring_size;
    size_t load;           ///< the steps that wait for a worker, or that one has
    RlUserFunctions *user; ///< NULL without any
    RlPeer peer;

    RlAddress channel; ///< as it was given: the only address that the node ever sends to
    /// Where the welcome came from, until the given address is heard. A machine with several
    /// addresses may answer from another, but so may a stranger whose copy is quicker.
    RlAddress answerer;
    RlFingerprint fingerprint;
    uint64_t session;
    uint64_t nonce; ///< of the greeting that waits for its welcome; else 0
    double greeted_at;
    bool complained;

    Wire__Phase phase; ///< what it tells the channel
    uint32_t point;
    uint32_t nodes_up; ///< as the channel last said
    bool any_working;
    uint32_t user_nodes; ///< those that have a user's function
};

void rl_member_start(RlMember *member, const RlMemberHandlers *handlers,
                     const RlEndpointSettings *settings, double now);

static inline bool rl_member_hears_channel(const RlMember *member, double now) {
    return member->peer.is_open && now - member->peer.heard_at < RL_SILENCE_SECONDS;
}

/// Tells the channel of its phase and its counters now, as it does at every tick.
void rl_member_report(RlMember *member);

/// Says goodbye, and ends the endpoint.
void rl_member_leave(RlMember *member);

/// Ends the endpoint with a failure that names the channel.
void rl_member_give_up_on_channel(RlMember *member);
