#include "net/datagram_queue.h"

#include "base/memory.h"

void rl_datagram_queue_release(RlDatagramQueue *queue) {
    free(queue->bytes);
    free(queue->items);
}

uint8_t *rl_datagram_queue_room(RlDatagramQueue *queue) {
    if (queue->capacity < queue->used + RL_LARGEST_DATAGRAM) {
        queue->capacity = 2 * (queue->used + RL_LARGEST_DATAGRAM);
        queue->bytes = rl_resize(queue->bytes, queue->capacity, 1);
    }
    return queue->bytes + queue->used + RL_FRAME_HEAD;
}

void rl_datagram_queue_push(RlDatagramQueue *queue, const RlAddress *to, size_t body_size,
                            bool is_ordered) {
    const size_t size = RL_FRAME_HEAD + body_size + RL_FRAME_TAIL;
    RL_REQUIRE(size <= RL_LARGEST_DATAGRAM);
    if (queue->count == queue->item_capacity)
        RL_APPEND(queue->items, queue->item_capacity)->start = 0;
    queue->items[queue->count++] = (RlOutgoing){*to, queue->used, body_size};
    queue->used += size;
    if (is_ordered)
        queue->ordered = queue->count;
}

RlBytes rl_datagram_queue_close(RlDatagramQueue *queue, size_t index, RlFramer *framer) {
    const RlOutgoing *item = &queue->items[index];
    uint8_t *bytes = queue->bytes + item->start;
    return (RlBytes){bytes, rl_frame_close(framer, bytes, item->body_size)};
}
