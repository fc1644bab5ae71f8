/// The payloads that wait to go to one peer. They are cut into fragments as its credit allows, and
/// made only then, so a slow receiver costs its sender no memory.
#pragma once

#include "net/payload.h"
#include "net/peer.h"

/// What a sender knows of one peer's wish for one payload. Start it zeroed.
typedef struct {
    uint32_t queued;       ///< ranges in the outbox
    uint64_t sent_through; ///< once the peer acknowledges this, whatever it lacks is lost
} RlOffer;

typedef struct {
    uint64_t ticket;
    uint32_t item, offset, end;
} RlByteRange;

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

/// Gives a payload, which must stay good until the next call, and returns its offer; or returns
/// NULL if the frame is gone.
typedef RlOffer *RlFetchPayload(void *context, uint64_t ticket, uint32_t item, RlPayload *payload);

/// For a fetch: where to make an observation of up to `count` samples so that it need not be
/// copied, or NULL. They last until that fetch's fragment is sent.
float *rl_outbox_room_for_samples(RlOutbox *outbox, size_t count);

void rl_outbox_drain(RlOutbox *outbox, RlFetchPayload *fetch, void *context);
