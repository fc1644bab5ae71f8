#include "engine/knowledge.h"

#include <string.h>

#include "base/memory.h"
#include "base/simd.h"

RlKnowledge rl_knowledge_create(const RlPlan *plan) {
    return (RlKnowledge){.messages = RL_NEW(RlBit, rl_plan_message_bits(plan)), .k = plan->code->k};
}

void rl_knowledge_release(RlKnowledge *knowledge) {
    free(knowledge->messages);
}

void rl_knowledge_clear(RlKnowledge *knowledge) {
    *knowledge = (RlKnowledge){.messages = knowledge->messages, .k = knowledge->k};
}

static RlBit *row_of(const RlKnowledge *knowledge, uint32_t row) {
    return knowledge->messages + (size_t)row * knowledge->k;
}

void rl_knowledge_copy(RlKnowledge *to, const RlKnowledge *from) {
    to->span = from->span;
    for (uint32_t row = 0; row < RL_MAX_FLOWS; row++)
        if (from->span.rows[row])
            memcpy(row_of(to, row), row_of(from, row), from->k);
}

/// A guess may have erased bits, and a sum with one is erased too.
RL_VECTORISED static void add_bits(RlBit *restrict sum, const RlBit *restrict bits, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] = (sum[i] | bits[i]) & RL_ERASED ? RL_ERASED : sum[i] ^ bits[i];
}

bool rl_knowledge_add(RlKnowledge *knowledge, RlFlowSet sum, const RlBit *message) {
    const RlSpan before = knowledge->span;
    if (!rl_span_add(&knowledge->span, sum))
        return false;
    const uint32_t pivot = rl_lowest(rl_span_reduce(&before, sum));
    RlBit *added = memcpy(row_of(knowledge, pivot), message, knowledge->k);
    RL_FOR_EACH (row, sum)
        if (before.rows[row])
            add_bits(added, row_of(knowledge, row), knowledge->k);
    for (uint32_t row = 0; row < pivot; row++)
        if (rl_set_has(before.rows[row], pivot))
            add_bits(row_of(knowledge, row), added, knowledge->k);
    return true;
}

void rl_knowledge_get(const RlKnowledge *knowledge, RlFlowSet sum, RlBit *message) {
    bool is_empty = true;
    RL_FOR_EACH (row, sum) {
        if (knowledge->span.rows[row] && is_empty)
            memcpy(message, row_of(knowledge, row), knowledge->k);
        else if (knowledge->span.rows[row])
            add_bits(message, row_of(knowledge, row), knowledge->k);
        is_empty &= !knowledge->span.rows[row];
    }
    if (is_empty)
        memset(message, 0, knowledge->k);
}

void rl_knowledge_note_tried(RlKnowledge *knowledge, RlFlowSet sum) {
    knowledge->tried[sum / 64] |= (uint64_t)1 << sum % 64;
}

bool rl_knowledge_has_all_tried(const RlKnowledge *knowledge) {
    bool any = false;
    for (uint32_t word = 0; word < RL_COUNT(knowledge->tried); word++) {
        RL_FOR_EACH (bit, knowledge->tried[word]) {
            if (rl_unknown_part(knowledge, 64 * word + bit))
                return false;
            any = true;
        }
    }
    return any;
}
