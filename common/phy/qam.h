/// Square QAM with the Gray labels of 3GPP TS 38.211, 5.1. A symbol's even bits choose its real
/// value, and its odd bits the imaginary one. So each value is demapped alone, as one of 4, 8 or 16
/// levels: the odd whole numbers around 0, times rl_qam_unit().
#pragma once

#include <math.h>

#include "base/bits.h"
#include "base/simd.h"

/// The most bits that one real value carries, and its most levels.
enum { RL_QAM_MAX_DEPTH = 4, RL_QAM_MAX_LEVELS = 1 << RL_QAM_MAX_DEPTH };

/// The exact demapper scales the likeliest level to 2^RL_QAM_TOP, to use the whole range of a
/// float. Its LLRs are right to within 3e-4. One beyond RL_QAM_LARGEST_EXACT is out of that range,
/// and the max-log one takes its place.
static const float RL_QAM_TOP = 120, RL_QAM_LARGEST_EXACT = 150;

/// Adding this rounds a float to a whole number, and leaves that plus RL_QAM_TOP in the lowest
/// bits.
#define RL_QAM_ROUNDER (0x1.8p23F + RL_QAM_TOP)

/// For floats or vectors: 2^r for r within 1/2 of 0, and ln((1 + s) / (1 - s)) for s within 0.18.
#define RL_QAM_EXP2(r) (1 + (r) * (0.69328293F + (r) * (0.24221097F + (r)*0.05500893F)))
#define RL_QAM_LN(s) ((s) * (2 + (s) * (s)*0.6767F))

/// Half of the distance between two levels, at a mean power of 1, for values of `depth` bits.
RL_KERNEL_PART float rl_qam_unit(unsigned depth) {
    return sqrtf(3 / (float)((1U << 2 * depth) - 1));
}

/// The level of a label whose first bit is the lowest.
RL_KERNEL_PART int rl_qam_level(unsigned depth, unsigned label) {
    int level = 0;
#pragma GCC unroll 4
    for (unsigned rest = 0; rest < depth; rest++)
        level = (label >> (depth - 1 - rest) & 1 ? -1 : 1) * ((1 << rest) - level);
    return level;
}

/// Writes two values for each symbol. Zeros fill up the bits of the last.
void rl_qam_modulate(uint32_t bits_per_symbol, float amplitude, const RlBit *bits, size_t count,
                     float *values);

typedef struct {
    /// Adds the LLRs of `count` bits to `llr`. The inputs are those of phy/combiner.h for each
    /// value, and are read up to a multiple of 16 values.
    void (*add_llrs)(uint32_t bits_per_symbol, bool max_log, const float *matched,
                     const float *reliability, size_t count, float *llr);
} RlQamKernels;

RL_DECLARE_KERNELS(RlQamKernels, rl_qam);

const RlQamKernels *rl_qam_kernels(RlSimd level);
