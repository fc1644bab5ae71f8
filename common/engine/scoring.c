#include "engine/scoring.h"

#include "base/memory.h"
#include "engine/user/rules.h"

void rl_random_messages(const RlPlan *plan, RlFrameId frame, RlFlowSet flows, RlBit *messages) {
    RL_FOR_EACH (flow, flows)
        rl_plan_message(plan, flow, frame, messages + (size_t)flow * plan->code->k);
}

void rl_score_flows(const RlPlan *plan, RlFrameId frame, RlFlowSet flows, const RlBit *sent,
                    const RlBit *delivered, RlFlowResult *results) {
    const size_t k = plan->code->k;
    RL_FOR_EACH (flow, flows) {
        const RlBit *own = delivered + flow * k;
        results[flow].hash = rl_bits_hash(own, k, frame.number + ((uint64_t)flow << 60));
        results[flow].bit_errors = (uint32_t)rl_bits_differences(sent + flow * k, own, k);
    }
}

/// What a relay claims if it has the right message for a sum.
static uint64_t true_claim(const RlPlan *plan, RlFlowSet flows, const RlBit *sent) {
    const size_t k = plan->code->k;
    const RlBit *first = sent + rl_lowest(flows) * k;
    if (rl_set_size(flows) == 1)
        return rl_bits_hash(first, k, 0);
    RlBit *sum = rl_duplicate(first, k, sizeof *sum);
    RL_FOR_EACH (flow, flows & (flows - 1))
        rl_bits_xor(sum, sent + flow * k, k);
    const uint64_t claim = rl_bits_hash(sum, k, 0);
    free(sum);
    return claim;
}

/// The same if a user's rule has made the transmission, of whose message the relay knows nothing.
static uint64_t true_rule_claim(const RlPlan *plan, const RlTransmission *transmission,
                                const RlBit *sent) {
    const size_t k = plan->code->k;
    RlEncoder encoder = rl_encoder_create(&plan->distributed);
    RlBit *bits = RL_NEW(RlBit, RL_MAX(k, transmission->bits));
    RL_FOR_EACH (flow, transmission->flows)
        rl_bits_xor(bits, sent + flow * k, k);
    rl_encoder_load(&encoder, bits);
    rl_encoder_emit(&encoder, transmission->part, bits);
    const uint64_t claim = rl_rule_claim(bits, transmission->bits);
    free(bits);
    rl_encoder_release(&encoder);
    return claim;
}

static void score_transmission(const RlPlan *plan, const RlSent *made, const RlBit *sent,
                               RlOutcome *outcome) {
    const RlTransmission *transmission = &plan->transmissions[made->transmission];
    outcome->made[made->transmission / 64] |= (uint64_t)1 << made->transmission % 64;
    if (!transmission->is_relayed)
        return;
    outcome->relay_bits += made->bits;
    if (!transmission->heard && made->claim != true_claim(plan, transmission->flows, sent) &&
        made->claim != true_rule_claim(plan, transmission, sent))
        outcome->relays_wrong |= 1U << transmission->sender;
}

RlOutcome rl_score_frame(const RlPlan *plan, const RlImportance *importance, RlFrameId frame,
                         const RlRecord *record, const RlBit *sent) {
    RlOutcome outcome = {.frame = frame.number,
                         .iterations = record->iterations,
                         .symbols = record->symbols,
                         .relays_decoded = record->decoded & plan->relaying,
                         .weighted = importance != NULL,
                         .memory = plan->memory,
                         .flow_count = plan->flow_count};
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        const RlFlowResult *result = &record->flows[flow];
        outcome.hash += result->hash;
        outcome.bit_errors += outcome.flow_bit_errors[flow] = result->bit_errors;
        outcome.undetected |= result->accepted && result->bit_errors > 0;
    }
    for (const RlSlotRecord *slot = record->slots; slot < record->slots + plan->slot_count; slot++)
        for (uint32_t i = 0; i < slot->count; i++)
            score_transmission(plan, &slot->sent[i], sent, &outcome);
    if (importance)
        outcome.weight = rl_importance_weight(importance, plan, frame);
    return outcome;
}
