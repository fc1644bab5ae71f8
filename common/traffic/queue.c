#include "traffic/datagrams.h"

#include <string.h>

#include "base/memory.h"

typedef struct {
    uint32_t length, continued;
} Frame;

/// A datagram that is in frames, and not yet settled.
typedef struct {
    uint64_t last_frame;
    double arrived_at;
} Stamp;

/// A ring of the frames from `status.aired` on. The one that is being filled is `status.offered`.
typedef struct {
    RlInlet inlet;
    uint32_t capacity, limit;
    RlFairQueue *backlog; ///< what has no room in the frames; NULL to drop that
    uint32_t ring_size;
    Frame *frames;
    uint8_t *bytes;
    size_t held;        ///< bytes
    uint64_t short_end; ///< past the last frame that went before it was full
    uint64_t read_end;  ///< past the last that has been on the air
    double now;         ///< as it was last told

    Stamp *stamps; ///< those from `first_stamp` up to `stamp_end` are in use
    size_t first_stamp, stamp_end, stamp_capacity;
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
static uint64_t append(Queue *queue, const uint8_t *bytes, size_t size, bool continues) {
    RlTrafficStatus *status = &queue->inlet.status;
    uint64_t number = status->offered;
    queue->held += size;
    for (; size > 0; continues = true) {
        number = status->offered;
        Frame *frame = frame_at(queue, number);
        const uint32_t part = (uint32_t)RL_MIN(size, queue->capacity - frame->length);
        memcpy(bytes_at(queue, number) + frame->length, bytes, part);
        if (continues && frame->continued == frame->length)
            frame->continued += part;
        frame->length += part;
        status->offered += frame->length == queue->capacity;
        bytes += part;
        size -= part;
    }
    return number;
}

static void add_stamp(Queue *queue, Stamp stamp) {
    if (queue->stamp_end == queue->stamp_capacity) {
        const size_t used = queue->stamp_end - queue->first_stamp;
        queue->stamp_capacity = RL_MAX(queue->stamp_capacity, 2 * used + 64);
        queue->stamps = rl_resize(queue->stamps, queue->stamp_capacity, sizeof stamp);
        memmove(queue->stamps, queue->stamps + queue->first_stamp, used * sizeof stamp);
        queue->first_stamp = 0;
        queue->stamp_end = used;
    }
    queue->stamps[queue->stamp_end++] = stamp;
}

static void put_in_frames(Queue *queue, const uint8_t *bytes, uint16_t size, double arrived_at) {
    uint64_t last = append(queue, (const uint8_t *)&size, RL_SIZE_FIELD_BYTES, false);
    if (size > 0)
        last = append(queue, bytes, size, true);
    add_stamp(queue, (Stamp){last, arrived_at});
    queue->inlet.status.waited_microseconds = (uint64_t)(1e6 * RL_MAX(queue->now - arrived_at, 0));
}

static void count_dropped(RlSentCounts *counts, uint64_t datagrams) {
    counts->waiting -= datagrams;
    counts->overflow += datagrams;
    counts->lost += datagrams;
}

void rl_queue_count_overflow(RlInlet *inlet, uint64_t datagrams) {
    RlSentCounts *counts = &inlet->status.counts.sent;
    counts->datagrams_in += datagrams;
    counts->overflow += datagrams;
    counts->lost += datagrams;
}

static void draw_on_backlog(Queue *queue) {
    uint64_t dropped = 0;
    for (RlDatagram *datagram; queue->backlog && queue->held < queue->limit &&
                               (datagram = rl_fair_queue_pop(queue->backlog, queue->now, &dropped));
         free(datagram))
        put_in_frames(queue, datagram->bytes, datagram->size, datagram->arrived_at);
    count_dropped(&queue->inlet.status.counts.sent, dropped);
}

void rl_queue_push(RlInlet *inlet, const uint8_t *bytes, uint16_t size, double now) {
    Queue *queue = (Queue *)inlet;
    RlSentCounts *counts = &inlet->status.counts.sent;
    uint64_t dropped = 0;
    queue->now = now;
    counts->bytes_in += size;
    counts->datagrams_in++;
    counts->waiting++;
    draw_on_backlog(queue);
    if (queue->held < queue->limit)
        put_in_frames(queue, bytes, size, now);
    else if (queue->backlog)
        rl_fair_queue_push(queue->backlog, bytes, size, now, &dropped);
    else
        dropped = 1;
    count_dropped(counts, dropped);
}

/// Frames leave the queue when their time on the air is over, and settle when they have arrived.
static void advance(Queue *queue, uint64_t aired, uint64_t settled) {
    RlTrafficStatus *status = &queue->inlet.status;
    RlSentCounts *counts = &status->counts.sent;
    for (; status->aired < RL_MIN(RL_MAX(aired, settled), status->offered); status->aired++) {
        queue->held -= frame_at(queue, status->aired)->length;
        *frame_at(queue, status->aired) = (Frame){0};
    }
    status->settled = RL_MAX(status->settled, RL_MIN(settled, status->aired));
    for (; queue->first_stamp < queue->stamp_end &&
           queue->stamps[queue->first_stamp].last_frame < status->settled;
         queue->first_stamp++) {
        const double delay = RL_MAX(queue->now - queue->stamps[queue->first_stamp].arrived_at, 0);
        rl_delays_add(&counts->delays, delay);
        queue->delays += delay;
        queue->timed++;
        counts->waiting--;
    }
    if (queue->timed > 0)
        counts->mean_delay_microseconds =
            (uint64_t)(1e6 * queue->delays / (double)queue->timed + 0.5);
}

static void go_on_from_earlier_source(Queue *queue, const RlSentCounts *earlier) {
    RlSentCounts *sent = &queue->inlet.status.counts.sent;
    sent->bytes_in += earlier->bytes_in;
    sent->datagrams_in += earlier->datagrams_in;
    sent->overflow += earlier->overflow;
    sent->delays = earlier->delays;
    queue->timed = rl_delays_count(&earlier->delays);
    queue->delays = (double)queue->timed * (double)earlier->mean_delay_microseconds / 1e6;
}

static void hear(RlInlet *inlet, const RlTrafficStatus *theirs, double now) {
    Queue *queue = (Queue *)inlet;
    RlSentCounts *sent = &inlet->status.counts.sent;
    RlReceivedCounts *received = &inlet->status.counts.received;
    queue->now = now;
    if (inlet->status.destination == 0)
        go_on_from_earlier_source(queue, &theirs->counts.sent);
    if (theirs->counts.received.datagrams_out >= received->datagrams_out)
        *received = theirs->counts.received;
    // An earlier destination may have delivered whatever has been on the air: none comes twice.
    if (theirs->destination != inlet->status.destination)
        advance(queue, queue->read_end, queue->read_end);
    else if (theirs->source == inlet->status.source)
        advance(queue, theirs->aired, theirs->settled);
    sent->lost =
        sent->datagrams_in - RL_MIN(sent->waiting + received->datagrams_out, sent->datagrams_in);
}

/// Minshall's rule: a frame goes before it is full, unless another such is still on the air. So a
/// lone datagram leaves at once, and a busy channel carries full frames.
static bool offer(RlInlet *inlet, RlError *error) {
    (void)error;
    Queue *queue = (Queue *)inlet;
    RlTrafficStatus *status = &inlet->status;
    draw_on_backlog(queue);
    const bool more_may_follow =
        queue->backlog && queue->held >= queue->limit && status->aired < status->offered;
    if (frame_at(queue, status->offered)->length > 0 && status->aired >= queue->short_end &&
        !more_may_follow)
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
    rl_fair_queue_destroy(queue->backlog);
    free(queue->frames);
    free(queue->bytes);
    free(queue->stamps);
    free(queue);
}

RlInlet *rl_queue_create(uint32_t capacity, uint32_t limit, RlFairQueue *backlog) {
    static const RlInletKind KIND = {hear, offer, read_frame, destroy};
    // Beside the full frames there is a short one, and the one that is being filled.
    const uint32_t ring_size = (limit + RL_LONGEST_RECORD) / capacity + 2;
    Queue *queue = RL_NEW(Queue, 1);
    *queue = (Queue){.inlet = {.kind = &KIND},
                     .capacity = capacity,
                     .limit = limit,
                     .backlog = backlog,
                     .ring_size = ring_size,
                     .frames = RL_NEW(Frame, ring_size),
                     .bytes = rl_allocate(ring_size, capacity)};
    return &queue->inlet;
}
