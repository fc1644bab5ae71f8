/// A link that changes nothing.
#include <string.h>

#include "phy/link.h"
#include "phy/modulator.h"

static void transmit(const RlLinkUse *use, const RlSignal *signal, float *samples) {
    memset(samples, 0, signal->format.length * sizeof *samples);
    rl_modulate_onto_noise(use->waveform, signal, 1, 0, samples);
}

const RlLinkModel rl_link_ideal = {
    .name = "ideal",
    .help = "No impairment.",
    .level = RL_LEVEL_NONE,
    .erases_only = true,
    .transmit = transmit,
};
