/// What was decoded of real traffic, each time that a frame of data was sent. The coordinator does
/// not know the message, so it keeps the failed attempts, and scores them against the good one.
#pragma once

#include "node/scheduler.h"

/// One frame on the air. With two directions it is an attempt at a frame of each.
typedef struct RlAttempt RlAttempt;

/// Those at one frame of data. Start it zeroed.
typedef struct {
    RlAttempt *first, *last;
    uint32_t count;
} RlAttempts;

/// The memory of all attempts, and where they are counted. Start `spare` and `state` zeroed.
typedef struct {
    RlResults *results;
    RlConditions *conditions; ///< borrowed, for the frame log
    RlAirState state;
    RlAttempt *spare;
} RlAttemptPool;

/// Frees the attempts that are back.
void rl_attempt_pool_release(RlAttemptPool *pool);

/// `frames` has the attempts so far for each flow of the grant.
void rl_attempts_add(RlAttempts *frames[RL_MAX_DIRECTIONS], RlAttemptPool *pool,
                     const RlArrival *arrival, const RlGrant *grant);

typedef enum { RL_FRAME_GOOD, RL_FRAME_GIVEN_UP, RL_FRAME_ABANDONED } RlFrameFate;

/// Tallies those that no other flow's frame still needs, and empties the list. Unless the last was
/// good, nobody knows how many bits were wrong, and each counts as a guess: half of them.
void rl_attempts_close(RlAttempts *attempts, RlAttemptPool *pool, uint32_t flow, RlFrameFate fate);
