/// The datagrams that one thread has made and not yet sent. Protocol logic packs them here in
/// place, and the thread adds their tags later, when it holds up no other.
#pragma once

#include "net/address.h"
#include "net/framing.h"

typedef struct {
    RlAddress to;
    size_t start, body_size;
} RlOutgoing;

/// Start it zeroed.
typedef struct {
    uint8_t *bytes;
    size_t used, capacity;
    RlOutgoing *items;
    size_t count, item_capacity;
    /// So many of the first must leave before any datagram that another thread makes later: a
    /// request must not be overtaken by the fragments that it announces.
    size_t ordered;
} RlDatagramQueue;

void rl_datagram_queue_release(RlDatagramQueue *queue);

/// Where the body of the next datagram goes. It stays there until that is pushed.
uint8_t *rl_datagram_queue_room(RlDatagramQueue *queue);
void rl_datagram_queue_push(RlDatagramQueue *queue, const RlAddress *to, size_t body_size,
                            bool is_ordered);

/// Frames one of its datagrams.
RlBytes rl_datagram_queue_close(RlDatagramQueue *queue, size_t index, RlFramer *framer);

static inline void rl_datagram_queue_clear(RlDatagramQueue *queue) {
    queue->used = queue->count = queue->ordered = 0;
}
