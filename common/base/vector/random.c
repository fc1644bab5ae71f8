/// Philox4x32-10 across the lanes of a vector.
#include "base/gaussian.h"
#include "base/vector.h"

enum { VECTORS = RL_GROUP_BLOCKS / RL_VECTOR_WORDS, ROUNDS = 10 };

typedef struct {
    Words words[4];
} Blocks;

RL_KERNEL_PART Blocks philox(RlStream stream, uint32_t first_block) {
    static const uint32_t LANES[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    Blocks in = {{v_load_words(LANES) + first_block, v_words(stream.part),
                  v_words((uint32_t)stream.frame), v_words((uint32_t)(stream.frame >> 32))}};
#pragma GCC unroll 10
    for (uint32_t round = 0; round < ROUNDS; round++) {
        const WideProduct first = v_multiply_wide(in.words[0], 0xd2511f53);
        const WideProduct second = v_multiply_wide(in.words[2], 0xcd9e8d57);
        const uint32_t low_key = (uint32_t)stream.key + round * 0x9e3779b9;
        const uint32_t high_key = (uint32_t)(stream.key >> 32) + round * 0xbb67ae85;
        in = (Blocks){{second.high ^ (in.words[1] ^ low_key), second.low,
                       first.high ^ (in.words[3] ^ high_key), first.low}};
    }
    return in;
}

static void fill_groups(RlStream stream, size_t first, size_t count, uint32_t *words) {
    for (size_t group = first; group < first + count; group++, words += RL_RANDOM_GROUP) {
        for (size_t lane = 0; lane < RL_GROUP_BLOCKS; lane += RL_VECTOR_WORDS) {
            const Blocks blocks = philox(stream, (uint32_t)(group * RL_GROUP_BLOCKS + lane));
            for (size_t w = 0; w < 4; w++)
                v_store_words(words + w * RL_GROUP_BLOCKS + lane, blocks.words[w]);
        }
    }
}

static void words(RlStream stream, size_t count, uint32_t *words) {
    fill_groups(stream, 0, rl_groups_for(count), words);
}

static void gaussians(RlStream stream, size_t count, float *values) {
    rl_fill_gaussians(fill_groups, stream, count, values);
}

const RlRandomKernels RL_FOR_LEVEL(rl_random) = {words, gaussians};
