#include "phy/channel.h"

#include "base/memory.h"
#include "phy/modulator.h"

/// A stream beside the antennas' own.
enum { AMPLIFIED_TRAINING_ANTENNA = 0xff };

enum { METER_STEP = 61 };

size_t rl_observation_capacity(const RlWaveform *waveform, const RlReceiver *receiver,
                               uint32_t bits) {
    return receiver->antennas * rl_antenna_samples(waveform, bits, receiver->learns) +
           RL_RANDOM_GROUP;
}

/// Meters a few of the values, at places that move from frame to frame. `noise` is standard normal.
static void measure_noise(const RlLinkUse *use, const RlSignal *signal, const float *noise) {
    RlLinkMeter *meter = use->meter;
    const double fade = rl_link_fade_power(use, 0);
    const uint32_t step = RL_MIN(signal->format.length, METER_STEP);
    for (uint32_t i = (uint32_t)(use->frame.number % step); i < signal->format.length; i += step) {
        const double sent = rl_modulate_value(use->waveform, signal, i);
        meter->signal_energy += fade * sent * sent;
        meter->noise_energy += noise[i] * noise[i] / rl_link_esn0(use);
    }
}

static void draw_noise(const RlLinkUse *use, const RlSignal *signal, uint32_t antenna, size_t count,
                       float *noise) {
    use->random->gaussians(rl_link_noise_stream(use, antenna), count, noise);
    if (use->meter && antenna == 0)
        measure_noise(use, signal, noise);
}

/// With the phase known and taken out, the two bits of a QPSK symbol are two BPSK uses of the link,
/// each with half of the energy.
static void transmit_known(const RlLinkUse *use, const RlSignal *signal, RlObservation *heard) {
    const size_t length = signal->format.length;
    heard->antennas = use->receiver->antennas;
    heard->noise_variance = (float)(use->waveform->bits_per_symbol / (2 * rl_link_esn0(use)));
    for (uint32_t a = 0; a < heard->antennas; a++) {
        float *samples = heard->samples + a * length;
        heard->fades[a] = (float)sqrt(rl_link_fade_power(use, a));
        draw_noise(use, signal, a, length, samples);
        rl_modulate_onto_noise(use->waveform, signal, heard->fades[a], sqrtf(heard->noise_variance),
                               samples);
    }
}

static void transmit_raw(const RlLinkUse *use, const RlSignal *signal, RlObservation *heard) {
    const RlWaveform *waveform = use->waveform;
    const size_t count = rl_antenna_samples(waveform, signal->format.length, true);
    const double deviation = sqrt(1 / (2 * rl_link_esn0(use)));
    heard->raw = true;
    heard->antennas = use->receiver->antennas;
    heard->format.gain = 1;
    heard->format.noise_variance = 0;
    RlComplex fades[RL_MAX_ANTENNAS];
    for (uint32_t a = 0; a < heard->antennas; a++) {
        fades[a] = rl_complex_scale(rl_link_fade(use, a), rl_bit_amplitude(waveform));
        draw_noise(use, signal, a, count, heard->samples + a * count);
    }
    RlDraws training_noise = rl_draws(rl_link_noise_stream(use, AMPLIFIED_TRAINING_ANTENNA));
    for (uint32_t symbol = 0; symbol < count / 2; symbol++) {
        const RlComplex sent = rl_modulate_symbol(waveform, signal, symbol, &training_noise);
        for (uint32_t a = 0; a < heard->antennas; a++) {
            const RlComplex faded = rl_complex_multiply(fades[a], sent);
            float *pair = heard->samples + a * count + 2 * (size_t)symbol;
            pair[0] = (float)(deviation * pair[0] + faded.re);
            pair[1] = (float)(deviation * pair[1] + faded.im);
        }
    }
}

static void transmit_without_noise(const RlLinkUse *use, const RlSignal *signal,
                                   RlObservation *heard) {
    heard->antennas = 1;
    heard->fades[0] = 1;
    use->link->model->transmit(use, signal, heard->samples);
}

void rl_link_transmit(const RlLinkUse *use, const RlSignal *signal, RlObservation *heard) {
    RL_REQUIRE(use->power > 0);
    *heard = (RlObservation){.format = signal->format, .samples = heard->samples};
    if (signal->format.length == 0)
        return;
    if (use->meter)
        use->meter->symbols +=
            use->waveform->training + rl_waveform_symbols(use->waveform, signal->format.length);
    if (!rl_model_is_noisy(use->link->model))
        transmit_without_noise(use, signal, heard);
    else if (use->receiver->learns)
        transmit_raw(use, signal, heard);
    else
        transmit_known(use, signal, heard);
}
