/// An observation's buffer: what is in it, the converter that rounds its samples, and its bytes.
///
/// The buffer has three stretches:
/// 1. The samples of each antenna in turn.
/// 2. If `fades_vary`, the amplitude of each sample's fade. With two senders there are complex
/// fades
///    in any case: for each sender and then each antenna, one or one for each symbol.
/// 3. For each sender whose `gain_varies`, the factor on the gain of each value.
///
/// With two senders, `waveform` is always the first one's.
#pragma once

#include "phy/signal.h"

/// The lengths of those stretches, in floats.
typedef struct {
    size_t samples, fades, gains[2];
} RlObservationLayout;

RlObservationLayout rl_observation_layout(const RlWaveform *waveform, const RlObservation *heard);

/// The factors on the gain of sender 0 or 1; NULL unless they vary.
const float *rl_observation_gains(const RlWaveform *waveform, const RlObservation *heard,
                                  unsigned sender);

/// Takes those factors from that sender's signal, if there are any.
void rl_observation_copy_gains(const RlWaveform *waveform, RlObservation *heard, unsigned sender,
                               const RlSignal *signal);

/// Rounds the samples to 8 or 16 bits, and does nothing for another number. The gain control puts
/// the slot's largest sample at full scale. No level is 0, so every sample keeps its sign. The
/// rounding error is added to `noise_variance`.
void rl_observation_convert(const RlWaveform *waveform, uint32_t sample_bits, RlObservation *heard);

/// With one sender: the power of the fades, summed over the antennas, as a mean over the slot.
double rl_observation_fade_power(const RlWaveform *waveform, const RlObservation *heard);

/// Whether its bytes are other than those of its buffer.
static inline bool rl_observation_is_packed(const RlObservation *heard) {
    return heard->binary || heard->sample_bits > 0;
}

/// The bytes that hold the buffer without loss. A sample takes its `sample_bits`, or 8 if it is
/// `binary`. They are never more than the buffer's own.
size_t rl_observation_bytes(const RlWaveform *waveform, const RlObservation *heard);
void rl_observation_pack(const RlWaveform *waveform, const RlObservation *heard, uint8_t *bytes);

/// Fills the buffer of an observation whose other fields are set.
void rl_observation_unpack(const RlWaveform *waveform, const uint8_t *bytes, RlObservation *heard);
