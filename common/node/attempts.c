#include "node/attempts.h"

#include <string.h>

#include "base/memory.h"

struct RlAttempt {
    RlAttempt *next[RL_MAX_DIRECTIONS]; ///< at each flow's frame; the first also links spare ones
    RlFrameId frame;
    RlGrant grant;
    uint32_t earlier;  ///< the most attempts that one of its frames has had before
    RlFlowSet open;    ///< the flows whose message is not known yet
    RlFlowSet unknown; ///< those whose message never will be
    bool is_abandoned;
    RlRecord *record; ///< these point to the bytes that follow
    RlBit *delivered, *sent;
};

void rl_attempt_pool_release(RlAttemptPool *pool) {
    while (pool->spare) {
        RlAttempt *attempt = pool->spare;
        pool->spare = attempt->next[0];
        free(attempt);
    }
    free(pool->state.links);
}

void rl_attempts_add(RlAttempts *frames[RL_MAX_DIRECTIONS], RlAttemptPool *pool,
                     const RlArrival *arrival, const RlGrant *grant) {
    const RlPlan *plan = &pool->results->experiment->plan;
    const size_t bits = rl_plan_message_bits(plan);
    const size_t record_size = rl_record_size(plan->slot_count);
    RlAttempt *attempt =
        pool->spare ? pool->spare : rl_allocate(1, sizeof(RlAttempt) + record_size + 2 * bits);
    pool->spare = attempt->next[0];
    uint8_t *bytes = (uint8_t *)(attempt + 1);
    *attempt = (RlAttempt){.frame = arrival->frame,
                           .grant = *grant,
                           .open = grant->flows,
                           .record = memcpy(bytes, arrival->record, record_size),
                           .delivered = memcpy(bytes + record_size, arrival->delivered, bits),
                           .sent = bytes + record_size + bits};
    RL_FOR_EACH (flow, grant->flows) {
        RlAttempts *attempts = frames[flow];
        attempt->earlier = RL_MAX(attempt->earlier, attempts->count);
        *(attempts->count++ ? &attempts->last->next[flow] : &attempts->first) = attempt;
        attempts->last = attempt;
    }
}

static void tally(RlAttemptPool *pool, RlAttempt *attempt) {
    RlResults *results = pool->results;
    const RlPlan *plan = &results->experiment->plan;
    const RlFlowSet idle = rl_idle_flows(plan, &attempt->grant);
    RlFlowResult *flows = attempt->record->flows;
    rl_random_messages(plan, attempt->frame, idle, attempt->sent);
    rl_score_flows(plan, attempt->frame, attempt->grant.flows, attempt->sent, attempt->delivered,
                   flows);
    RL_FOR_EACH (flow, attempt->unknown)
        flows[flow].bit_errors = plan->code->k / 2;
    RL_FOR_EACH (flow, idle) {
        flows[flow] = (RlFlowResult){0};
        results->tallies->traffic[flow].received.idle_frames++;
    }
    RlOutcome outcome = rl_score_frame(plan, NULL, attempt->frame, attempt->record, attempt->sent);
    if (attempt->unknown)
        outcome.relays_wrong = 0;
    if (outcome.memory > 0) // the batches go by the order on the air
        outcome.frame = results->tallies->frames;
    rl_tally_add(results->tallies, &outcome);
    if (!results->frame_log.write)
        return;
    rl_conditions_of_grant(pool->conditions, &attempt->grant, 0, &pool->state);
    rl_frame_log_add(
        results->frame_log, results->experiment,
        (RlLoggedFrame){attempt->frame, attempt->earlier, &outcome, &attempt->grant, &pool->state});
}

void rl_attempts_close(RlAttempts *attempts, RlAttemptPool *pool, uint32_t flow, RlFrameFate fate) {
    const size_t k = pool->results->experiment->plan.code->k;
    for (RlAttempt *attempt = attempts->first, *next; attempt; attempt = next) {
        next = attempt->next[flow];
        memcpy(attempt->sent + flow * k, attempts->last->delivered + flow * k, k);
        attempt->unknown |= (RlFlowSet)(fate != RL_FRAME_GOOD) << flow;
        attempt->is_abandoned |= fate == RL_FRAME_ABANDONED;
        attempt->open &= ~(1U << flow);
        if (attempt->open)
            continue;
        if (!attempt->is_abandoned)
            tally(pool, attempt);
        attempt->next[0] = pool->spare;
        pool->spare = attempt;
    }
    *attempts = (RlAttempts){0};
}
