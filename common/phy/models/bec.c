/// The binary erasure channel.
#include <string.h>

#include "phy/link.h"

RL_VECTORISED static void transmit(const RlLinkUse *use, const RlSignal *signal,
                                   float *restrict samples) {
    const size_t length = signal->format.length;
    const RlBit *restrict bits = signal->bits;
    const uint32_t threshold = (uint32_t)floor(use->link->probability * 0x1p31 + 0.5);
    use->random->words(rl_link_noise_stream(use, 0), length, (uint32_t *)(void *)samples);
    for (size_t i = 0; i < length; i++) {
        uint32_t word;
        memcpy(&word, &samples[i], sizeof word);
        samples[i] = (float)((word >> 1 >= threshold) * (1 - 2 * bits[i]));
    }
    if (use->meter) {
        uint32_t erased = 0;
        for (size_t i = 0; i < length; i++)
            erased += samples[i] == 0;
        use->meter->bits += length;
        use->meter->erased_bits += erased;
    }
}

const RlLinkModel rl_link_bec = {
    .name = "bec",
    .help = "Erases each bit with one probability.",
    .level = RL_LEVEL_PROBABILITY,
    .level_key = "erasure",
    .erases_only = true,
    .transmit = transmit,
};
