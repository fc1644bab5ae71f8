#include "node/attempts.h"

#include <string.h>

#include "base/memory.h"

struct RlAttempt {
    RlAttempt *next;
    RlFrameId frame;
    uint32_t slots;
    RlDelivery delivery;
    RlRelayReport reports[RL_MAX_SLOTS];
    RlOutcome outcome;
    RlBit message[];
};

void rl_attempt_pool_release(RlAttemptPool *pool) {
    while (pool->spare) {
        RlAttempt *attempt = pool->spare;
        pool->spare = attempt->next;
        free(attempt);
    }
}

void rl_attempts_add(RlAttempts *attempts, RlAttemptPool *pool, const RlTask *task,
                     const RlRelayReport *reports) {
    const uint32_t k = pool->experiment->plan.code->k;
    RlAttempt *attempt = pool->spare ? pool->spare : rl_allocate(1, sizeof(RlAttempt) + k);
    pool->spare = attempt->next;
    pool->in_use++;
    attempt->next = NULL;
    attempt->frame = task->frame;
    attempt->slots = task->slots;
    attempt->delivery = task->delivery;
    attempt->delivery.message = memcpy(attempt->message, task->delivery.message, k);
    memcpy(attempt->reports, reports, task->slots * sizeof *reports);
    *(attempts->first ? &attempts->last->next : &attempts->first) = attempt;
    attempts->last = attempt;
    attempts->count++;
}

const RlBit *rl_attempts_message(const RlAttempts *attempts) {
    return attempts->last->message;
}

uint64_t rl_attempts_score(RlAttempts *attempts, const RlExperiment *experiment,
                           bool last_is_good) {
    uint64_t symbols = 0;
    for (RlAttempt *attempt = attempts->first; attempt; attempt = attempt->next) {
        attempt->outcome = rl_outcome_score(experiment, attempt->frame, attempts->last->message,
                                            &attempt->delivery, attempt->reports, attempt->slots);
        if (!last_is_good) {
            attempt->outcome.bit_errors = experiment->plan.code->k / 2;
            attempt->outcome.relays_wrong = 0;
        }
        symbols += attempt->outcome.symbols;
    }
    return symbols;
}

void rl_attempts_tally(const RlAttempts *attempts, RlTally *tally) {
    for (const RlAttempt *attempt = attempts->first; attempt; attempt = attempt->next)
        rl_tally_add(tally, &attempt->outcome);
    tally->traffic.received.retries += attempts->count - 1;
}

void rl_attempts_clear(RlAttempts *attempts, RlAttemptPool *pool) {
    if (attempts->first) {
        attempts->last->next = pool->spare;
        pool->spare = attempts->first;
    }
    pool->in_use -= attempts->count;
    *attempts = (RlAttempts){0};
}
