#include "theory/coherence.h"

#include "base/memory.h"

static uint32_t block_symbols(const RlLinkSettings *link) {
    return link->model->fading ? link->model->fading(link->at_point).block_symbols : 0;
}

bool rl_has_short_blocks(const RlPlan *plan) {
    for (size_t i = 0; i < plan->network.link_count; i++) {
        const uint32_t symbols = block_symbols(&plan->network.links[i]);
        if (symbols > 1 && symbols < UINT32_MAX)
            return true;
    }
    return false;
}

RlCoherence rl_coherence(const RlPlan *plan, const RlLinkSettings *link) {
    const uint32_t symbols = block_symbols(link);
    if (symbols <= 1)
        return (RlCoherence){.is_fast = symbols == 1};
    uint32_t longest = 1;
    RL_FOR_PLAN (transmission, plan)
        if (transmission->sender == link->from ||
            (link->both_ways && transmission->sender == link->to))
            longest =
                RL_MAX(longest, rl_waveform_symbols(&transmission->waveform, transmission->bits));
    const uint32_t blocks = (longest - 1) / symbols + 1;
    return blocks > RL_MOST_BLOCKS ? (RlCoherence){.is_fast = true}
                                   : (RlCoherence){false, blocks, symbols};
}
