/// The demapper: samples to LLRs.
#pragma once

#include "phy/receiver.h"

/// Writes the LLR of each bit of a slot, positive for a 0. Returns the mean size that an LLR has
/// before shaping; it is 4 Es/N0 for BPSK, and adds up over slots as the LLRs do. It is INFINITY
/// if the LLRs are not Gaussian: with QAM, a fade that varies or a binary link.
double rl_receiver_llrs(const RlReceiver *receiver, const RlWaveform *waveform,
                        const RlObservation *heard, float *llr);

/// The same, but adds to `llr`, which combines two slots that carry the same bits.
double rl_receiver_add_llrs(const RlReceiver *receiver, const RlWaveform *waveform,
                            const RlObservation *heard, float *llr);
