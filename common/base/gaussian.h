/// Random words to Gaussian values, by Box and Muller. It is plain C without branches, which each
/// instruction set's file compiles for itself around its own Philox.
#pragma once

#include <math.h>

#include "base/float_bits.h"
#include "base/memory.h"
#include "base/random.h"

enum { RL_GROUP_BLOCKS = RL_RANDOM_GROUP / 4 };

RL_DECLARE_KERNELS(RlRandomKernels, rl_random);

/// Writes some groups of a stream's words.
typedef void RlFillGroups(RlStream stream, size_t first, size_t count, uint32_t *words);

static inline size_t rl_groups_for(size_t values) {
    return (values + RL_RANDOM_GROUP - 1) / RL_RANDOM_GROUP;
}

/// sqrt(-2 ln u) for a uniform u of 40 bits, which reaches 7.5. With 32 bits the tail would be
/// coarse from 6 on.
RL_KERNEL_PART float rl_gaussian_radius(uint32_t high, uint32_t low) {
    // u 2^24 is 24 whole bits and a fraction. From 128 up, a float's last place is 2^-16.
    const uint32_t fraction_bits = rl_float_bits(128) | (high & 0xff) << 8 | (low & 0xff);
    const float fraction = rl_float_from_bits(fraction_bits) - (128 - 0x1p-17F);
    const float scaled_u = (float)(int32_t)(high >> 8) + fraction;
    // u = m / 2^halvings, with m between sqrt(1/2) and sqrt(2); ln m = 2 atanh s.
    const uint32_t root_two = 0x3fb504f3;
    const uint32_t distance = root_two + (24 << 23) - rl_float_bits(scaled_u);
    const uint32_t halvings = distance >> 23;
    const float m = rl_float_from_bits(root_two - (distance & 0x7fffff));
    const float s = (1 - m) / (1 + m);
    const float t = s * s;
    const float series = 4 + t * (4.0F / 3 + t * (4.0F / 5 + t * (4.0F / 7)));
    return sqrtf((float)(int32_t)halvings * (float)(2 * M_LN2) + s * series);
}

RL_KERNEL_PART void rl_gaussian_pairs(const uint32_t *restrict words, float *restrict values) {
    for (size_t i = 0; i < RL_GROUP_BLOCKS; i++) {
        const uint32_t turn = words[RL_GROUP_BLOCKS + i];
        const float radius = rl_gaussian_radius(words[i], turn);
        // 22 bits give an angle within 45 degrees of an axis, and two more choose the axis.
        const float x = ((float)(int32_t)(turn >> 10) - (0x1p21F - 0.5F)) * (float)(M_PI * 0x1p-23);
        const float t = x * x;
        const float sine = x * (1 - t * (1.0F / 6 - t * (1.0F / 120 - t * (1.0F / 5040))));
        const float cosine =
            1 - t * (0.5F - t * (1.0F / 24 - t * (1.0F / 720 - t * (1.0F / 40320))));
        const float signed_radius = rl_float_from_bits(rl_float_bits(radius) ^ (turn >> 9 << 31));
        const bool swapped = (int32_t)(turn << 23) < 0;
        values[i] = signed_radius * (swapped ? sine : cosine);
        values[RL_GROUP_BLOCKS + i] = signed_radius * (swapped ? cosine : sine);
    }
}

RL_KERNEL_PART void rl_fill_gaussians(RlFillGroups *fill, RlStream stream, size_t count,
                                      float *values) {
    // Several groups at a time, so that the long chains of one overlap those of the next.
    enum { GROUPS = 16 };
    _Alignas(64) uint32_t words[GROUPS * RL_RANDOM_GROUP];
    for (size_t done = 0; done < rl_groups_for(count); done += GROUPS) {
        const size_t groups = RL_MIN(rl_groups_for(count) - done, GROUPS);
        fill(stream, done, groups, words);
        for (size_t i = 0; i < groups * RL_RANDOM_GROUP; i += RL_RANDOM_GROUP / 2)
            rl_gaussian_pairs(words + i, values + done * RL_RANDOM_GROUP + i);
    }
}
