/// What one node has of one frame's messages: those of some flows, and of some sums of flows.
#pragma once

#include "plan/sums.h"

typedef struct {
    RlSpan span;
    RlBit *messages; ///< k bits for each row of the span
    uint32_t k;
    uint64_t tried[(1 << RL_MAX_FLOWS) / 64]; ///< a bit for each sum that it has set out to decode
} RlKnowledge;

RlKnowledge rl_knowledge_create(const RlPlan *plan);
void rl_knowledge_release(RlKnowledge *knowledge);

/// Empties it for another frame.
void rl_knowledge_clear(RlKnowledge *knowledge);

/// `to` was created for the same plan.
void rl_knowledge_copy(RlKnowledge *to, const RlKnowledge *from);

/// Adds the message of a sum, unless that follows from what it has. Returns whether it was new.
bool rl_knowledge_add(RlKnowledge *knowledge, RlFlowSet sum, const RlBit *message);

/// The part of a sum that it does not know; 0 if it knows all.
static inline RlFlowSet rl_unknown_part(const RlKnowledge *knowledge, RlFlowSet sum) {
    return rl_span_reduce(&knowledge->span, sum);
}

/// Writes the message of the rest of that sum: the XOR of `sum` and its unknown part.
void rl_knowledge_get(const RlKnowledge *knowledge, RlFlowSet sum, RlBit *message);

void rl_knowledge_note_tried(RlKnowledge *knowledge, RlFlowSet sum);

/// Whether it has tried anything, and knows all that it has tried.
bool rl_knowledge_has_all_tried(const RlKnowledge *knowledge);
