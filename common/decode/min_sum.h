/// Min-sum in eight bits: its number format, and the parts that its kernels share.
///
/// A step is a fixed fraction of an LLR, whatever the SNR, so slots of any strength combine.
/// A belief always equals the channel value plus the stored messages: where it saturates, the
/// message is stored as far as it went in. So removing a message never removes more than it added.
#pragma once

#include <math.h>

#include "base/memory.h"
#include "decode/kernels.h"

enum {
    RL_STEPS_PER_LLR = 6,
    /// Under half the range, so that a saturated belief less one message still sends a full one.
    RL_LARGEST_MESSAGE = 63,
    /// Less than a message, so that a bit of degree 1 can be corrected by its check.
    RL_LARGEST_CHANNEL_VALUE = 48,
    /// A channel LLR of this many steps, about 42, is wrong less than once in 10^18, and gets the
    /// whole range.
    RL_CERTAIN_STEPS = 255,
    /// Two inputs make about min(a, b, their mean less this). The exact rule takes twice as long
    /// and gains at most 0.03 dB, so it is kept for the weakest input.
    RL_ROUGH_CORRECTION = 5,
};

/// ln(1 + e^-x) in steps; it rounds to 0 from the last entry on. With it, the exact magnitude that
/// a check makes of two others is min(a, b) + table[a + b] - table[|a - b|].
static const uint8_t RL_CORRECTION[16] = {4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0};

RL_DECLARE_KERNELS(RlKernels, rl_min_sum);
extern const RlKernels rl_min_sum_single_lane;

void rl_min_sum_to_llrs(const void *values, size_t count, float *llr);

RL_KERNEL_PART void rl_min_sum_quantise(const float *restrict llr, size_t count,
                                        int8_t *restrict values) {
    for (size_t i = 0; i < count; i++) {
        const float size = fabsf(llr[i]);
        const float exact = size * RL_STEPS_PER_LLR + 0.5F;
        float steps = RL_MAX(exact, 1.0F); // the smallest LLR keeps its sign
        steps = RL_MIN(steps, (float)RL_LARGEST_CHANNEL_VALUE);
        steps = exact >= RL_CERTAIN_STEPS ? (float)INT8_MAX : steps;
        steps = size == 0 ? 0 : steps;
        values[i] = (int8_t)(int32_t)copysignf(steps, llr[i]);
    }
}

RL_KERNEL_PART void rl_min_sum_decide(const int8_t *restrict values, const int8_t *restrict channel,
                                      size_t count, RlBit *restrict bits) {
    for (size_t i = 0; i < count; i++) {
        const int8_t received = channel[i];
        const int8_t value = (int8_t)(values[i] == 0 ? received : values[i]);
        bits[i] = (RlBit)(value == 0 ? RL_ERASED : value < 0);
    }
}
