#include "phy/interleaver.h"

#include "base/memory.h"
#include "base/random.h"

RlColumns rl_interleave(const RlColumns *columns, uint64_t seed, uint32_t boosted) {
    uint32_t *list = rl_columns_list(columns);
    const uint32_t count = columns->count;
    boosted = RL_MIN(boosted, count);
    RlDraws draws = rl_draws_for(seed, "interleaver");
    rl_draw_shuffle(&draws, list, boosted);
    rl_draw_shuffle(&draws, list + boosted, count - boosted);
    RlColumns shuffled = rl_columns_of_blocks(list, count, 1);
    free(list);
    return shuffled;
}
