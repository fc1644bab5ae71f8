#include "node/attempts.h"

#include <string.h>

#include "base/memory.h"

struct RlAttempt {
    RlAttempt *next;
    RlArrival arrival; ///< it points to the bytes that follow
    RlOutcome outcome;
};

void rl_attempt_pool_release(RlAttemptPool *pool) {
    while (pool->spare) {
        RlAttempt *attempt = pool->spare;
        pool->spare = attempt->next;
        free(attempt);
    }
}

void rl_attempts_add(RlAttempts *attempts, RlAttemptPool *pool, const RlArrival *arrival) {
    const uint32_t k = pool->experiment->plan.code->k;
    const size_t record_size = rl_record_size(pool->experiment->plan.slot_count);
    RlAttempt *attempt =
        pool->spare ? pool->spare : rl_allocate(1, sizeof(RlAttempt) + record_size + k);
    pool->spare = attempt->next;
    pool->in_use++;
    attempt->next = NULL;
    uint8_t *bytes = (uint8_t *)(attempt + 1);
    attempt->arrival = (RlArrival){arrival->frame, memcpy(bytes, arrival->record, record_size),
                                   memcpy(bytes + record_size, arrival->delivered, k)};
    *(attempts->first ? &attempts->last->next : &attempts->first) = attempt;
    attempts->last = attempt;
    attempts->count++;
}

const RlBit *rl_attempts_message(const RlAttempts *attempts) {
    return attempts->last->arrival.delivered;
}

uint64_t rl_attempts_score(RlAttempts *attempts, const RlExperiment *experiment,
                           bool last_is_good) {
    uint64_t symbols = 0;
    for (RlAttempt *attempt = attempts->first; attempt; attempt = attempt->next) {
        attempt->outcome =
            rl_arrival_score(experiment, &attempt->arrival, rl_attempts_message(attempts));
        if (!last_is_good) {
            attempt->outcome.bit_errors = experiment->plan.code->k / 2;
            attempt->outcome.flow_bit_errors[0] = attempt->outcome.bit_errors;
            attempt->outcome.undetected = attempt->arrival.record->flows->accepted;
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
