/// The channel estimator of a receiver that is not told the fades: it learns from the training.
#pragma once

#include "phy/receiver.h"

/// The combiner's output is taken to be gain * x plus Gaussian noise, in each dimension that
/// carries a bit.
typedef struct {
    RlComplex weights[RL_MAX_ANTENNAS];
    double gain, variance;
} RlChannelEstimate;

/// `per_antenna` is the number of floats that each antenna has in `heard`.
RlChannelEstimate rl_estimate_channel(const RlReceiver *receiver, const RlWaveform *waveform,
                                      const RlObservation *heard, size_t per_antenna);

/// What each antenna got of one symbol.
static inline void rl_gather_antennas(const RlObservation *heard, size_t per_antenna, size_t symbol,
                                      RlComplex *received) {
    for (uint32_t a = 0; a < heard->antennas; a++) {
        const float *pair = heard->samples + a * per_antenna + 2 * symbol;
        received[a] = (RlComplex){pair[0], pair[1]};
    }
}
