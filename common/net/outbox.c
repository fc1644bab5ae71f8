#include "net/outbox.h"

#include "base/memory.h"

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

RlByteRange *rl_outbox_next(const RlOutbox *outbox) {
    return outbox->count > 0 && rl_peer_has_credit(outbox->peer) ? &outbox->ring[outbox->first]
                                                                 : NULL;
}

void rl_outbox_pop(RlOutbox *outbox) {
    outbox->first = (outbox->first + 1) % outbox->capacity;
    outbox->count--;
}

bool rl_offer_send(RlOffer *offer, RlPeer *peer, RlByteRange *range, const RlPayload *payload) {
    range->end = RL_MIN(range->end, payload->size);
    // An empty payload is one empty fragment.
    for (bool has_more = range->offset < range->end || range->offset == 0; has_more;
         has_more = range->offset < range->end) {
        if (!rl_peer_has_credit(peer))
            return false;
        range->offset += rl_peer_add_fragment(peer, *range, payload);
        offer->sent_through = peer->sent + 1;
    }
    offer->queued -= offer->queued > 0;
    return true;
}
