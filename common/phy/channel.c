#include "phy/channel.h"

#include <string.h>

#include "base/memory.h"
#include "phy/modulator.h"
#include "phy/observation.h"

/// A stream beside the antennas' own.
enum { AMPLIFIED_TRAINING_ANTENNA = 0xff };

enum { METER_STEP = 61 };

size_t rl_observation_capacity(const RlWaveform *waveform, const RlReceiver *receiver,
                               uint32_t bits, bool may_vary) {
    const size_t samples = rl_antenna_samples(waveform, bits, receiver->learns);
    const size_t fades_and_gains = may_vary ? receiver->antennas + 1 : 0;
    return RL_MAX((receiver->antennas + fades_and_gains) * samples, bits) + RL_RANDOM_GROUP;
}

/// Meters a few of the values, at places that move from frame to frame. `noise` is standard normal.
static void measure_noise(const RlLinkUse *use, const RlSignal *signal, const float *noise) {
    RlLinkMeter *meter = use->meter;
    const double fade = rl_link_fade_power(use, 0);
    const uint32_t values = rl_waveform_values(use->waveform, signal->format.length);
    const uint32_t step = RL_MIN(values, METER_STEP);
    double sent_energy = 0, noise_energy = 0;
    for (uint32_t i = (uint32_t)(use->frame.number % step); i < values; i += step) {
        const double sent = rl_modulate_value(use->waveform, signal, i);
        sent_energy += sent * sent;
        noise_energy += noise[i] * noise[i];
    }
    meter->signal_energy += fade * sent_energy;
    meter->noise_energy += noise_energy / rl_link_esn0(use);
}

static void draw_noise(const RlLinkUse *use, const RlSignal *signal, uint32_t antenna, size_t count,
                       float *noise) {
    use->random->gaussians(rl_link_noise_stream(use, antenna), count, noise);
    if (use->meter && antenna == 0)
        measure_noise(use, signal, noise);
}

/// Turns the noise of some values into samples, and keeps the amplitude of each one's fade.
RL_VECTORISED static void fade_values(const RlGains *gains, uint32_t dimensions, size_t count,
                                      const float *restrict values, float deviation,
                                      float *restrict samples, float *restrict fades) {
    float amplitudes[RL_GAIN_RUN];
    for (size_t i = 0; i < gains->count; i++)
        amplitudes[i] = sqrtf(gains->re[i] * gains->re[i] + gains->im[i] * gains->im[i]);
    if (dimensions == 1) {
        memcpy(fades, amplitudes, count * sizeof *fades);
    } else {
        for (size_t i = 0; i < count / 2; i++)
            fades[2 * i] = fades[2 * i + 1] = amplitudes[i];
        fades[count - 1] = amplitudes[gains->count - 1];
    }
    for (size_t i = 0; i < count; i++)
        samples[i] = deviation * samples[i] + fades[i] * values[i];
}

static void apply_varying_fades(const RlLinkUse *use, const RlSignal *signal,
                                RlObservation *heard) {
    const uint32_t dimensions = rl_waveform_dimensions(use->waveform);
    const uint32_t total = rl_waveform_values(use->waveform, signal->format.length);
    float *fades = heard->samples + (size_t)heard->antennas * total;
    for (uint32_t first = 0; first < total; first += dimensions * RL_GAIN_RUN) {
        const uint32_t count = RL_MIN(dimensions * RL_GAIN_RUN, total - first);
        float values[2 * RL_GAIN_RUN];
        rl_modulate(use->waveform, signal, first, count, values);
        RlGains gains;
        gains.first = use->waveform->training + first / dimensions;
        gains.count = (count + dimensions - 1) / dimensions;
        for (uint32_t a = 0; a < heard->antennas; a++) {
            const size_t at = (size_t)a * total + first;
            rl_link_gains(use, a, &gains);
            fade_values(&gains, dimensions, count, values, sqrtf(heard->noise_variance),
                        heard->samples + at, fades + at);
        }
    }
}

/// With the phase known and taken out, the two dimensions of a symbol are two real uses of the
/// link, each with half of the energy.
static void transmit_known(const RlLinkUse *use, const RlSignal *signal, uint32_t symbols,
                           RlObservation *heard) {
    const size_t count = rl_waveform_values(use->waveform, signal->format.length);
    heard->antennas = use->receiver->antennas;
    heard->noise_variance =
        (float)(rl_waveform_dimensions(use->waveform) / (2 * rl_link_esn0(use)));
    heard->fades_vary = rl_link_fade_varies(use, symbols);
    for (uint32_t a = 0; a < heard->antennas; a++) {
        float *samples = heard->samples + a * count;
        draw_noise(use, signal, a, count, samples);
        if (heard->fades_vary)
            continue;
        heard->fades[a] = (float)sqrt(rl_link_fade_power(use, a));
        rl_modulate_onto_noise(use->waveform, signal, heard->fades[a], sqrtf(heard->noise_variance),
                               samples);
    }
    if (heard->fades_vary)
        apply_varying_fades(use, signal, heard);
}

/// Turns one antenna's noise into samples, for the `count` symbols from `first`.
static void fade_symbols(const RlLinkUse *use, uint32_t antenna, uint32_t first, uint32_t count,
                         const RlComplex *sent, float *pairs) {
    const double deviation = sqrt(1 / (2 * rl_link_esn0(use)));
    const bool varies = rl_link_fade_varies(use, first + count);
    RlComplex fade = varies ? (RlComplex){0} : rl_link_fade(use, antenna);
    RlGains gains;
    gains.first = first;
    gains.count = count;
    if (varies)
        rl_link_gains(use, antenna, &gains);
    for (uint32_t i = 0; i < count; i++, pairs += 2) {
        if (varies)
            fade = (RlComplex){gains.re[i], gains.im[i]};
        const RlComplex faded =
            rl_complex_multiply(rl_complex_scale(fade, rl_bit_amplitude(use->waveform)), sent[i]);
        pairs[0] = (float)(deviation * pairs[0] + faded.re);
        pairs[1] = (float)(deviation * pairs[1] + faded.im);
    }
}

static void transmit_raw(const RlLinkUse *use, const RlSignal *signal, uint32_t symbols,
                         RlObservation *heard) {
    const size_t per_antenna = 2 * (size_t)symbols;
    heard->raw = true;
    heard->antennas = use->receiver->antennas;
    heard->format.gain = 1;
    heard->format.noise_variance = 0;
    heard->format.gain_varies = false;
    for (uint32_t a = 0; a < heard->antennas; a++)
        draw_noise(use, signal, a, per_antenna, heard->samples + a * per_antenna);
    RlDraws training_noise = rl_draws(rl_link_noise_stream(use, AMPLIFIED_TRAINING_ANTENNA));
    for (uint32_t first = 0; first < symbols; first += RL_GAIN_RUN) {
        const uint32_t count = RL_MIN(RL_GAIN_RUN, symbols - first);
        RlComplex sent[RL_GAIN_RUN];
        for (uint32_t i = 0; i < count; i++)
            sent[i] = rl_modulate_symbol(use->waveform, signal, first + i, &training_noise);
        for (uint32_t a = 0; a < heard->antennas; a++)
            fade_symbols(use, a, first, count, sent,
                         heard->samples + a * per_antenna + 2 * (size_t)first);
    }
}

static void transmit_without_noise(const RlLinkUse *use, const RlSignal *signal,
                                   RlObservation *heard) {
    heard->antennas = 1;
    heard->fades[0] = 1;
    heard->binary = rl_model_is_binary(use->link->model);
    use->link->model->transmit(use, signal, heard);
}

void rl_link_transmit(const RlLinkUse *use, const RlSignal *signal, RlObservation *heard) {
    RL_REQUIRE(use->power > 0);
    *heard = (RlObservation){.format = signal->format, .samples = heard->samples};
    if (signal->format.length == 0)
        return;
    const uint32_t symbols =
        use->waveform->training + rl_waveform_symbols(use->waveform, signal->format.length);
    if (use->meter)
        use->meter->symbols += symbols;
    const bool noisy = rl_model_is_noisy(use->link->model);
    if (!noisy)
        transmit_without_noise(use, signal, heard);
    else if (use->receiver->learns)
        transmit_raw(use, signal, symbols, heard);
    else
        transmit_known(use, signal, symbols, heard);
    rl_observation_copy_gains(use->waveform, heard, 0, signal);
    if (noisy)
        rl_observation_convert(use->waveform, use->receiver->sample_bits, heard);
}
