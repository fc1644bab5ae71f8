/// What a node decodes next, to come by the flows of a step.
///
/// Each signal that it heard tells of one word: the part of the signal's sum that it does not know.
/// Words that are XORs of one another are decoded as one graph, and all others one by one. When a
/// decoding succeeds, the node knows more, and the question is asked anew. What fails with a
/// relay's description is tried again without, so that a description never costs a frame. If
/// the XOR of two signals fails, they are tried one by one: in QPSK, a quarter turn between their
/// fades hides the XOR, while the stronger signal may still decode and be cancelled.
#pragma once

#include "engine/task.h"
#include "plan/graph.h"
#include "plan/operation.h"

/// How one signal is taken out of a slot's samples.
typedef enum {
    RL_DEMAP_ALONE,     ///< the node heard no other
    RL_DEMAP_MARGINAL,  ///< the other signal is unknown
    RL_DEMAP_CANCELLED, ///< the other is known, and is taken out
    RL_DEMAP_ALIGNED,   ///< the other has the same unknown bits
    RL_DEMAP_XOR,       ///< what is wanted is the XOR of the two
} RlDemapping;

/// One signal that a node heard, or the XOR of two.
typedef struct {
    const RlTransmission *heard[2]; ///< all that it heard in the slot
    uint32_t index;                 ///< of the one that is wanted
    RlDemapping demapping;
    RlFlowSet sum;     ///< that the LLRs are of
    RlFlowSet unknown; ///< the part of that which the node does not know
} RlEvidence;

/// Whether its LLRs come from its operation's `restore`.
static inline bool rl_is_description(const RlEvidence *evidence) {
    return evidence->heard[evidence->index]->operation->restore != NULL;
}

typedef struct {
    RlFlowSet sums[RL_MAX_JOINT_WORDS]; ///< those of the fewest flows first
    RlHeardWord words[RL_MAX_JOINT_WORDS];
    uint32_t word_count;
    RlEvidence evidence[2 * RL_MAX_SLOTS]; ///< on those words, in the order of the slots
    uint32_t evidence_count;
} RlDecoding;

/// The sums that a step asks for. Returns how many.
uint32_t rl_step_goals(const RlStep *step, RlFlowSet goals[RL_MAX_FLOWS]);

/// Finds a decoding that may help the task and that it has not yet tried, and notes it as tried.
/// Returns false if there is none, or if it has all that it needs.
bool rl_decoding_choose(const RlPlan *plan, RlTask *task, RlDecoding *decoding);

/// What a slot has on a sum, for a node that forwards it without decoding. It must have something.
RlEvidence rl_evidence_to_forward(const RlPlan *plan, const RlTask *task, uint32_t slot);
