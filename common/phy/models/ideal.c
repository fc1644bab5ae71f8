/// A link that changes nothing.
#include <string.h>

#include "phy/link.h"
#include "phy/modulator.h"

static void transmit(const RlLinkUse *use, const RlSignal *signal, RlObservation *heard) {
    const size_t count = rl_waveform_values(use->waveform, signal->format.length);
    memset(heard->samples, 0, count * sizeof *heard->samples);
    rl_modulate_onto_noise(use->waveform, signal, 1, 0, heard->samples);
}

const RlLinkModel rl_link_ideal = {
    .name = "ideal",
    .help = "No impairment.",
    .level = RL_LEVEL_NONE,
    .erases_only = true,
    .transmit = transmit,
};
