/// What a relay rule is told of a frame: the LLRs of words, and the links' strengths.
#pragma once

#include "engine/reception.h"
#include "engine/user/functions.h"

/// One thread's memory for that.
typedef struct {
    const RlPlan *plan;
    RlReception *reception; ///< borrowed
    RlColumns word;
    RlColumns *places; ///< in the word, for each transmission
    const RlLinkSettings **links;
    char **link_names;
    size_t link_count; ///< that have an Es/N0
    float *sum, *slot; ///< a word, and a place for the bits that are not in it
    RlBit *message, *bits;
} RlRuleInput;

RlRuleInput rl_rule_input_create(const RlPlan *plan, RlReception *reception);
void rl_rule_input_release(RlRuleInput *given);

/// Writes the LLRs of the word of a step's flows, and each link's Es/N0. If there are several
/// flows, it also writes the LLRs of each one's word.
void rl_rule_input_fill(RlRuleInput *given, RlTask *task, float *llrs, float *flow_llrs,
                        double *esn0_db);
