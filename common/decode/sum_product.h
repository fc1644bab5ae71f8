/// Sum-product in single precision: its number format, and the parts that its kernels share.
///
/// Beliefs and messages are likelihood ratios P(0) / P(1), and a check works on the probabilities
/// that its inputs are wrong, so an edge needs no exp and no log.
#pragma once

#include <math.h>

#include "base/float_bits.h"
#include "base/memory.h"
#include "decode/kernels.h"

enum {
    RL_FLOAT_LANES = 16,
    RL_FLOAT_VECTOR_BYTES = RL_FLOAT_LANES * sizeof(float),
    RL_ONE_AS_BITS = 0x3f800000
};

// As LLRs, a message ends at 22, a channel value at 44 and a belief at 62: all well inside a float.
static const float RL_LEAST_ERROR = 0x1p-32F;
static const float RL_LARGEST_CHANNEL_LLR = 44;
static const float RL_SMALLEST_CHANNEL_LLR = 1e-6F;
static const float RL_LARGEST_BELIEF = 0x1p90F;

RL_DECLARE_KERNELS(RlKernels, rl_sum_product);
extern const RlKernels rl_sum_product_single_lane;

void rl_sum_product_to_llrs(const void *values, size_t count, float *llr);

/// e^x as a power of 2 times a series in the remainder.
RL_KERNEL_PART float rl_exponential(float x) {
    const int32_t biased_twos = (int32_t)(x * (float)M_LOG2E + 127.5F);
    const float r = x - (float)(biased_twos - 127) * (float)M_LN2;
    const float series =
        1 + r * (1 + r * (0.5F + r * (1.0F / 6 + r * (1.0F / 24 + r * (1.0F / 120)))));
    return series * rl_float_from_bits((uint32_t)biased_twos << 23);
}

RL_KERNEL_PART void rl_sum_product_quantise(const float *restrict llr, size_t count,
                                            float *restrict ratios) {
    for (size_t i = 0; i < count; i++) {
        float size = RL_MIN(fabsf(llr[i]), RL_LARGEST_CHANNEL_LLR);
        size = RL_MAX(size, RL_SMALLEST_CHANNEL_LLR);
        ratios[i] = rl_exponential(llr[i] == 0 ? 0 : copysignf(size, llr[i]));
    }
}

RL_KERNEL_PART void rl_sum_product_decide(const float *restrict beliefs,
                                          const float *restrict channel, size_t count,
                                          RlBit *restrict bits) {
    for (size_t i = 0; i < count; i++) {
        const float received = channel[i];
        const float ratio = beliefs[i] == 1 ? received : beliefs[i];
        bits[i] = (RlBit)(ratio == 1 ? RL_ERASED : ratio < 1);
    }
}
