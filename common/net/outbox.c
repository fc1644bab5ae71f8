#include "net/outbox.h"

#include "base/memory.h"

/// The most that a fragment takes beside its data and its header.
enum { FRAGMENT_FIELDS = 40 };

void rl_outbox_release(RlOutbox *outbox) {
    free(outbox->ring);
}

static void enqueue(RlOutbox *outbox, RlOffer *offer, RlByteRange range) {
    if (!outbox->ring)
        outbox->ring = RL_NEW(RlByteRange, outbox->capacity);
    if (outbox->count == outbox->capacity)
        return; // it will be asked for again
    outbox->ring[(outbox->first + outbox->count++) % outbox->capacity] = range;
    offer->queued++;
}

void rl_outbox_offer(RlOutbox *outbox, RlOffer *offer, uint64_t ticket, uint32_t item,
                     const Wire__Request *request) {
    if (offer->queued > 0 || offer->sent_through > outbox->peer->acknowledged)
        return;
    const size_t ends = request ? request->n_holes : 0;
    if (ends == 0)
        enqueue(outbox, offer, (RlByteRange){ticket, item, 0, UINT32_MAX});
    for (size_t i = 0; i + 1 < ends; i += 2)
        if (request->holes[i] < request->holes[i + 1])
            enqueue(outbox, offer,
                    (RlByteRange){ticket, item, request->holes[i], request->holes[i + 1]});
}

static void send_fragment(RlPeer *peer, RlByteRange *range, RlPayload *payload) {
    RlWireHeader header;
    Wire__Fragment fragment = WIRE__FRAGMENT__INIT;
    fragment.ticket = range->ticket;
    fragment.item = range->item;
    fragment.size = payload->size;
    fragment.offset = range->offset;
    fragment.header = range->offset == 0 ? &header.message : NULL;
    const size_t fields =
        FRAGMENT_FIELDS + (fragment.header ? rl_payload_header(payload, &header) : 0);
    // What fits one datagram is never cut, so that a loss takes few payloads with it. Cuts fall
    // between samples.
    fragment.length = (uint32_t)RL_MIN(range->end - range->offset,
                                       (rl_peer_limit(peer) - fields) & ~(sizeof(float) - 1));
    rl_peer_add_fragment(peer, &fragment, payload->bytes + range->offset, fields + fragment.length);
    range->offset += fragment.length;
}

float *rl_outbox_room_for_samples(RlOutbox *outbox, size_t count) {
    const size_t size =
        count * sizeof(float) + FRAGMENT_FIELDS + RL_OBSERVATION_FIELDS + sizeof(float);
    if (size > rl_peer_limit(outbox->peer) || outbox->ring[outbox->first].offset > 0)
        return NULL;
    uint8_t *place = rl_peer_payload_room(outbox->peer, size);
    return (uintptr_t)place % sizeof(float) == 0 ? (float *)(void *)place : NULL;
}

void rl_outbox_drain(RlOutbox *outbox, RlFetchPayload *fetch, void *context) {
    while (outbox->count > 0 && rl_peer_has_credit(outbox->peer)) {
        RlByteRange *range = &outbox->ring[outbox->first];
        RlPayload payload;
        RlOffer *offer = fetch(context, range->ticket, range->item, &payload);
        if (offer && (range->offset < payload.size || range->offset == 0)) {
            range->end = RL_MIN(range->end, payload.size);
            send_fragment(outbox->peer, range, &payload);
            offer->sent_through = outbox->peer->sent + 1;
            if (range->offset < range->end)
                continue;
        }
        if (offer && offer->queued > 0)
            offer->queued--;
        outbox->first = (outbox->first + 1) % outbox->capacity;
        outbox->count--;
    }
}
