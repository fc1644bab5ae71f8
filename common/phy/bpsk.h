/// The two passes of the real-valued fast path: BPSK, or one dimension of QPSK, with a steady fade.
#pragma once

#include "base/bits.h"
#include "base/float_bits.h"

typedef struct {
    /// Turns standard normal values into deviation * noise + level, or - level for a bit 1.
    void (*modulate_onto_noise)(const RlBit *bits, float level, float deviation, size_t count,
                                float *samples);
    /// Adds weight * sample to each LLR; with `overwrite`, to 0 in its place.
    void (*add_weighted)(const float *samples, float weight, size_t count, bool overwrite,
                         float *llr);
} RlBpskKernels;

RL_DECLARE_KERNELS(RlBpskKernels, rl_bpsk);

static inline const RlBpskKernels *rl_bpsk_kernels(RlSimd level) {
    return RL_KERNELS_AT(level, rl_bpsk);
}

RL_KERNEL_PART float rl_bpsk_value(RlBit bit, float level) {
    return rl_float_from_bits(rl_float_bits(level) ^ (uint32_t)bit << 31);
}
