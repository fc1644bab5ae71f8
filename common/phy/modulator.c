#include "phy/modulator.h"

#include <string.h>

#include "base/memory.h"
#include "phy/bpsk.h"
#include "phy/qam.h"

RL_VECTORISED void rl_modulate(const RlWaveform *waveform, const RlSignal *signal, uint32_t first,
                               uint32_t count, float *restrict values) {
    if (signal->samples) {
        memcpy(values, signal->samples + first, count * sizeof *values);
        return;
    }
    for (unsigned z = 0; z < 2; z++) {
        const RlShapedPart part =
            rl_part_within(rl_shaped_part(waveform, signal->format, z), first, count);
        if (part.count == 0)
            continue;
        const uint32_t skipped =
            rl_waveform_is_qam(waveform) ? part.first / 2 * waveform->bits_per_symbol : part.first;
        const RlBit *restrict bits = signal->bits + skipped;
        float *out = values + (part.first - first);
        if (rl_waveform_is_qam(waveform)) {
            const uint32_t whole = part.count / 2 * waveform->bits_per_symbol;
            rl_qam_modulate(waveform->bits_per_symbol, part.amplitude, bits,
                            RL_MIN(whole, signal->format.length - skipped), out);
        } else {
            for (size_t i = 0; i < part.count; i++)
                out[i] = rl_bpsk_value(bits[i], part.amplitude);
        }
    }
}

RL_VECTORISED void rl_modulate_onto_noise(const RlWaveform *waveform, const RlSignal *signal,
                                          float fade, float deviation, float *restrict samples) {
    enum { CHUNK = 512 };
    if (signal->samples || rl_waveform_is_qam(waveform)) {
        const uint32_t total = rl_waveform_values(waveform, signal->format.length);
        float values[CHUNK] = {0};
        for (uint32_t first = 0; first < total; first += CHUNK, samples += CHUNK) {
            const uint32_t count = RL_MIN(CHUNK, total - first);
            rl_modulate(waveform, signal, first, count, values);
            for (size_t i = 0; i < count; i++)
                samples[i] = deviation * samples[i] + fade * values[i];
        }
        return;
    }
    const RlBpskKernels *kernels = rl_bpsk_kernels(rl_simd_level());
    for (unsigned z = 0; z < 2; z++) {
        const RlShapedPart part = rl_shaped_part(waveform, signal->format, z);
        kernels->modulate_onto_noise(signal->bits + part.first, fade * part.amplitude, deviation,
                                     part.count, samples + part.first);
    }
}

double rl_modulate_value(const RlWaveform *waveform, const RlSignal *signal, uint32_t index) {
    if (rl_waveform_is_qam(waveform)) {
        float symbol[2];
        rl_modulate(waveform, signal, index - index % 2, 2, symbol);
        return symbol[index % 2];
    }
    if (index >= signal->format.length)
        return 1; // pads the last symbol
    if (signal->samples)
        return signal->samples[index];
    const RlShapedPart first = rl_shaped_part(waveform, signal->format, 0);
    const RlShapedPart part =
        index < first.count ? first : rl_shaped_part(waveform, signal->format, 1);
    return rl_bpsk_value(signal->bits[index], part.amplitude);
}

/// An amplifier's training has its gain and its noise, as if it had come the same way as the data.
/// That is how the next receiver learns the whole path.
RlComplex rl_modulate_symbol(const RlWaveform *waveform, const RlSignal *signal, uint32_t symbol,
                             RlDraws *training_noise) {
    const bool is_complex = rl_waveform_dimensions(waveform) == 2;
    if (symbol >= waveform->training) {
        const uint32_t index = (symbol - waveform->training) * rl_waveform_dimensions(waveform);
        return (RlComplex){rl_modulate_value(waveform, signal, index),
                           is_complex ? rl_modulate_value(waveform, signal, index + 1) : 0};
    }
    RlComplex sent = rl_complex_scale(rl_training_signs(waveform, symbol), signal->format.gain);
    if (signal->samples) {
        const double deviation = sqrtf(signal->format.noise_variance);
        sent.re += deviation * rl_draw_gaussian(training_noise);
        sent.im += is_complex ? deviation * rl_draw_gaussian(training_noise) : 0;
    }
    return sent;
}
