/// Philox4x32-10 across the lanes of a vector.

// On x86, GCC otherwise emits each long chain of operations whole, and a core cannot overlap them.
// Older versions forget the command line's options here, so the one that decides bits is repeated.
#ifndef __clang__
#pragma GCC optimize("schedule-insns", "sched-pressure", "fp-contract=off")
#endif

#include "base/gaussian.h"
#include "base/vector.h"

enum {
    ROUNDS = 10,
    GROUP_VECTORS = RL_GROUP_BLOCKS / RL_VECTOR_WORDS,
    GROUPS_AT_ONCE = GROUP_VECTORS > 1 ? 1 : 4,
};

typedef struct {
    Words words[4];
} Blocks;

/// Words 1 and 3 have their lanes in the order of the high halves that they meet. So the two orders
/// change places in each round, and are back after ten.
RL_KERNEL_PART Blocks philox_round(Blocks in, uint64_t key, uint32_t round) {
    const WideProduct first = v_multiply_wide(in.words[0], 0xd2511f53);
    const WideProduct second = v_multiply_wide(in.words[2], 0xcd9e8d57);
    const uint32_t low_key = (uint32_t)key + round * 0x9e3779b9;
    const uint32_t high_key = (uint32_t)(key >> 32) + round * 0xbb67ae85;
    return (Blocks){{second.high ^ (in.words[1] ^ low_key), second.low,
                     first.high ^ (in.words[3] ^ high_key), first.low}};
}

/// A round waits for the one before, so several vectors go through the rounds side by side.
RL_KERNEL_PART void fill_some(RlStream stream, size_t first, size_t groups, uint32_t *words) {
    static const uint32_t LANES[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const size_t vectors = groups * GROUP_VECTORS;
    Blocks blocks[GROUPS_AT_ONCE * GROUP_VECTORS];
#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; v++)
        blocks[v] = (Blocks){
            {v_load_words(LANES) + (uint32_t)(first * RL_GROUP_BLOCKS + v * RL_VECTOR_WORDS),
             v_words(stream.part), v_words((uint32_t)stream.frame),
             v_words((uint32_t)(stream.frame >> 32))}};
#pragma GCC unroll 10
    for (uint32_t round = 0; round < ROUNDS; round++)
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; v++)
            blocks[v] = philox_round(blocks[v], stream.key, round);
#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; v++) {
        uint32_t *lanes =
            words + v / GROUP_VECTORS * RL_RANDOM_GROUP + v % GROUP_VECTORS * RL_VECTOR_WORDS;
        for (size_t w = 0; w < 4; w++)
            v_store_words(lanes + w * RL_GROUP_BLOCKS,
                          w % 2 ? v_reorder_as_high(blocks[v].words[w]) : blocks[v].words[w]);
    }
}

static void fill_groups(RlStream stream, size_t first, size_t count, uint32_t *words) {
    size_t done = 0;
    for (; done + GROUPS_AT_ONCE <= count; done += GROUPS_AT_ONCE)
        fill_some(stream, first + done, GROUPS_AT_ONCE, words + done * RL_RANDOM_GROUP);
    for (; done < count; done++)
        fill_some(stream, first + done, 1, words + done * RL_RANDOM_GROUP);
}

static void words(RlStream stream, size_t count, uint32_t *words) {
    fill_groups(stream, 0, rl_groups_for(count), words);
}

static void gaussians(RlStream stream, size_t count, float *values) {
    rl_fill_gaussians(fill_groups, stream, count, values);
}

const RlRandomKernels RL_FOR_LEVEL(rl_random) = {words, gaussians};
