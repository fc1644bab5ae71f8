/// The binary erasure channel, with independent erasures or with bursts of them.
#include <string.h>

#include "base/memory.h"
#include "phy/gilbert.h"
#include "phy/link.h"

static const RlKeySpec KEYS[] = {
    {"burst", "Erasures come in runs of this mean length, in bits, at the same mean rate.",
     RL_NUMBER(1, 1e9)},
    {0},
};

static void *read_keys(const RlSection *section) {
    const double burst = rl_get_number(section, "burst");
    return rl_section_has(section, "burst") ? rl_duplicate(&burst, 1, sizeof burst) : NULL;
}

/// The mean length of a run; 0 for independent erasures.
static double burst(const RlLink *link) {
    return link->parameters ? *(const double *)link->parameters : 0;
}

static double memory(const RlLink *link) {
    return 2 * burst(link);
}

RL_KERNEL_PART void erase_independently(const RlLinkUse *use, const RlBit *restrict bits,
                                        size_t length, float *restrict samples) {
    const uint32_t threshold = (uint32_t)floor(use->link->probability * 0x1p31 + 0.5);
    use->random->words(rl_link_noise_stream(use, 0), length, (uint32_t *)(void *)samples);
    for (size_t i = 0; i < length; i++) {
        uint32_t word;
        memcpy(&word, &samples[i], sizeof word);
        samples[i] = (float)((word >> 1 >= threshold) * (1 - 2 * bits[i]));
    }
}

/// The chain runs on through slots and frames. Each modulation counts the clock's bits in its own
/// way, and so has a chain of its own.
RL_KERNEL_PART void erase_in_bursts(const RlLinkUse *use, const RlBit *restrict bits, size_t length,
                                    float *restrict samples) {
    const RlLink *link = use->link;
    const uint32_t bits_per_symbol = use->waveform->bits_per_symbol;
    const RlGilbert chain = {link->fade_key + bits_per_symbol, link->probability, burst(link)};
    rl_gilbert_states(&chain, (rl_link_clock(use) + use->waveform->training) * bits_per_symbol,
                      length, samples);
    for (size_t i = 0; i < length; i++)
        samples[i] = (float)((samples[i] != 0) * (1 - 2 * bits[i]));
}

RL_VECTORISED static void transmit(const RlLinkUse *use, const RlSignal *signal,
                                   RlObservation *heard) {
    const size_t length = signal->format.length;
    if (burst(use->link) > 0)
        erase_in_bursts(use, signal->bits, length, heard->samples);
    else
        erase_independently(use, signal->bits, length, heard->samples);
    if (use->meter) {
        uint32_t erased = 0;
        for (size_t i = 0; i < length; i++)
            erased += heard->samples[i] == 0;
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
    .keys = KEYS,
    .read = read_keys,
    .memory = memory,
    .transmit = transmit,
};
