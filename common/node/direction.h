/// One direction of real traffic, as the coordinator follows it. Each frame of data is sent until
/// it is good or given up. It is *aired* when its last attempt's symbols have passed, and *settled*
/// after its links' delay too. Both happen in order. Times are seconds since the run was ready.
#pragma once

#include "node/attempts.h"
#include "traffic/playout.h"

typedef enum {
    RL_TO_SEND,
    RL_IN_FLIGHT,
    RL_FAILED, ///< but the sender has not had the feedback yet
    RL_GOOD,
    RL_GIVEN_UP
} RlDataState;

typedef struct {
    RlDataState state;
    RlAttempts attempts;
    double ready_at; ///< when its data came, or its last attempt ended
    double latency;  ///< of its last attempt
} RlDataFrame;

typedef struct {
    uint32_t flow;
    RlTrafficStatus *status; ///< what the source and the receiver are told
    RlTrafficCounts *counts; ///< in the tally
    RlAttemptPool *pool;
    RlFrameCodec codec;
    RlPlayout playout;
    RlDataFrame *frames; ///< a ring as large as the playout's, from `status.settled` up to `end`
    uint64_t end;        ///< past the frames in hand
    uint64_t to_send;    ///< no frame before it waits to be sent
    size_t kept;         ///< the attempts at frames that are not aired
    size_t most_kept;    ///< beyond them, only the oldest frame is sent
    double waited;       ///< for how long the newest data had been at the source
    bool has_source, is_closed;
} RlDirection;

RlDirection rl_direction_create(uint32_t flow, RlTrafficStatus *status, RlAttemptPool *pool,
                                RlOutlet *outlet);
void rl_direction_release(RlDirection *direction);

static inline RlDataFrame *rl_direction_frame(const RlDirection *direction, uint64_t number) {
    return &direction->frames[number % direction->playout.size];
}

/// Takes in hand the frames that the source has offered, as far as there is room.
void rl_direction_take_offers(RlDirection *direction, double ready_at);

/// The frame to send next, which is `to_send`; or NULL.
RlDataFrame *rl_direction_next(RlDirection *direction);

/// Has a frame sent again.
void rl_direction_repeat(RlDirection *direction, uint64_t number);

/// Checks what was decoded of a frame, and keeps it if it is good. Returns whether it is.
bool rl_direction_receive(RlDirection *direction, uint64_t number, const RlBit *delivered);

/// Airs and settles what is due. Returns when the next is, or INFINITY if that is not known.
double rl_direction_advance(RlDirection *direction, double now, RlError *error);

/// Forgets every frame, and goes on at a new source's.
void rl_direction_restart(RlDirection *direction, uint64_t next);

/// Whether the source takes no more, and all that it took has settled.
bool rl_direction_is_drained(const RlDirection *direction);
