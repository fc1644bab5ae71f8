/// ../bpsk.c in whole vectors. That takes the values that are left over.
#include "phy/bpsk.h"

#include "base/vector.h"

static void modulate_onto_noise(const RlBit *bits, float level, float deviation, size_t count,
                                float *samples) {
    const size_t whole = count - count % RL_VECTOR_WORDS;
#pragma GCC unroll 4
    for (size_t i = 0; i < whole; i += RL_VECTOR_WORDS) {
        const Floats sent = (Floats)((Words)v_floats(level) ^ v_load_widened(bits + i) << 31);
        v_store_floats(samples + i, deviation * v_load_floats(samples + i) + sent);
    }
    rl_bpsk_plain.modulate_onto_noise(bits + whole, level, deviation, count - whole,
                                      samples + whole);
}

static void add_weighted(const float *samples, float weight, size_t count, bool overwrite,
                         float *llr) {
    const size_t whole = count - count % RL_VECTOR_WORDS;
#pragma GCC unroll 4
    for (size_t i = 0; i < whole; i += RL_VECTOR_WORDS) {
        const Floats before = overwrite ? v_floats(0) : v_load_floats(llr + i);
        v_store_floats(llr + i, before + weight * v_load_floats(samples + i));
    }
    rl_bpsk_plain.add_weighted(samples + whole, weight, count - whole, overwrite, llr + whole);
}

const RlBpskKernels RL_FOR_LEVEL(rl_bpsk) = {modulate_onto_noise, add_weighted};
