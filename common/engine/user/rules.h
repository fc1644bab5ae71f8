/// One thread's batches for the user's relay rules: one for each transmission that a rule decides.
#pragma once

#include "engine/reception.h"
#include "engine/user/functions.h"

typedef struct RlRules RlRules;

/// Tasks come back in `decided`, with their signals and their answers. All three are borrowed.
RlRules *rl_rules_create(RlUserFunctions *user, RlReception *reception, RlTaskQueue *decided);
void rl_rules_destroy(RlRules *rules);

/// Whether a rule decides this step. `rules` may be NULL.
bool rl_rules_decide(const RlRules *rules, const RlStep *step);

/// Takes such a step. If it forwards, its signal must have the format that its operation gives.
void rl_rules_submit(RlRules *rules, RlTask *task);

/// Calls a rule on the first batch that has any frames. Returns false if none has.
bool rl_rules_work(RlRules *rules);

/// What a relay claims when a rule has made its bits.
static inline uint64_t rl_rule_claim(const RlBit *bits, size_t count) {
    return rl_bits_hash(bits, count, 1);
}
