/// Two senders in one slot: the sum that a receiver gets, and its joint demapper.
///
/// Both send equally many symbols of BPSK or QPSK, over links with an SNR, to a receiver that knows
/// the fades. Either may be shaped, or come from a relay that does not decode. The LLRs are
/// exact, except that the errors of a soft relay count as Gaussian noise.
#pragma once

#include "phy/link.h"

/// The floats that the observation's buffer needs; see rl_observation_capacity().
size_t rl_superposed_capacity(const RlReceiver *receiver, uint32_t symbols, bool may_vary);

/// Fills `heard` and its buffer. The uses have one receiver, frame and slot, and neither signal is
/// silent. The noise is keyed by both links, whichever comes first.
void rl_link_superpose(const RlLinkUse uses[2], const RlSignal *const signals[2],
                       RlObservation *heard);

/// What a receiver knows of the bits of the signal that it does not demap. At most one is set.
typedef struct {
    const RlBit *bits; ///< all of them, so that the signal is cancelled
    const float *llr;  ///< a priori
} RlInterference;

/// Writes the LLRs of the bits of signal 0 or 1. Returns their reliability, as rl_receiver_llrs()
/// does, if the other signal is cancelled. If not they are not Gaussian, and it returns INFINITY.
double rl_superposed_llrs(const RlWaveform *const waveforms[2], const RlObservation *heard,
                          unsigned wanted, RlInterference other, float *llr);

/// Writes the LLRs of the XOR of two signals of one length and one modulation.
void rl_superposed_xor_llrs(const RlWaveform *const waveforms[2], const RlObservation *heard,
                            float *llr);
