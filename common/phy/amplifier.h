/// An amplifier: the maximal-ratio combination of slots that carry the same values, at unit power.
#pragma once

#include "phy/receiver.h"

/// One slot as phy/combiner.h gives it, before it is demapped.
typedef struct {
    const float *matched;       ///< for each value; with BPSK and QPSK these are the LLRs
    const float *reliabilities; ///< for each value; NULL if all have the same before shaping
    double reliability;         ///< that one, if they do
} RlCombined;

/// Combines an observation that has one sender. Each buffer has a float for each value.
RlCombined rl_combine_slot(const RlReceiver *receiver, const RlWaveform *waveform,
                           const RlObservation *heard, float *matched, float *reliabilities);

/// Sends the inputs' values from `first` on, at a mean power of `amplitude` squared. The signal's
/// format must have its `length` and `shaped`, and its buffer two floats for each value.
void rl_amplify(const RlWaveform *waveform, const RlCombined *inputs, uint32_t input_count,
                uint32_t first, double amplitude, RlSignal *signal);
