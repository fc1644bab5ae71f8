/// A payload that is being fetched. It keeps every fragment that it gets and asks again for the
/// rest, so a large one completes under any loss.
#pragma once

#include "net/peer.h"

/// Seconds between ticks, at which nodes show that they are alive and the coordinator asks again.
#define RL_TICK_SECONDS 0.015

/// Buffers of one size. The one last given back goes out first, since it is still in the cache.
typedef struct {
    size_t buffer_size;
    void **spares;
    size_t count, spare_count;
} RlPool;

void *rl_pool_take(RlPool *pool);
void rl_pool_give(RlPool *pool, void *buffer);

/// Frees the buffers that are back.
void rl_pool_release(RlPool *pool);

/// Start it zeroed.
typedef struct {
    RlPayload payload; ///< its bytes are the pool's, from the first fragment on
    bool asked, whole;
    double asked_at;
    uint32_t *holes; ///< a start and an end for each, in order
    size_t hole_count, hole_capacity;
} RlInbound;

/// Empties it for another frame.
void rl_inbound_reset(RlInbound *inbound, RlPool *pool);
void rl_inbound_release(RlInbound *inbound, RlPool *pool);

/// Lets in a payload that comes without being asked for.
void rl_inbound_expect(RlInbound *inbound, double now);

/// Asks for what is missing, unless it has just done so.
void rl_inbound_ask(RlInbound *inbound, RlPeer *peer, RlOrder order, const RlWanted *wanted,
                    double now);

/// Takes a fragment in, or counts it as dropped. Returns whether that has made the payload whole.
bool rl_inbound_accept(RlInbound *inbound, const RlFragment *fragment, RlPool *pool,
                       RlCounters *counters);
