/// One end of a session between the channel and a node. It packs messages into datagrams, and keeps
/// count of what the other end's socket buffer may still hold. It repeats nothing itself.
#pragma once

#include "net/batch.h"
#include "net/port.h"
#include "plan/walk.h"
#include "traffic/grant.h"

/// A frame on the wire, and what its ticket stands for.
typedef struct {
    uint64_t ticket;
    RlFrameId frame;
    RlGrant grant;
} RlOrder;

/// What a request asks of each of its frames.
typedef struct {
    Wire__Subject subject;
    uint32_t item; ///< the payload
    RlStep step;   ///< if that is the subject
} RlWanted;

typedef struct {
    RlPort *port;
    bool is_open;
    RlAddress address;
    uint64_t own_session, their_session;
    double heard_at;

    uint32_t own_credit, their_credit;
    uint64_t sent, acknowledged;  ///< of ours
    uint64_t received, announced; ///< of theirs

    size_t route_limit;
    // The datagram that is being filled. Its payload is in the port's queue already.
    RlBatchWriter *batch;
    uint8_t *fields; ///< its other messages, packed
    size_t payload_size, fields_size;
    unsigned draft_messages;
    Wire__Request request; ///< the range that is being extended
    RlWanted wanted;       ///< of that range
    Wire__Grant grant;     ///< likewise
    /// What had been received when the oldest unsent request was made, or UINT64_MAX. A request
    /// must not go out with a later acknowledgement, or the answer that it crossed would seem lost.
    uint64_t asked_after;
} RlPeer;

/// `own_credit` is the other end's share of this one's socket buffer.
RlPeer rl_peer_create(RlPort *port, uint32_t own_credit);
void rl_peer_release(RlPeer *peer);

/// Starts a session. All that was sent in an earlier one counts as settled.
void rl_peer_open(RlPeer *peer, const RlAddress *address, uint64_t own_session,
                  uint64_t their_session, double now);

/// Notes a datagram of the session. Returns whether it is the newest so far: an older one may still
/// bring fragments and requests, but says nothing about the present.
bool rl_peer_note(RlPeer *peer, const Wire__Datagram *datagram, double now);

/// Whether the other end's buffer has room for more fragments.
bool rl_peer_has_credit(const RlPeer *peer);

/// The most payload and messages that fit a datagram.
size_t rl_peer_limit(const RlPeer *peer);

/// Adds the fields of `message`, of at most `size` packed bytes, to the next datagram.
void rl_peer_add(RlPeer *peer, const Wire__Datagram *message, size_t size);

/// Adds a fragment from the start of a range, and returns its length. Nothing else may use the port
/// from then until rl_peer_flush().
uint32_t rl_peer_add_fragment(RlPeer *peer, RlByteRange range, const RlPayload *payload);

/// Consecutive calls that can share a request do.
void rl_peer_ask(RlPeer *peer, RlOrder order, const RlWanted *wanted);

/// Asks for parts of one payload: `holes` has a start and an end for each.
void rl_peer_ask_parts(RlPeer *peer, RlOrder order, const RlWanted *wanted, uint32_t *holes,
                       size_t count);

/// Sends what has been added, or else an acknowledgement if the other end may be waiting for one.
void rl_peer_flush(RlPeer *peer);

/// Frame `index` of a request.
RlOrder rl_request_order(const Wire__Request *request, uint32_t index);

/// The step that a request gives to a node. Its kind is RL_STEP_NONE if it has none.
RlStep rl_request_step(const Wire__Request *request, uint32_t node);
