/// The payloads that wait to go to one peer. They are made only when it has
/// credit, so a slow receiver costs its sender no memory.
#pragma once

#include "net/peer.h"

/// What a sender knows of one peer's wish for one payload. Start it zeroed.
typedef struct {
    uint32_t queued;       ///< ranges that are not sent yet
    uint64_t sent_through; ///< once the peer acknowledges this, whatever it lacks is lost
} RlOffer;

/// Start it zeroed, but for the peer and the capacity.
typedef struct {
    RlPeer *peer;
    size_t capacity;
    RlByteRange *ring;
    size_t first, count;
} RlOutbox;

void rl_outbox_release(RlOutbox *outbox);

/// Answers a request for a payload that is ready, with the holes that it names or, if it names none
/// or is NULL, all of it. It ignores one that may have crossed the answer to an earlier one.
void rl_outbox_offer(RlOutbox *outbox, RlOffer *offer, uint64_t ticket, uint32_t item,
                     const Wire__Request *request);

/// The range that has waited longest, if there is one and the peer has credit; else NULL.
RlByteRange *rl_outbox_next(const RlOutbox *outbox);
void rl_outbox_pop(RlOutbox *outbox);

/// Sends as much of a range as the credit allows, and leaves the rest in it. Returns whether that
/// was all. The caller flushes the peer.
bool rl_offer_send(RlOffer *offer, RlPeer *peer, RlByteRange *range, const RlPayload *payload);
