#include "traffic/datagrams.h"

#include <string.h>

#include "base/memory.h"

typedef struct {
    uint32_t length, continued;
    uint32_t endings;     ///< the datagrams whose last byte it has
    double arrival_times; ///< the sum of theirs
} Frame;

/// A ring of frames. The one that is being filled is `status.offered`.
typedef struct {
    RlInlet inlet;
    uint32_t capacity, limit;
    uint32_t ring_size;
    Frame *frames;
    uint8_t *bytes;
    size_t held;        ///< bytes
    uint64_t short_end; ///< past the last frame that went before it was full
    uint64_t read_end;  ///< past the last that has been on the air
    uint64_t timed;
    double delays;
} Queue;

static Frame *frame_at(const Queue *queue, uint64_t number) {
    return &queue->frames[number % queue->ring_size];
}

static uint8_t *bytes_at(const Queue *queue, uint64_t number) {
    return queue->bytes + number % queue->ring_size * queue->capacity;
}

/// Adds a part of a record. Returns the frame that has its last byte.
static Frame *append(Queue *queue, const uint8_t *bytes, size_t size, bool continues) {
    RlTrafficStatus *status = &queue->inlet.status;
    Frame *frame = NULL;
    queue->held += size;
    for (; size > 0; continues = true) {
        frame = frame_at(queue, status->offered);
        const uint32_t part = (uint32_t)RL_MIN(size, queue->capacity - frame->length);
        memcpy(bytes_at(queue, status->offered) + frame->length, bytes, part);
        if (continues && frame->continued == frame->length)
            frame->continued += part;
        frame->length += part;
        status->offered += frame->length == queue->capacity;
        bytes += part;
        size -= part;
    }
    return frame;
}

void rl_queue_count_overflow(RlInlet *inlet, uint64_t datagrams) {
    RlSentCounts *counts = &inlet->status.counts.sent;
    counts->datagrams_in += datagrams;
    counts->overflow += datagrams;
    counts->lost += datagrams;
}

void rl_queue_push(RlInlet *inlet, const uint8_t *bytes, uint16_t size, double now) {
    Queue *queue = (Queue *)inlet;
    RlSentCounts *counts = &inlet->status.counts.sent;
    counts->bytes_in += size;
    if (queue->held >= queue->limit) {
        rl_queue_count_overflow(inlet, 1);
        return;
    }
    Frame *last = append(queue, (const uint8_t *)&size, RL_SIZE_FIELD_BYTES, false);
    if (size > 0)
        last = append(queue, bytes, size, true);
    last->endings++;
    last->arrival_times += now;
    counts->datagrams_in++;
    counts->waiting++;
}

static void settle(Queue *queue, uint64_t end, double now) {
    RlTrafficStatus *status = &queue->inlet.status;
    for (; status->settled < RL_MIN(end, status->offered); status->settled++) {
        Frame *frame = frame_at(queue, status->settled);
        queue->held -= frame->length;
        queue->timed += frame->endings;
        queue->delays += frame->endings * now - frame->arrival_times;
        status->counts.sent.waiting -= frame->endings;
        *frame = (Frame){0};
    }
    if (queue->timed > 0)
        status->counts.sent.mean_delay_microseconds =
            (uint64_t)(1e6 * RL_MAX(queue->delays, 0) / (double)queue->timed + 0.5);
}

static void hear(RlInlet *inlet, const RlTrafficStatus *theirs, double now) {
    Queue *queue = (Queue *)inlet;
    RlSentCounts *sent = &inlet->status.counts.sent;
    RlReceivedCounts *received = &inlet->status.counts.received;
    if (inlet->status.destination == 0) { // it goes on from the counts of any earlier source
        sent->bytes_in += theirs->counts.sent.bytes_in;
        sent->datagrams_in += theirs->counts.sent.datagrams_in;
        sent->overflow += theirs->counts.sent.overflow;
    }
    if (theirs->counts.received.datagrams_out >= received->datagrams_out)
        *received = theirs->counts.received;
    // An earlier destination may have delivered whatever has been on the air: none comes twice.
    if (theirs->destination != inlet->status.destination)
        settle(queue, queue->read_end, now);
    else if (theirs->source == inlet->status.source)
        settle(queue, theirs->settled, now);
    sent->lost =
        sent->datagrams_in - RL_MIN(sent->waiting + received->datagrams_out, sent->datagrams_in);
}

/// Minshall's rule: a frame goes before it is full, unless another such is still under way. So a
/// lone datagram leaves at once, and a busy channel carries full frames.
static bool offer(RlInlet *inlet, RlError *error) {
    (void)error;
    Queue *queue = (Queue *)inlet;
    RlTrafficStatus *status = &inlet->status;
    if (frame_at(queue, status->offered)->length > 0 && status->settled >= queue->short_end)
        queue->short_end = ++status->offered;
    return true;
}

static bool read_frame(RlInlet *inlet, uint64_t number, RlFrameData *payload, RlError *error) {
    (void)error;
    Queue *queue = (Queue *)inlet;
    const Frame *frame = frame_at(queue, number);
    queue->read_end = RL_MAX(queue->read_end, number + 1);
    *payload = (RlFrameData){bytes_at(queue, number), frame->length, frame->continued};
    return true;
}

static void destroy(RlInlet *inlet) {
    Queue *queue = (Queue *)inlet;
    free(queue->frames);
    free(queue->bytes);
    free(queue);
}

RlInlet *rl_queue_create(uint32_t capacity, uint32_t limit) {
    static const RlInletKind KIND = {hear, offer, read_frame, destroy};
    // Beside the full frames there is a short one, and the one that is being filled.
    const uint32_t ring_size = (limit + RL_LONGEST_RECORD) / capacity + 2;
    Queue *queue = RL_NEW(Queue, 1);
    *queue = (Queue){.inlet = {.kind = &KIND},
                     .capacity = capacity,
                     .limit = limit,
                     .ring_size = ring_size,
                     .frames = RL_NEW(Frame, ring_size),
                     .bytes = rl_allocate(ring_size, capacity)};
    return &queue->inlet;
}
