/// The QAM modulator, and the demappers in plain C: the specification of the vector kernels.
#include "phy/qam.h"

#include <string.h>

#include "base/float_bits.h"
#include "base/memory.h"

/// Looks up both values of a symbol, whose bits are in the first bytes of `eight`.
RL_KERNEL_PART void map_symbol(unsigned depth, const float *levels, const RlBit eight[8],
                               float *pair) {
    uint64_t bits;
    memcpy(&bits, eight, sizeof bits);
    // The product gathers the even bytes' lowest bits in the top byte's low half, and the odd ones'
    // in its high half.
    const uint64_t labels = (bits & 0x0101010101010101) * 0x0110022004400880 >> 56;
    pair[0] = levels[labels & ((1U << depth) - 1)];
    pair[1] = levels[labels >> 4 & ((1U << depth) - 1)];
}

void rl_qam_modulate(uint32_t bits_per_symbol, float amplitude, const RlBit *bits, size_t count,
                     float *values) {
    const unsigned depth = bits_per_symbol / 2;
    const float unit = amplitude * rl_qam_unit(depth);
    float levels[RL_QAM_MAX_LEVELS];
    for (unsigned label = 0; label < 1U << depth; label++)
        levels[label] = unit * (float)rl_qam_level(depth, label);
    size_t done = 0;
    for (; done + 8 <= count; done += bits_per_symbol, values += 2)
        map_symbol(depth, levels, bits + done, values);
    for (; done < count; done += bits_per_symbol, values += 2) {
        RlBit last[8] = {0};
        memcpy(last, bits + done, count - done);
        map_symbol(depth, levels, last, values);
    }
}

/// Level l has the log-likelihood l * slope / 2 - l^2 * curvature / 4. Each bit's max-log LLR is
/// odd and piecewise linear in the slope, once that is folded about the earlier bits' boundaries.
static void max_log_llrs(unsigned depth, float slope, float curvature, float *llr) {
    for (unsigned bit = 0; bit < depth; bit++) {
        const unsigned pieces = 1U << (depth - 1 - bit);
        const float size = fabsf(slope);
        float largest = size;
        for (unsigned n = 1; n < pieces; n++)
            largest = RL_MAX(largest, (float)(n + 1) * (size - (float)n * curvature));
        llr[bit] = copysignf(largest, slope);
        slope = (float)pieces * curvature - size;
    }
}

/// 2^(x + RL_QAM_TOP) for x of 0 or less, but at least 2^-125.
static float likelihood(float x) {
    x = RL_MAX(x, -125 - RL_QAM_TOP);
    const float rounded = x + RL_QAM_ROUNDER;
    const float r = x - (rounded - RL_QAM_ROUNDER);
    return rl_float_from_bits(rl_float_bits(RL_QAM_EXP2(r)) + (rl_float_bits(rounded) << 23));
}

/// The difference of the bits is close to the binary logarithm of the ratio.
static float ln_ratio(float a, float b) {
    const uint32_t twos = (rl_float_bits(a) - rl_float_bits(b) + (1U << 22)) & 0xff800000;
    const float near_a = rl_float_from_bits(rl_float_bits(b) + twos);
    const float s = (a - near_a) / (a + near_a);
    return (float)(int32_t)twos * (float)(M_LN2 * 0x1p-23) + RL_QAM_LN(s);
}

/// The LLRs that count every level. Only the first depends on the slope's sign.
static void exact_llrs(unsigned depth, float slope, float curvature, float *llr) {
    RL_REQUIRE(depth > 0);
    const float size = fabsf(slope) * (float)(M_LOG2E / 2);
    curvature *= (float)(M_LOG2E / 4);
    // An even label is that of a positive level, and the next is that of its mirror image.
    float terms[RL_QAM_MAX_LEVELS] = {0};
    float best = -INFINITY;
    for (unsigned label = 0; label < 1U << depth; label += 2) {
        const float level = (float)rl_qam_level(depth, label);
        terms[label] = level * size - level * level * curvature;
        best = RL_MAX(best, terms[label]);
    }
    for (unsigned label = 0; label < 1U << depth; label += 2) {
        const float own = terms[label] - best;
        terms[label] = likelihood(own);
        terms[label + 1] = likelihood(own - (float)(2 * rl_qam_level(depth, label)) * size);
    }
    // From the last bit to the first. Each is then summed out, which halves the terms.
    for (unsigned bit = depth; bit-- > 0;) {
        const unsigned half = 1U << bit;
        float zero = terms[0];
        float one = terms[half];
        for (unsigned label = 1; label < half; label++) {
            zero += terms[label];
            one += terms[half + label];
        }
        for (unsigned label = 0; label < half; label++)
            terms[label] += terms[half + label];
        llr[bit] = ln_ratio(zero, one);
    }
    llr[0] = signbit(slope) ? -llr[0] : llr[0];
}

static void add_llrs(uint32_t bits_per_symbol, bool max_log, const float *matched,
                     const float *reliability, size_t count, float *llr) {
    const unsigned depth = bits_per_symbol / 2;
    const float unit = rl_qam_unit(depth);
    for (size_t value = 0; value / 2 * bits_per_symbol < count; value++) {
        const float slope = matched[value] * unit;
        const float curvature = reliability[value] * (unit * unit);
        float found[RL_QAM_MAX_DEPTH];
        float exact[RL_QAM_MAX_DEPTH];
        max_log_llrs(depth, slope, curvature, found);
        if (!max_log) {
            exact_llrs(depth, slope, curvature, exact);
            for (size_t bit = 0; bit < depth; bit++)
                found[bit] = fabsf(exact[bit]) < RL_QAM_LARGEST_EXACT ? exact[bit] : found[bit];
        }
        const size_t first = value / 2 * bits_per_symbol + value % 2;
        for (size_t bit = 0; bit < depth && first + 2 * bit < count; bit++)
            llr[first + 2 * bit] += found[bit];
    }
}

const RlQamKernels rl_qam_plain = {add_llrs};

const RlQamKernels *rl_qam_kernels(RlSimd level) {
    return RL_KERNELS_AT(level, rl_qam);
}
