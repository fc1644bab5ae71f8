#include "net/inbound.h"

#include <string.h>

#include "base/memory.h"

void *rl_pool_take(RlPool *pool) {
    if (pool->spare_count > 0)
        return pool->spares[--pool->spare_count];
    RL_APPEND(pool->spares, pool->count)[0] = NULL; // its place for when it is back
    return rl_allocate(1, pool->buffer_size);
}

void rl_pool_give(RlPool *pool, void *buffer) {
    pool->spares[pool->spare_count++] = buffer;
}

void rl_pool_release(RlPool *pool) {
    while (pool->spare_count > 0)
        free(rl_pool_take(pool));
    free(pool->spares);
}

void rl_inbound_reset(RlInbound *inbound, RlPool *pool) {
    if (inbound->payload.bytes)
        rl_pool_give(pool, inbound->payload.bytes);
    inbound->payload.bytes = NULL;
    inbound->asked = inbound->whole = false;
    inbound->hole_count = 0;
}

void rl_inbound_release(RlInbound *inbound, RlPool *pool) {
    rl_inbound_reset(inbound, pool);
    free(inbound->holes);
}

void rl_inbound_expect(RlInbound *inbound, double now) {
    inbound->asked = true;
    inbound->asked_at = now;
}

void rl_inbound_ask(RlInbound *inbound, RlPeer *peer, RlOrder order, const RlWanted *wanted,
                    double now) {
    if (inbound->whole || (inbound->asked && now - inbound->asked_at < RL_TICK_SECONDS / 2))
        return;
    rl_inbound_expect(inbound, now);
    if (inbound->payload.bytes)
        rl_peer_ask_parts(peer, order, wanted, inbound->holes, inbound->hole_count);
    else
        rl_peer_ask(peer, order, wanted);
}

/// Replaces holes `first` up to `end` by `count` others.
static void replace_holes(RlInbound *inbound, size_t first, size_t end, const uint32_t *others,
                          size_t count) {
    const size_t hole_size = 2 * sizeof(uint32_t);
    const size_t total = inbound->hole_count - (end - first) + count;
    while (inbound->hole_capacity < total)
        inbound->holes = rl_grow(inbound->holes, inbound->hole_capacity++, hole_size);
    memmove(inbound->holes + 2 * (first + count), inbound->holes + 2 * end,
            (inbound->hole_count - end) * hole_size);
    memcpy(inbound->holes + 2 * first, others, count * hole_size);
    inbound->hole_count = total;
}

/// Returns whether any of these bytes was missing.
static bool fill_holes(RlInbound *inbound, uint32_t start, uint32_t stop) {
    const uint32_t *holes = inbound->holes;
    size_t first = 0;
    while (first < inbound->hole_count && holes[2 * first + 1] <= start)
        first++;
    size_t end = first;
    while (end < inbound->hole_count && holes[2 * end] < stop)
        end++;
    if (first == end)
        return false;
    const uint32_t ends[] = {holes[2 * first], start, stop, holes[2 * end - 1]};
    const bool keeps_front = ends[0] < ends[1];
    const bool keeps_back = ends[2] < ends[3];
    replace_holes(inbound, first, end, keeps_front ? ends : ends + 2,
                  (size_t)keeps_front + keeps_back);
    return true;
}

static bool is_well_formed(const RlInbound *inbound, const RlFragment *fragment,
                           const RlPool *pool) {
    const uint32_t size = fragment->size;
    return size <= pool->buffer_size &&
           (!inbound->payload.bytes || size == inbound->payload.size) && fragment->offset <= size &&
           fragment->length <= size - fragment->offset && (fragment->length > 0 || size == 0);
}

static bool drop(RlCounters *counters, RlDrop reason) {
    counters->dropped[reason]++;
    return false;
}

bool rl_inbound_accept(RlInbound *inbound, const RlFragment *fragment, RlPool *pool,
                       RlCounters *counters) {
    RlPayload *payload = &inbound->payload;
    if (inbound->whole || !inbound->asked)
        return drop(counters, inbound->whole ? RL_DROP_REPEATED : RL_DROP_STALE);
    if (!is_well_formed(inbound, fragment, pool) ||
        (fragment->offset == 0 && !rl_payload_describe(payload, &fragment->side)))
        return drop(counters, RL_DROP_MALFORMED);
    const bool is_all = fragment->length == fragment->size;
    if (!payload->bytes) {
        payload->bytes = rl_pool_take(pool);
        payload->size = fragment->size;
        if (!is_all)
            replace_holes(inbound, 0, 0, (uint32_t[]){0, fragment->size}, 1);
    }
    if (!is_all && !fill_holes(inbound, fragment->offset, fragment->offset + fragment->length))
        return drop(counters, RL_DROP_REPEATED);
    memcpy(payload->bytes + fragment->offset, fragment->data, fragment->length);
    return inbound->whole = is_all || inbound->hole_count == 0;
}
