#include "phy/modulator.h"

#include "base/float_bits.h"

RL_VECTORISED void rl_modulate_onto_noise(const RlWaveform *waveform, const RlSignal *signal,
                                          float fade, float deviation, float *restrict samples) {
    const float *restrict amplified = signal->samples;
    const RlBit *restrict bits = signal->bits;
    const size_t length = signal->format.length;
    for (size_t i = 0; amplified && i < length; i++)
        samples[i] = deviation * samples[i] + fade * amplified[i];
    for (unsigned z = 0; !amplified && z < 2; z++) {
        const RlShapedPart part = rl_shaped_part(waveform, signal->format, z);
        const float level = fade * part.amplitude;
        for (size_t i = part.first; i < (size_t)part.first + part.count; i++)
            samples[i] = deviation * samples[i] +
                         rl_float_from_bits(rl_float_bits(level) ^ (uint32_t)bits[i] << 31);
    }
}

double rl_modulate_value(const RlWaveform *waveform, const RlSignal *signal, uint32_t bit) {
    if (bit >= signal->format.length)
        return 1; // pads the last symbol
    if (signal->samples)
        return signal->samples[bit];
    const RlShapedPart first = rl_shaped_part(waveform, signal->format, 0);
    const RlShapedPart part =
        bit < first.count ? first : rl_shaped_part(waveform, signal->format, 1);
    return part.amplitude * (float)(1 - 2 * signal->bits[bit]);
}

/// An amplifier's training has its gain and its noise, as if it had come the same way as the data.
/// That is how the next receiver learns the whole path.
RlComplex rl_modulate_symbol(const RlWaveform *waveform, const RlSignal *signal, uint32_t symbol,
                             RlDraws *training_noise) {
    const bool two_bits = waveform->bits_per_symbol == 2;
    if (symbol >= waveform->training) {
        const uint32_t bit = (symbol - waveform->training) * waveform->bits_per_symbol;
        return (RlComplex){rl_modulate_value(waveform, signal, bit),
                           two_bits ? rl_modulate_value(waveform, signal, bit + 1) : 0};
    }
    RlComplex sent = rl_complex_scale(rl_training_signs(waveform, symbol), signal->format.gain);
    if (signal->samples) {
        const double deviation = sqrtf(signal->format.noise_variance);
        sent.re += deviation * rl_draw_gaussian(training_noise);
        sent.im += two_bits ? deviation * rl_draw_gaussian(training_noise) : 0;
    }
    return sent;
}
