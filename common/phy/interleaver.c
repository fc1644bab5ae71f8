#include "phy/interleaver.h"

#include "base/memory.h"
#include "base/random.h"

RlColumns rl_interleave(const RlColumns *columns, uint64_t seed, uint32_t boosted) {
    uint32_t *list = RL_NEW(uint32_t, columns->count);
    uint32_t count = 0;
    for (const RlRun *run = columns->runs; run < columns->runs + columns->run_count; run++)
        for (uint32_t i = 0; i < run->length; i++)
            list[count++] = run->first + i;
    boosted = RL_MIN(boosted, count);
    RlDraws draws = rl_draws_for(seed, "interleaver");
    rl_draw_shuffle(&draws, list, boosted);
    rl_draw_shuffle(&draws, list + boosted, count - boosted);
    RlColumns shuffled = rl_columns_of_blocks(list, count, 1);
    free(list);
    return shuffled;
}
