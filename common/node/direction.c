#include "node/direction.h"

#include "base/memory.h"
#include "node/protocol.h"

enum { WINDOWS_OF_ATTEMPTS = 6 };

RlDirection rl_direction_create(uint32_t flow, RlTrafficStatus *status, RlAttemptPool *pool,
                                RlOutlet *outlet) {
    const RlExperiment *experiment = pool->results->experiment;
    const uint32_t size = rl_frames_in_hand(experiment);
    RlDirection direction = {
        .flow = flow,
        .status = status,
        .counts = &pool->results->tallies->traffic[flow],
        .pool = pool,
        .codec = rl_frame_codec_create(&experiment->plan),
        .playout = rl_playout_create(outlet, rl_frame_capacity(&experiment->plan), size),
        .frames = RL_NEW(RlDataFrame, size),
        .most_kept = (size_t)WINDOWS_OF_ATTEMPTS * rl_window(experiment)};
    status->flow = direction.codec.flow = flow;
    return direction;
}

static void abandon_frames(RlDirection *direction) {
    for (uint64_t number = direction->status->aired; number < direction->end; number++)
        rl_attempts_close(&rl_direction_frame(direction, number)->attempts, direction->pool,
                          direction->flow, RL_FRAME_ABANDONED);
    direction->kept = 0;
}

void rl_direction_release(RlDirection *direction) {
    abandon_frames(direction);
    rl_frame_codec_release(&direction->codec);
    rl_playout_release(&direction->playout);
    free(direction->frames);
}

void rl_direction_take_offers(RlDirection *direction, double ready_at) {
    const RlTrafficStatus *status = direction->status;
    for (; direction->end < RL_MIN(status->offered, status->settled + direction->playout.size);
         direction->end++)
        *rl_direction_frame(direction, direction->end) = (RlDataFrame){.ready_at = ready_at};
}

RlDataFrame *rl_direction_next(RlDirection *direction) {
    direction->to_send = RL_MAX(direction->to_send, direction->status->aired);
    while (direction->to_send < direction->end &&
           rl_direction_frame(direction, direction->to_send)->state != RL_TO_SEND)
        direction->to_send++;
    const bool is_held_back =
        direction->kept >= direction->most_kept && direction->to_send > direction->status->aired;
    return direction->to_send == direction->end || is_held_back
               ? NULL
               : rl_direction_frame(direction, direction->to_send);
}

void rl_direction_repeat(RlDirection *direction, uint64_t number) {
    rl_direction_frame(direction, number)->state = RL_TO_SEND;
    direction->to_send = RL_MIN(direction->to_send, number);
}

bool rl_direction_receive(RlDirection *direction, uint64_t number, const RlBit *delivered) {
    RlFrameData data;
    const bool is_good =
        rl_frame_parse(&direction->codec, number,
                       delivered + (size_t)direction->flow * direction->codec.plan->code->k, &data);
    if (is_good)
        rl_playout_put(&direction->playout, number, data);
    return is_good;
}

static double airs_at(const RlDirection *direction) {
    const RlDataFrame *frame = rl_direction_frame(direction, direction->status->aired);
    return direction->status->aired < direction->end && frame->state >= RL_GOOD ? frame->ready_at
                                                                                : INFINITY;
}

static double settles_at(const RlDirection *direction) {
    const RlDataFrame *frame = rl_direction_frame(direction, direction->status->settled);
    return direction->status->settled < direction->status->aired ? frame->ready_at + frame->latency
                                                                 : INFINITY;
}

static void air_oldest(RlDirection *direction) {
    RlDataFrame *frame = rl_direction_frame(direction, direction->status->aired++);
    direction->kept -= frame->attempts.count;
    direction->counts->received.retries += frame->attempts.count - 1;
    rl_attempts_close(&frame->attempts, direction->pool, direction->flow,
                      frame->state == RL_GOOD ? RL_FRAME_GOOD : RL_FRAME_GIVEN_UP);
}

double rl_direction_advance(RlDirection *direction, double now, RlError *error) {
    while (rl_ok(error)) {
        if (settles_at(direction) <= now) {
            direction->status->settled++;
            rl_playout_advance(&direction->playout, direction->counts, error);
        } else if (airs_at(direction) <= now) {
            air_oldest(direction);
        } else {
            break;
        }
    }
    return fmin(settles_at(direction), airs_at(direction));
}

void rl_direction_restart(RlDirection *direction, uint64_t next) {
    RlTrafficStatus *status = direction->status;
    abandon_frames(direction);
    status->settled = status->aired = status->offered = direction->end = direction->to_send = next;
    rl_playout_restart(&direction->playout, next);
}

bool rl_direction_is_drained(const RlDirection *direction) {
    return direction->is_closed && direction->counts->sent.waiting == 0;
}
