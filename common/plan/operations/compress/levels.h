/// The relay's quantiser. A level is a sign and a grade: strong beyond the threshold, and weak
/// within it. Two levels have no grades, and with three a weak symbol is erased.
#pragma once

#include "base/bits.h"

/// RL_UNGRADED stands for all symbols alike, where a description has only their signs.
typedef enum { RL_STRONG, RL_WEAK, RL_UNGRADED, RL_GRADES } RlGrade;

/// What a sign is worth is the size of its LLR, in twelfths, in a field of this width.
enum { RL_WORTH_BITS = 8 };

static inline float rl_worth_llr(uint32_t worth) {
    return (float)worth / 12;
}

/// H(bit | sign), in bits.
double rl_worth_equivocation(uint32_t worth);

typedef struct {
    uint32_t count, weak_count;
    RlBit *signs, *weak;
    /// The relay works these out from its LLRs and sends them, so a receiver needs to know nothing
    /// of the relay's links.
    uint32_t worth[RL_GRADES];
} RlQuantisedWord;

/// For one thread at a time.
typedef struct RlLevelQuantiser RlLevelQuantiser;

RlLevelQuantiser *rl_level_quantiser_create(unsigned levels, uint32_t count);
void rl_level_quantiser_destroy(RlLevelQuantiser *quantiser);

/// `reliability` is the LLRs', as the demapper gives it. `side_information` is what the receiver
/// is sure to know of each bit, from 0 to 1. The result is good until the next call.
const RlQuantisedWord *rl_quantise_word(RlLevelQuantiser *quantiser, const float *llr,
                                        double reliability, double side_information);
