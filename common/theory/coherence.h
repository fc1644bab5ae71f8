/// For how long a link's fades hold, as theory takes it.
#pragma once

#include "plan/plan.h"

/// A slot with more fades than this counts as having endlessly many.
enum { RL_MOST_BLOCKS = 128 };

typedef struct {
    bool is_fast;     ///< only the mean over its fades counts
    uint32_t blocks;  ///< otherwise the most fades in one slot; 0 if one holds for the whole frame
    uint32_t symbols; ///< in each of those
} RlCoherence;

/// Whether it depends on the slots' lengths, for some link, and so needs a built plan.
bool rl_has_short_blocks(const RlPlan *plan);

/// All zeros for a link that does not fade.
RlCoherence rl_coherence(const RlPlan *plan, const RlLinkSettings *link);

/// Whether a link's fade may change within a slot.
static inline bool rl_varies_in_slot(const RlPlan *plan, const RlLinkSettings *link) {
    const RlCoherence coherence = rl_coherence(plan, link);
    return coherence.is_fast || coherence.blocks > 1;
}
