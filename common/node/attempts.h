/// What the destination decoded of one frame of real traffic, each time that it was sent. It does
/// not know the message, so it keeps the failed attempts, and scores them against the good one.
#pragma once

#include "node/scheduler.h"

typedef struct RlAttempt RlAttempt;

/// Start it zeroed.
typedef struct {
    RlAttempt *first, *last;
    uint32_t count;
} RlAttempts;

/// The memory of all frames' attempts. Start it zeroed, but for the experiment.
typedef struct {
    const RlExperiment *experiment;
    RlAttempt *spare;
    size_t in_use;
} RlAttemptPool;

/// Frees the attempts that are back.
void rl_attempt_pool_release(RlAttemptPool *pool);

void rl_attempts_add(RlAttempts *attempts, RlAttemptPool *pool, const RlArrival *arrival);

/// What the last one decoded.
const RlBit *rl_attempts_message(const RlAttempts *attempts);

/// Returns the symbols that they took. Unless the last is good, nobody knows how many bits were
/// wrong, and each counts as a guess: half of them.
uint64_t rl_attempts_score(RlAttempts *attempts, const RlExperiment *experiment, bool last_is_good);

/// Once they are scored.
void rl_attempts_tally(const RlAttempts *attempts, RlTally *tally);

/// Gives them back to the pool.
void rl_attempts_clear(RlAttempts *attempts, RlAttemptPool *pool);
