/// The QAM demappers, with a real value in each lane. phy/qam.c explains the steps.
#include "phy/qam.h"

#include "base/vector.h"

/// The two LLRs that a symbol has at one depth.
typedef float Pair __attribute__((vector_size(8), aligned(4), may_alias));

RL_KERNEL_PART Floats likelihood(Floats x) {
    x = v_max_floats(x, v_floats(-125 - RL_QAM_TOP));
    const Floats rounded = x + RL_QAM_ROUNDER;
    const Floats r = x - (rounded - RL_QAM_ROUNDER);
    return (Floats)((Words)RL_QAM_EXP2(r) + ((Words)rounded << 23));
}

RL_KERNEL_PART Floats ln_ratio(Floats a, Floats b) {
    const Words twos = ((Words)a - (Words)b + (1U << 22)) & 0xff800000;
    const Floats near_a = (Floats)((Words)b + twos);
    const Floats s = (a - near_a) / (a + near_a);
    return v_to_floats((Ints)twos) * (float)(M_LN2 * 0x1p-23) + RL_QAM_LN(s);
}

RL_KERNEL_PART void max_log_llrs(unsigned depth, Floats slope, Floats curvature, Floats *llr) {
#pragma GCC unroll 4
    for (unsigned bit = 0; bit < depth; bit++) {
        const unsigned pieces = 1U << (depth - 1 - bit);
        const Floats size = v_abs_floats(slope);
        Floats largest = size;
#pragma GCC unroll 8
        for (unsigned n = 1; n < pieces; n++)
            largest = v_max_floats(largest, (float)(n + 1) * (size - (float)n * curvature));
        llr[bit] = v_flip_signs((Words)slope, largest);
        slope = (float)pieces * curvature - size;
    }
}

RL_KERNEL_PART void exact_llrs(unsigned depth, Floats slope, Floats curvature, Floats *llr) {
    const Floats size = v_abs_floats(slope) * (float)(M_LOG2E / 2);
    curvature *= (float)(M_LOG2E / 4);
    Floats terms[RL_QAM_MAX_LEVELS];
    Floats best = {0};
#pragma GCC unroll 8
    for (unsigned label = 0; label < 1U << depth; label += 2) {
        const float level = (float)rl_qam_level(depth, label);
        terms[label] = level * size - level * level * curvature;
        best = label == 0 ? terms[0] : v_max_floats(best, terms[label]);
    }
#pragma GCC unroll 8
    for (unsigned label = 0; label < 1U << depth; label += 2) {
        const Floats own = terms[label] - best;
        terms[label] = likelihood(own);
        terms[label + 1] = likelihood(own - (float)(2 * rl_qam_level(depth, label)) * size);
    }
#pragma GCC unroll 4
    for (unsigned done = 0; done < depth; done++) {
        const unsigned bit = depth - 1 - done;
        const unsigned half = 1U << bit;
        Floats zero = terms[0];
        Floats one = terms[half];
#pragma GCC unroll 8
        for (unsigned label = 1; label < half; label++) {
            zero += terms[label];
            one += terms[half + label];
        }
#pragma GCC unroll 8
        for (unsigned label = 0; label < half; label++)
            terms[label] += terms[half + label];
        llr[bit] = ln_ratio(zero, one);
    }
    llr[0] = v_flip_signs((Words)slope, llr[0]);
}

RL_KERNEL_PART void replace_out_of_range(unsigned depth, Floats slope, Floats curvature,
                                         Floats *llr) {
    Floats largest = v_abs_floats(llr[0]);
#pragma GCC unroll 4
    for (unsigned bit = 1; bit < depth; bit++)
        largest = v_max_floats(largest, v_abs_floats(llr[bit]));
    if (v_negative_words(~(Words)(largest - RL_QAM_LARGEST_EXACT)) == 0)
        return;
    Floats rough[RL_QAM_MAX_DEPTH];
    max_log_llrs(depth, slope, curvature, rough);
#pragma GCC unroll 4
    for (unsigned bit = 0; bit < depth; bit++) {
        const Words in_range = (Words)(v_abs_floats(llr[bit]) - RL_QAM_LARGEST_EXACT);
        llr[bit] = v_floats_where_negative(in_range, llr[bit], rough[bit]);
    }
}

RL_KERNEL_PART void add_at_depth(unsigned depth, bool max_log, const float *matched,
                                 const float *reliability, size_t count, float *llr) {
    const float unit = rl_qam_unit(depth);
    const size_t stride = (size_t)depth * RL_VECTOR_WORDS;
    for (size_t done = 0, value = 0; done < count; done += stride, value += RL_VECTOR_WORDS) {
        const Floats slope = v_load_floats(matched + value) * unit;
        const Floats curvature = v_load_floats(reliability + value) * (unit * unit);
        Floats found[RL_QAM_MAX_DEPTH];
        if (max_log) {
            max_log_llrs(depth, slope, curvature, found);
        } else {
            exact_llrs(depth, slope, curvature, found);
            replace_out_of_range(depth, slope, curvature, found);
        }
        if (done + stride <= count) {
#pragma GCC unroll 32
            for (size_t pair = 0; pair < stride / 2; pair++)
                ((Pair *)(llr + done))[pair] += ((const Pair *)&found[pair % depth])[pair / depth];
        } else {
            for (size_t i = 0; done + i < count; i++)
                llr[done + i] += found[i / 2 % depth][i / 2 / depth * 2 + i % 2];
        }
    }
}

static void add_llrs(uint32_t bits_per_symbol, bool max_log, const float *matched,
                     const float *reliability, size_t count, float *llr) {
    if (bits_per_symbol == 4)
        add_at_depth(2, max_log, matched, reliability, count, llr);
    else if (bits_per_symbol == 6)
        add_at_depth(3, max_log, matched, reliability, count, llr);
    else
        add_at_depth(4, max_log, matched, reliability, count, llr);
}

const RlQamKernels RL_FOR_LEVEL(rl_qam) = {add_llrs};
