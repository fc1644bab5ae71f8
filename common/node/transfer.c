/// The scheduler of real traffic. Frames are computed ahead and in any order, but settled as if
/// each were sent until it got through, and only then the next. So the counts depend on no timing,
/// and `symbol_rate` only has to hold a frame back until the last of its symbols would have
/// arrived.
#include "base/memory.h"
#include "node/attempts.h"
#include "node/protocol.h"
#include "node/scheduler.h"

/// In windows: the frames in hand, which let others go on past one that is sent again; and the
/// attempts that are kept, beyond which only the oldest frame is sent.
enum { WINDOWS_OF_FRAMES = 4, WINDOWS_OF_ATTEMPTS = 6 };

typedef enum { TO_SEND, IN_FLIGHT, GOOD, GIVEN_UP } State;

typedef struct {
    State state;
    RlAttempts attempts;
    double offered_at;
    uint64_t symbols; ///< of all attempts, once they are over
} Frame;

typedef struct {
    RlScheduler scheduler;
    RlResults *results;
    const RlTraffic *traffic;
    RlOutlet *outlet;
    RlFrameCodec codec;
    RlAttemptPool pool;
    RlTrafficStatus status; ///< its counts are a copy of the tally's

    uint32_t window, ring_size;
    Frame *frames;    ///< a ring, from `status.settled` up to `end`
    uint64_t end;     ///< past the frames in hand
    uint64_t to_send; ///< no frame before it waits to be sent
    RlTickets tickets;
    bool *is_out; ///< a ring, by ticket; false once its frame is back

    double air_free_at;
    double attended_at;
} Transfer;

static Frame *frame_at(const Transfer *transfer, uint64_t number) {
    return &transfer->frames[number % transfer->ring_size];
}

static RlTickets tickets(const RlScheduler *scheduler) {
    return ((const Transfer *)scheduler)->tickets;
}

static uint32_t room(const RlScheduler *scheduler) {
    const Transfer *transfer = (const Transfer *)scheduler;
    return transfer->window - (uint32_t)(transfer->tickets.next - transfer->tickets.oldest);
}

static bool issue(RlScheduler *scheduler, RlFrameId *id) {
    Transfer *transfer = (Transfer *)scheduler;
    while (transfer->to_send < transfer->end &&
           frame_at(transfer, transfer->to_send)->state != TO_SEND)
        transfer->to_send++;
    const uint64_t number = transfer->to_send;
    const bool is_full = transfer->pool.in_use >= (size_t)WINDOWS_OF_ATTEMPTS * transfer->window;
    if (number == transfer->end || (is_full && number > transfer->status.settled))
        return false;
    Frame *frame = frame_at(transfer, number);
    frame->state = IN_FLIGHT;
    *id = (RlFrameId){.number = number, .attempt = frame->attempts.count};
    transfer->is_out[transfer->tickets.next++ % transfer->window] = true;
    return true;
}

static void close_ticket(Transfer *transfer, RlTicket ticket) {
    RlTickets *open = &transfer->tickets;
    transfer->is_out[ticket % transfer->window] = false;
    while (open->oldest < open->next && !transfer->is_out[open->oldest % transfer->window])
        open->oldest++;
}

static void record(RlScheduler *scheduler, RlTicket ticket, const RlArrival *arrival, double now) {
    (void)now;
    Transfer *transfer = (Transfer *)scheduler;
    if (ticket < transfer->tickets.oldest)
        return;
    close_ticket(transfer, ticket);
    const uint64_t number = arrival->frame.number;
    Frame *frame = frame_at(transfer, number);
    rl_attempts_add(&frame->attempts, &transfer->pool, arrival);
    const bool is_good =
        rl_frame_parse(&transfer->codec, number, arrival->delivered, &(RlFrameData){0});
    if (is_good || frame->attempts.count > transfer->traffic->retries) {
        frame->state = is_good ? GOOD : GIVEN_UP;
        frame->symbols = rl_attempts_score(&frame->attempts, transfer->pool.experiment, is_good);
    } else {
        frame->state = TO_SEND;
        transfer->to_send = RL_MIN(transfer->to_send, number);
    }
}

/// Settles the oldest frame, if its attempts are over and so is its time on the air.
static bool settle_oldest(Transfer *transfer, double now, RlError *error) {
    const uint64_t number = transfer->status.settled;
    Frame *frame = frame_at(transfer, number);
    if (number == transfer->end || frame->state == TO_SEND || frame->state == IN_FLIGHT)
        return false;
    const double rate = transfer->traffic->symbol_rate;
    const double arrives_at = RL_MAX(transfer->air_free_at, frame->offered_at) +
                              (rate > 0 ? (double)frame->symbols / rate : 0);
    if (arrives_at > now) {
        transfer->scheduler.due_at = arrives_at;
        return false;
    }
    transfer->air_free_at = arrives_at;
    transfer->status.settled++;
    transfer->to_send = RL_MAX(transfer->to_send, transfer->status.settled);

    RlTally *tally = transfer->results->tallies;
    RlFrameData payload;
    const bool is_good =
        frame->state == GOOD &&
        rl_frame_parse(&transfer->codec, number, rl_attempts_message(&frame->attempts), &payload);
    rl_attempts_tally(&frame->attempts, tally);
    rl_attempts_clear(&frame->attempts, &transfer->pool);
    return transfer->outlet->kind->write(transfer->outlet, is_good ? &payload : NULL,
                                         &tally->traffic, error);
}

static void attend(RlScheduler *scheduler, double now, RlError *error) {
    Transfer *transfer = (Transfer *)scheduler;
    RlTrafficStatus *status = &transfer->status;
    RlTally *tally = transfer->results->tallies;
    if (status->settled < transfer->end)
        tally->seconds += now - transfer->attended_at;
    transfer->attended_at = now;

    scheduler->due_at = 0;
    while (settle_oldest(transfer, now, error))
        continue;
    rl_results_advance(transfer->results);
    for (; transfer->end < RL_MIN(status->offered, status->settled + transfer->ring_size);
         transfer->end++)
        *frame_at(transfer, transfer->end) = (Frame){.offered_at = now};
    status->counts = tally->traffic;
}

static void drop_frames(Transfer *transfer) {
    for (uint64_t number = transfer->status.settled; number < transfer->end; number++)
        rl_attempts_clear(&frame_at(transfer, number)->attempts, &transfer->pool);
    transfer->tickets.oldest = transfer->tickets.next;
}

/// A new source of datagrams has other frames under the old numbers. It also has the counts of any
/// earlier destination, which may be later than the launcher's.
static void start_afresh(Transfer *transfer, const RlTrafficStatus *theirs) {
    RlTrafficStatus *status = &transfer->status;
    RlTrafficCounts *counts = &transfer->results->tallies->traffic;
    drop_frames(transfer);
    status->settled = status->offered = transfer->end = transfer->to_send = theirs->settled;
    if (theirs->counts.received.datagrams_out > counts->received.datagrams_out)
        counts->received = theirs->counts.received;
    transfer->outlet->kind->write(transfer->outlet, NULL, counts, &(RlError){0});
}

static void hear(RlScheduler *scheduler, const RlTrafficStatus *theirs, double now) {
    (void)now;
    Transfer *transfer = (Transfer *)scheduler;
    RlTrafficStatus *status = &transfer->status;
    if (theirs->destination != status->destination)
        return;
    if (theirs->source != status->source && transfer->traffic->kind == RL_DATAGRAM_TRAFFIC)
        start_afresh(transfer, theirs);
    status->source = theirs->source;
    status->offered = RL_MAX(status->offered, theirs->offered);
    transfer->results->tallies->traffic.sent = theirs->counts.sent;
}

static void destroy(RlScheduler *scheduler) {
    Transfer *transfer = (Transfer *)scheduler;
    if (transfer->traffic->kind == RL_DATAGRAM_TRAFFIC)
        rl_traffic_write_off(&transfer->results->tallies->traffic);
    drop_frames(transfer);
    rl_attempt_pool_release(&transfer->pool);
    rl_frame_codec_release(&transfer->codec);
    free(transfer->frames);
    free(transfer->is_out);
    free(transfer);
}

RlScheduler *rl_transfer_create(RlResults *results, RlOutlet *outlet) {
    static const RlSchedulerKind KIND = {tickets, room, issue, record, attend, hear, destroy};
    const RlExperiment *experiment = results->experiment;
    const uint32_t window = rl_window(experiment);
    // An earlier destination's part of a file went with it.
    if (experiment->study.traffic.kind == RL_FILE_TRAFFIC && !rl_results_complete(results))
        *results->tallies = (RlTally){0};
    Transfer *transfer = RL_NEW(Transfer, 1);
    *transfer = (Transfer){.scheduler = {.kind = &KIND, .status = &transfer->status},
                           .results = results,
                           .traffic = &experiment->study.traffic,
                           .outlet = outlet,
                           .codec = rl_frame_codec_create(&experiment->plan),
                           .pool = {.experiment = experiment},
                           .window = window,
                           .ring_size = WINDOWS_OF_FRAMES * window,
                           .frames = RL_NEW(Frame, (size_t)WINDOWS_OF_FRAMES * window),
                           .is_out = RL_NEW(bool, window)};
    return &transfer->scheduler;
}
