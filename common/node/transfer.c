/// The scheduler of real traffic, which keeps the air's clock.
///
/// Frames take turns on the air, and each carries the next data of every direction that has some.
/// A turn is granted a little before its time, so that the daemons have computed the frame when it
/// ends. What failed is sent again at the next free turn: selective repeat, with free feedback.
///
/// A file's counts must not depend on how fast the daemons are. So its sender hears of each frame
/// exactly so many turns later, or sooner only if it has nothing else to send.
#include "base/memory.h"
#include "node/direction.h"
#include "node/protocol.h"
#include "plan/latency.h"
#include "traffic/datagrams.h"
#include "traffic/file.h"

/// After `traffic.seconds`, what is under way gets this long to arrive, beside the links' delays.
static const double DRAIN_SECONDS = 1;

/// A frame between its grant and the feedback on it.
typedef struct {
    RlGrant grant;
    double ready_at;
    bool is_back;
    RlFlowSet good;
    uint64_t symbols;
    double ends_at; ///< as booked, until all before it are back too
} Turn;

typedef struct {
    RlScheduler scheduler;
    RlResults *results;
    const RlPlan *plan;
    const RlTraffic *traffic;
    RlAttemptPool pool;
    RlAirState state;
    RlTrafficStatus statuses[RL_MAX_DIRECTIONS];
    RlDirection directions[RL_MAX_DIRECTIONS];
    RlOutlet *counters[RL_MAX_DIRECTIONS]; ///< they stand in for the outlets of other nodes
    double longest_latency;

    uint32_t window;
    uint32_t feedback_turns; ///< 0 if feedback counts as soon as it is there
    Turn *turns;             ///< a ring, by ticket, from `heard_until` up to `tickets.next`
    RlTicket heard_until;
    RlTickets tickets;
    uint64_t first_number; ///< of the frames on the air, with two directions

    double origin;       ///< when the run was ready, on the caller's clock
    double now;          ///< the rest are in seconds from then
    double started_at;   ///< of this coordinator
    double booked_until; ///< as far as the feedback has shown the turns' true lengths
    double busy_until;   ///< the end of the last turn that is back
    double behind_at;    ///< when the daemons were last late
} Transfer;

static Turn *turn_at(const Transfer *transfer, RlTicket ticket) {
    return &transfer->turns[ticket % transfer->window];
}

static double air_seconds(const Transfer *transfer, uint64_t symbols) {
    const double rate = transfer->traffic->symbol_rate;
    return rate > 0 ? (double)symbols / rate : 0;
}

static void wake_at(Transfer *transfer, double seconds) {
    double *due_at = &transfer->scheduler.due_at;
    if (isfinite(seconds) && (*due_at == 0 || transfer->origin + seconds < *due_at))
        *due_at = transfer->origin + seconds;
}

static RlTickets tickets(const RlScheduler *scheduler) {
    return ((const Transfer *)scheduler)->tickets;
}

static uint32_t room(const RlScheduler *scheduler) {
    const Transfer *transfer = (const Transfer *)scheduler;
    return transfer->window - (uint32_t)(transfer->tickets.next - transfer->tickets.oldest);
}

/// Lets the senders hear of the oldest turn. Returns false if that is not back yet.
static bool give_feedback(Transfer *transfer) {
    if (transfer->heard_until == transfer->tickets.oldest)
        return false;
    const Turn *turn = turn_at(transfer, transfer->heard_until++);
    const double unused =
        air_seconds(transfer, rl_grant_symbols(transfer->plan, turn->grant.flows)) -
        air_seconds(transfer, turn->symbols);
    transfer->booked_until = transfer->heard_until == transfer->tickets.next
                                 ? turn->ends_at
                                 : fmax(turn->ends_at, transfer->booked_until - unused);
    RL_FOR_EACH (flow, turn->grant.flows & ~turn->good) {
        RlDirection *direction = &transfer->directions[flow];
        const uint64_t number = turn->grant.numbers[flow];
        if (number >= direction->status->aired &&
            rl_direction_frame(direction, number)->state == RL_FAILED)
            rl_direction_repeat(direction, number);
    }
    return true;
}

/// Whether a file's sender would have nothing to send even if the daemons were infinitely fast.
static bool is_stalled(const Transfer *transfer) {
    const RlDirection *direction = transfer->directions;
    const RlTrafficStatus *status = direction->status;
    return direction->to_send ==
               rl_file_frames(direction->counts->sent.bytes_in, direction->codec.capacity) ||
           (direction->to_send < status->offered && status->settled == status->aired &&
            rl_direction_frame(direction, status->aired)->state == RL_FAILED);
}

/// Returns false if the next turn must wait for feedback that is not there yet.
static bool await_feedback(Transfer *transfer) {
    while (transfer->feedback_turns > 0 &&
           (transfer->tickets.next - transfer->heard_until >= transfer->feedback_turns ||
            (!rl_direction_next(transfer->directions) && is_stalled(transfer))))
        if (!give_feedback(transfer))
            return false;
    return true;
}

static bool issue(RlScheduler *scheduler, RlOrder *order) {
    Transfer *transfer = (Transfer *)scheduler;
    const double rate = transfer->traffic->symbol_rate;
    if (!transfer->results->history.is_flowing || !await_feedback(transfer))
        return false;
    RlDataFrame *frames[RL_MAX_DIRECTIONS] = {0};
    double ready_at = INFINITY;
    for (uint32_t flow = 0; flow < transfer->plan->flow_count; flow++)
        if ((frames[flow] = rl_direction_next(&transfer->directions[flow])))
            ready_at = fmin(ready_at, frames[flow]->ready_at);
    if (isinf(ready_at))
        return false;
    const double start = rate > 0 ? fmax(transfer->booked_until, ready_at) : transfer->now;
    if (start > transfer->now + RL_LEAD_SECONDS) {
        wake_at(transfer, start - RL_LEAD_SECONDS / 2);
        return false;
    }
    RlGrant grant = {.symbol_rate = rate, .clock = (uint64_t)(start * rl_clock_rate(rate) + 0.5)};
    for (uint32_t flow = 0; flow < RL_MAX_DIRECTIONS; flow++) {
        if (!frames[flow] || frames[flow]->ready_at > fmax(start, ready_at))
            continue;
        grant.flows |= 1U << flow;
        grant.numbers[flow] = transfer->directions[flow].to_send;
        transfer->directions[flow].kept++;
        frames[flow]->state = RL_IN_FLIGHT;
        ready_at = fmax(ready_at, frames[flow]->ready_at);
        order->frame = (RlFrameId){grant.numbers[flow], frames[flow]->attempts.count, 0};
    }
    // A frame's noise goes by its number, and each direction counts its own data.
    if (transfer->plan->flow_count > 1)
        order->frame = (RlFrameId){.number = transfer->first_number + transfer->tickets.next};
    order->grant = grant;
    transfer->booked_until =
        start + air_seconds(transfer, rl_grant_symbols(transfer->plan, grant.flows));
    *turn_at(transfer, transfer->tickets.next++) =
        (Turn){.grant = grant, .ready_at = ready_at, .ends_at = transfer->booked_until};
    return true;
}

static void note_lateness(Transfer *transfer, double seconds) {
    RlHistory *history = &transfer->results->history;
    if (transfer->traffic->symbol_rate == 0)
        return;
    history->late_seconds = fmax(history->late_seconds, seconds);
    transfer->scheduler.lag = fmax(transfer->scheduler.lag, seconds);
    if (seconds > RL_LATE_SECONDS)
        transfer->behind_at = transfer->now;
}

/// Puts a turn on the air after those before it, now that their lengths are known.
static void end_turn(Transfer *transfer, Turn *turn) {
    transfer->busy_until = turn->ends_at =
        transfer->traffic->symbol_rate > 0
            ? fmax(transfer->busy_until, turn->ready_at) + air_seconds(transfer, turn->symbols)
            : transfer->now;
    note_lateness(transfer, transfer->now - turn->ends_at);
    RL_FOR_EACH (flow, turn->grant.flows) {
        RlDataFrame *frame =
            rl_direction_frame(&transfer->directions[flow], turn->grant.numbers[flow]);
        frame->ready_at = turn->ends_at;
        frame->state = rl_set_has(turn->good, flow)                         ? RL_GOOD
                       : frame->attempts.count > transfer->traffic->retries ? RL_GIVEN_UP
                                                                            : RL_FAILED;
    }
}

static void record(RlScheduler *scheduler, RlTicket ticket, const RlArrival *arrival, double now) {
    Transfer *transfer = (Transfer *)scheduler;
    RlTickets *open = &transfer->tickets;
    if (ticket < open->oldest)
        return;
    Turn *turn = turn_at(transfer, ticket);
    turn->is_back = true;
    turn->symbols = arrival->record->symbols;
    if (transfer->longest_latency > 0)
        rl_conditions_of_grant(transfer->pool.conditions, &turn->grant, 0, &transfer->state);
    RlAttempts *attempts[RL_MAX_DIRECTIONS];
    RL_FOR_EACH (flow, turn->grant.flows) {
        RlDirection *direction = &transfer->directions[flow];
        const uint64_t number = turn->grant.numbers[flow];
        RlDataFrame *frame = rl_direction_frame(direction, number);
        attempts[flow] = &frame->attempts;
        turn->good |= (RlFlowSet)rl_direction_receive(direction, number, arrival->delivered)
                      << flow;
        if (transfer->longest_latency > 0)
            frame->latency =
                rl_flow_latency(transfer->plan, arrival->record, &transfer->state.absent, flow);
    }
    rl_attempts_add(attempts, &transfer->pool, arrival, &turn->grant);
    transfer->now = fmax(transfer->now, now - transfer->origin);
    while (open->oldest < open->next && turn_at(transfer, open->oldest)->is_back) {
        end_turn(transfer, turn_at(transfer, open->oldest++));
        if (transfer->feedback_turns == 0)
            give_feedback(transfer);
    }
}

/// The clock starts, or goes on from an earlier coordinator's, once every source is known.
static bool start_flowing(Transfer *transfer, double now) {
    RlHistory *history = &transfer->results->history;
    for (uint32_t flow = 0; flow < transfer->plan->flow_count; flow++)
        if (!transfer->directions[flow].has_source)
            return false;
    transfer->origin = now - history->seconds;
    transfer->now = transfer->started_at = history->seconds;
    transfer->booked_until = transfer->busy_until = history->seconds;
    return history->is_flowing = true;
}

static void note_history(const Transfer *transfer) {
    rl_history_advance(&transfer->results->history, transfer->traffic, transfer->results->tallies,
                       transfer->now);
}

static void write_off(const Transfer *transfer) {
    for (uint32_t flow = 0; flow < transfer->plan->flow_count; flow++)
        rl_traffic_write_off(transfer->directions[flow].counts);
}

/// Has the sources take no more when it is time, and ends the run when their queues are empty.
static void wind_down(Transfer *transfer) {
    const double end = transfer->traffic->seconds > 0 ? transfer->traffic->seconds : INFINITY;
    if (transfer->now < end && !transfer->scheduler.drains) {
        wake_at(transfer, end);
        return;
    }
    bool is_drained = true;
    for (uint32_t flow = 0; flow < transfer->plan->flow_count; flow++) {
        transfer->statuses[flow].is_closed = true;
        is_drained &= rl_direction_is_drained(&transfer->directions[flow]);
    }
    if (is_drained || transfer->now > end + DRAIN_SECONDS + transfer->longest_latency) {
        write_off(transfer);
        transfer->results->history.has_ended = true;
    }
}

static void attend(RlScheduler *scheduler, double now, RlError *error) {
    Transfer *transfer = (Transfer *)scheduler;
    RlResults *results = transfer->results;
    const bool is_file = transfer->traffic->kind == RL_FILE_TRAFFIC;
    scheduler->due_at = 0;
    if (!results->history.is_flowing && !start_flowing(transfer, now))
        return;
    transfer->now = fmax(transfer->now, now - transfer->origin);
    if (transfer->tickets.oldest < transfer->tickets.next)
        note_lateness(transfer,
                      transfer->now - turn_at(transfer, transfer->tickets.oldest)->ends_at);
    bool was_busy = false;
    for (uint32_t flow = 0; flow < transfer->plan->flow_count; flow++) {
        RlDirection *direction = &transfer->directions[flow];
        was_busy |= direction->status->settled < direction->end;
        wake_at(transfer, rl_direction_advance(direction, transfer->now, error));
        rl_direction_take_offers(direction, is_file ? transfer->started_at
                                                    : transfer->now - direction->waited);
    }
    if (was_busy)
        results->tallies->seconds += transfer->now - results->history.seconds;
    if (!is_file)
        wind_down(transfer);
    note_history(transfer);
    rl_results_advance(results);
    for (uint32_t flow = 0; flow < transfer->plan->flow_count; flow++)
        transfer->statuses[flow].counts = results->tallies->traffic[flow];
}

/// Gives up the turns that are not back. Their data waits for new ones.
static void withdraw_turns(Transfer *transfer) {
    RlTickets *open = &transfer->tickets;
    for (; open->oldest < open->next; open->oldest++) {
        Turn *turn = turn_at(transfer, open->oldest);
        if (turn->is_back)
            end_turn(transfer, turn);
        RL_FOR_EACH (flow, turn->is_back ? 0 : turn->grant.flows) {
            transfer->directions[flow].kept--;
            rl_direction_repeat(&transfer->directions[flow], turn->grant.numbers[flow]);
        }
    }
    while (give_feedback(transfer))
        continue;
}

/// A new source of datagrams has other frames under the old numbers. It also has the counts of any
/// earlier coordinator, which may be later than the launcher's.
static void start_afresh(Transfer *transfer, RlDirection *direction,
                         const RlTrafficStatus *theirs) {
    withdraw_turns(transfer);
    rl_direction_restart(direction, theirs->settled);
    if (theirs->counts.received.datagrams_out > direction->counts->received.datagrams_out)
        direction->counts->received = theirs->counts.received;
}

static void hear(RlScheduler *scheduler, const RlTrafficStatus *theirs, double now) {
    Transfer *transfer = (Transfer *)scheduler;
    RlDirection *direction = &transfer->directions[theirs->flow];
    RlTrafficStatus *status = direction->status;
    RlSentCounts *sent = &direction->counts->sent;
    if (theirs->destination != status->destination)
        return;
    if (theirs->source != status->source && transfer->traffic->kind != RL_FILE_TRAFFIC)
        start_afresh(transfer, direction, theirs);
    status->source = theirs->source;
    status->offered = RL_MAX(status->offered, theirs->offered);
    direction->has_source = true;
    direction->is_closed = theirs->is_closed;
    direction->waited = (double)theirs->waited_microseconds / 1e6;
    if (now - transfer->origin - transfer->behind_at < RL_LATE_SECONDS)
        transfer->results->history.lost_late +=
            theirs->counts.sent.overflow - RL_MIN(sent->overflow, theirs->counts.sent.overflow);
    const RlDelays delays = sent->delays;
    *sent = theirs->counts.sent;
    if (!theirs->has_delays)
        sent->delays = delays;
}

static void destroy(RlScheduler *scheduler) {
    Transfer *transfer = (Transfer *)scheduler;
    if (transfer->traffic->kind != RL_FILE_TRAFFIC)
        write_off(transfer);
    if (transfer->results->history.is_flowing)
        note_history(transfer);
    for (uint32_t flow = 0; flow < transfer->plan->flow_count; flow++) {
        rl_direction_release(&transfer->directions[flow]);
        if (transfer->counters[flow])
            transfer->counters[flow]->kind->destroy(transfer->counters[flow]);
    }
    rl_conditions_destroy(transfer->pool.conditions);
    rl_attempt_pool_release(&transfer->pool);
    free(transfer->state.links);
    free(transfer->turns);
    free(transfer);
}

static bool count_only(void *context, const uint8_t *bytes, size_t size) {
    (void)context, (void)bytes, (void)size;
    return true;
}

RlScheduler *rl_transfer_create(RlResults *results, RlOutlet *outlet) {
    static const RlSchedulerKind KIND = {tickets, room, issue, record, attend, hear, destroy};
    const RlExperiment *experiment = results->experiment;
    const RlPlan *plan = &experiment->plan;
    const RlTraffic *traffic = &experiment->study.traffic;
    const uint32_t window = rl_window(experiment);
    const bool is_file = traffic->kind == RL_FILE_TRAFFIC;
    // An earlier destination's part of a file went with it.
    if (is_file && !rl_results_complete(results))
        *results->tallies = (RlTally){0};
    results->history.is_flowing = false;
    Transfer *transfer = RL_NEW(Transfer, 1);
    *transfer =
        (Transfer){.scheduler = {.kind = &KIND, .statuses = transfer->statuses},
                   .results = results,
                   .plan = plan,
                   .traffic = traffic,
                   .pool = {.results = results,
                            .conditions = rl_conditions_create(experiment, &results->history.live)},
                   .longest_latency = rl_longest_latency(plan),
                   .window = window,
                   .feedback_turns = is_file && traffic->symbol_rate > 0
                                         ? rl_frames_within(experiment, RL_LEAD_SECONDS, window)
                                         : 0,
                   .turns = RL_NEW(Turn, window),
                   .first_number = results->tallies->frames,
                   .behind_at = -INFINITY};
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        if (plan->flows[flow].to != plan->network.coordinator)
            transfer->counters[flow] = rl_reassembly_create(count_only, NULL);
        transfer->directions[flow] =
            rl_direction_create(flow, &transfer->statuses[flow], &transfer->pool,
                                transfer->counters[flow] ? transfer->counters[flow] : outlet);
    }
    return &transfer->scheduler;
}
