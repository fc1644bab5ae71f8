/// The binary symmetric channel.
#include <string.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "phy/link.h"

RL_VECTORISED static void transmit(const RlLinkUse *use, const RlSignal *signal,
                                   RlObservation *heard) {
    const size_t length = signal->format.length;
    const RlBit *restrict bits = signal->bits;
    float *restrict samples = heard->samples;
    const double crossover = use->link->probability;
    const uint32_t threshold = (uint32_t)floor(crossover * 0x1p32 + 0.5);
    use->random->words(rl_link_noise_stream(use, 0), length, (uint32_t *)(void *)samples);
    uint32_t flipped = 0;
    for (size_t i = 0; i < length; i++) {
        uint32_t word;
        memcpy(&word, &samples[i], sizeof word);
        flipped += word < threshold;
        samples[i] = (float)(1 - 2 * (bits[i] ^ (word < threshold)));
    }
    if (threshold > 0)
        heard->noise_variance = (float)(2 / RL_MAX(rl_ln((1 - crossover) / crossover), 1e-12));
    if (use->meter) {
        use->meter->bits += length;
        use->meter->erased_bits += flipped;
    }
}

const RlLinkModel rl_link_bsc = {
    .name = "bsc",
    .help = "Flips each bit with one probability.",
    .level = RL_LEVEL_PROBABILITY,
    .level_key = "crossover",
    .transmit = transmit,
};
