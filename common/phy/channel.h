/// The channel: what a receiver's antennas get of a signal.
#pragma once

#include "phy/link.h"

/// The floats that an observation's buffer needs, for a slot of up to `bits` on any link. It
/// takes more if a fade on the signal's way `may_vary` within a slot.
size_t rl_observation_capacity(const RlWaveform *waveform, const RlReceiver *receiver,
                               uint32_t bits, bool may_vary);

/// Fills `heard` and its buffer. The same use always gives the same samples.
void rl_link_transmit(const RlLinkUse *use, const RlSignal *signal, RlObservation *heard);
