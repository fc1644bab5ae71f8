#include "base/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <string.h>
#include <xxhash.h>

#include "base/exact_math.h"
#include "base/gaussian.h"
#include "base/memory.h"

uint64_t rl_random_key(uint64_t seed, const char *purpose) {
    return XXH64(purpose, strlen(purpose), seed);
}

void rl_random_block(RlStream stream, uint32_t index, uint32_t words[4]) {
    const philox4x32_key_t key = {{(uint32_t)stream.key, (uint32_t)(stream.key >> 32)}};
    const philox4x32_ctr_t counter = {
        {index, stream.part, (uint32_t)stream.frame, (uint32_t)(stream.frame >> 32)}};
    const philox4x32_ctr_t block = philox4x32(counter, key);
    memcpy(words, block.v, sizeof block.v);
}

void rl_random_bits(RlStream stream, size_t count, RlBit *bits) {
    enum { BLOCKS = 16, BLOCK_BITS = 128, BITS = BLOCKS * BLOCK_BITS };
    for (size_t done = 0; done < count; done += BITS) {
        const size_t wanted = RL_MIN(count - done, BITS);
        uint32_t words[BLOCKS][4];
        for (size_t block = 0; block * BLOCK_BITS < wanted; block++)
            rl_random_block(stream, (uint32_t)(done / BLOCK_BITS + block), words[block]);
        rl_bits_unpack((const uint8_t *)words, wanted, bits + done);
    }
}

static void fill_groups(RlStream stream, size_t first, size_t count, uint32_t *words) {
    for (size_t group = first; group < first + count; group++, words += RL_RANDOM_GROUP) {
        for (uint32_t lane = 0; lane < RL_GROUP_BLOCKS; lane++) {
            uint32_t block[4];
            rl_random_block(stream, (uint32_t)group * RL_GROUP_BLOCKS + lane, block);
            for (uint32_t w = 0; w < 4; w++)
                words[w * RL_GROUP_BLOCKS + lane] = block[w];
        }
    }
}

static void plain_words(RlStream stream, size_t count, uint32_t *words) {
    fill_groups(stream, 0, rl_groups_for(count), words);
}

static void plain_gaussians(RlStream stream, size_t count, float *values) {
    rl_fill_gaussians(fill_groups, stream, count, values);
}

const RlRandomKernels rl_random_plain = {plain_words, plain_gaussians};

const RlRandomKernels *rl_random_kernels(RlSimd level) {
    return RL_KERNELS_AT(level, rl_random);
}

uint32_t rl_draw_word(RlDraws *draws) {
    if (draws->words_left == 0) {
        rl_random_block(draws->stream, draws->next_block++, draws->words);
        draws->words_left = 4;
    }
    return draws->words[4 - draws->words_left--];
}

uint32_t rl_draw_below(RlDraws *draws, uint32_t bound) {
    // Lemire's method: the rejection leaves no bias.
    for (;;) {
        const uint64_t product = (uint64_t)rl_draw_word(draws) * bound;
        if ((uint32_t)product >= bound || (uint32_t)product >= (0U - bound) % bound)
            return (uint32_t)(product >> 32);
    }
}

double rl_draw_uniform(RlDraws *draws) {
    const uint64_t high = rl_draw_word(draws);
    const uint64_t bits = high << 20 | rl_draw_word(draws) >> 12;
    return ((double)bits + 0.5) * 0x1p-52;
}

double rl_draw_gaussian(RlDraws *draws) {
    // Marsaglia's polar method.
    for (;;) {
        const double x = 2 * rl_draw_uniform(draws) - 1;
        const double y = 2 * rl_draw_uniform(draws) - 1;
        const double square = x * x + y * y;
        if (square < 1)
            return x * sqrt(-2 * rl_ln(square) / square);
    }
}

/// Marsaglia and Tsang's method, for a shape of 1 or more.
static double draw_large_gamma(RlDraws *draws, double shape) {
    const double d = shape - 1.0 / 3;
    const double c = 1 / sqrt(9 * d);
    for (;;) {
        const double x = rl_draw_gaussian(draws);
        const double root = 1 + c * x;
        const double v = root * root * root;
        if (v > 0 && rl_ln(rl_draw_uniform(draws)) < x * x / 2 + d * (1 - v + rl_ln(v)))
            return d * v;
    }
}

double rl_draw_gamma(RlDraws *draws, double shape) {
    if (shape == 1)
        return -rl_ln(rl_draw_uniform(draws));
    if (shape > 1)
        return draw_large_gamma(draws, shape);
    const double larger = draw_large_gamma(draws, shape + 1);
    return larger * rl_exp(rl_ln(rl_draw_uniform(draws)) / shape);
}

void rl_draw_shuffle(RlDraws *draws, uint32_t *items, uint32_t count) {
    for (uint32_t left = count; left > 1; left--) {
        const uint32_t pick = rl_draw_below(draws, left);
        const uint32_t item = items[pick];
        items[pick] = items[left - 1];
        items[left - 1] = item;
    }
}
