#include "phy/bpsk.h"

static void modulate_onto_noise(const RlBit *restrict bits, float level, float deviation,
                                size_t count, float *restrict samples) {
    for (size_t i = 0; i < count; i++)
        samples[i] = deviation * samples[i] + rl_bpsk_value(bits[i], level);
}

static void add_weighted(const float *restrict samples, float weight, size_t count, bool overwrite,
                         float *restrict llr) {
    for (size_t i = 0; i < count; i++)
        llr[i] = (overwrite ? 0 : llr[i]) + weight * samples[i];
}

const RlBpskKernels rl_bpsk_plain = {modulate_onto_noise, add_weighted};
