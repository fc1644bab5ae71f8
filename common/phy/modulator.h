/// The modulator: bits, or an amplifier's samples, to the values and symbols on the air.
#pragma once

#include <math.h>

#include "phy/complex.h"
#include "phy/signal.h"

/// The amplitude of each real dimension in a symbol of energy 1.
static inline double rl_bit_amplitude(const RlWaveform *waveform) {
    return waveform->bits_per_symbol > 1 ? M_SQRT1_2 : 1;
}

/// Training symbol `index`, as 1 or -1 in each dimension that the modulation uses.
static inline RlComplex rl_training_signs(const RlWaveform *waveform, uint32_t index) {
    const uint32_t scrambled = (index * index + index + 1) * 0x9e3779b1;
    return (RlComplex){scrambled >> 31 ? -1 : 1, waveform->bits_per_symbol == 1 ? 0
                                                 : scrambled >> 30 & 1          ? -1
                                                                                : 1};
}

/// Writes `count` of a slot's values, from `first` on. With QAM they are whole symbols.
void rl_modulate(const RlWaveform *waveform, const RlSignal *signal, uint32_t first, uint32_t count,
                 float *restrict values);

/// Turns a standard normal number for each value into fade * signal + deviation * noise.
void rl_modulate_onto_noise(const RlWaveform *waveform, const RlSignal *signal, float fade,
                            float deviation, float *restrict samples);

/// One of a slot's values.
double rl_modulate_value(const RlWaveform *waveform, const RlSignal *signal, uint32_t index);

/// One symbol of a slot, counted from its first training symbol, in units of rl_bit_amplitude().
RlComplex rl_modulate_symbol(const RlWaveform *waveform, const RlSignal *signal, uint32_t symbol,
                             RlDraws *training_noise);
