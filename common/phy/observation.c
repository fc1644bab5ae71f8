#include "phy/observation.h"

#include <math.h>
#include <string.h>

#include "base/float_bits.h"
#include "base/memory.h"

typedef int16_t UnalignedShort __attribute__((aligned(1), may_alias));

RlObservationLayout rl_observation_layout(const RlWaveform *waveform, const RlObservation *heard) {
    const uint32_t bits = heard->format.length;
    RlObservationLayout layout = {
        .gains = {heard->format.gain_varies ? rl_waveform_values(waveform, bits) : 0,
                  heard->second.gain_varies ? heard->second.length : 0}};
    if (heard->second.length > 0) {
        layout.samples = 2 * (size_t)heard->antennas * rl_waveform_symbols(waveform, bits);
        layout.fades = heard->fades_vary ? 2 * layout.samples : 4 * (size_t)heard->antennas;
    } else if (heard->binary) {
        layout.samples = bits;
    } else {
        layout.samples = heard->antennas * rl_antenna_samples(waveform, bits, heard->raw);
        layout.fades = heard->fades_vary ? layout.samples : 0;
    }
    return layout;
}

static size_t start_of_gains(RlObservationLayout layout, unsigned sender) {
    return layout.samples + layout.fades + sender * layout.gains[0];
}

const float *rl_observation_gains(const RlWaveform *waveform, const RlObservation *heard,
                                  unsigned sender) {
    if (!(sender ? heard->second : heard->format).gain_varies)
        return NULL;
    return heard->samples + start_of_gains(rl_observation_layout(waveform, heard), sender);
}

void rl_observation_copy_gains(const RlWaveform *waveform, RlObservation *heard, unsigned sender,
                               const RlSignal *signal) {
    const RlObservationLayout layout = rl_observation_layout(waveform, heard);
    const size_t count = layout.gains[sender];
    if (count > 0)
        memcpy(heard->samples + start_of_gains(layout, sender), signal->samples + count,
               count * sizeof(float));
}

double rl_observation_fade_power(const RlWaveform *waveform, const RlObservation *heard) {
    const RlObservationLayout layout = rl_observation_layout(waveform, heard);
    const float *fades = heard->fades_vary ? heard->samples + layout.samples : heard->fades;
    const size_t count = heard->fades_vary ? layout.fades : heard->antennas;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (double)fades[i] * fades[i];
    return heard->fades_vary ? sum * heard->antennas / (double)count : sum;
}

/// Level n stands for n + 1/2 steps. The sum is positive, so that the cast rounds down.
RL_KERNEL_PART int32_t level_of(float sample, float per_step) {
    return (int32_t)(sample * per_step + 32768.0F) - 32768;
}

RL_KERNEL_PART float sample_of(int32_t level, float step) {
    return ((float)level + 0.5F) * step;
}

RL_VECTORISED void rl_observation_convert(const RlWaveform *waveform, uint32_t sample_bits,
                                          RlObservation *heard) {
    if (sample_bits != 8 && sample_bits != 16)
        return;
    const size_t count = rl_observation_layout(waveform, heard).samples;
    float *restrict samples = heard->samples;
    // Positive floats are in the order of their bits.
    uint32_t peak = rl_float_bits(1e-30F);
    for (size_t i = 0; i < count; i++)
        peak = RL_MAX(peak, rl_float_bits(samples[i]) & 0x7fffffff);
    const float step = rl_float_from_bits(peak) / ((float)(1U << (sample_bits - 1)) - 0.5F);
    const float per_step = 1 / step;
    for (size_t i = 0; i < count; i++)
        samples[i] =
            copysignf(sample_of((int32_t)(fabsf(samples[i]) * per_step), step), samples[i]);
    heard->sample_bits = sample_bits;
    heard->step = step;
    if (!heard->raw)
        heard->noise_variance += step * step / 12;
}

static size_t sample_bytes(const RlObservation *heard) {
    return heard->binary ? 1 : heard->sample_bits > 0 ? heard->sample_bits / 8 : sizeof(float);
}

static size_t side_bytes(RlObservationLayout layout) {
    return (layout.fades + layout.gains[0] + layout.gains[1]) * sizeof(float);
}

size_t rl_observation_bytes(const RlWaveform *waveform, const RlObservation *heard) {
    const RlObservationLayout layout = rl_observation_layout(waveform, heard);
    return layout.samples * sample_bytes(heard) + side_bytes(layout);
}

RL_VECTORISED void rl_observation_pack(const RlWaveform *waveform, const RlObservation *heard,
                                       uint8_t *bytes) {
    const RlObservationLayout layout = rl_observation_layout(waveform, heard);
    const float *restrict samples = heard->samples;
    uint8_t *restrict out = bytes;
    const float per_step = heard->sample_bits > 0 ? 1 / heard->step : 0;
    if (heard->binary)
        for (size_t i = 0; i < layout.samples; i++)
            out[i] = (uint8_t)(int32_t)samples[i];
    else if (heard->sample_bits == 8)
        for (size_t i = 0; i < layout.samples; i++)
            out[i] = (uint8_t)level_of(samples[i], per_step);
    else if (heard->sample_bits == 16)
        for (size_t i = 0; i < layout.samples; i++)
            ((UnalignedShort *)out)[i] = (int16_t)level_of(samples[i], per_step);
    else
        memcpy(out, samples, layout.samples * sizeof *samples);
    memcpy(out + layout.samples * sample_bytes(heard), samples + layout.samples,
           side_bytes(layout));
}

RL_VECTORISED void rl_observation_unpack(const RlWaveform *waveform, const uint8_t *bytes,
                                         RlObservation *heard) {
    const RlObservationLayout layout = rl_observation_layout(waveform, heard);
    float *restrict samples = heard->samples;
    const float step = heard->step;
    if (heard->binary)
        for (size_t i = 0; i < layout.samples; i++)
            samples[i] = (int8_t)bytes[i];
    else if (heard->sample_bits == 8)
        for (size_t i = 0; i < layout.samples; i++)
            samples[i] = sample_of((int8_t)bytes[i], step);
    else if (heard->sample_bits == 16)
        for (size_t i = 0; i < layout.samples; i++)
            samples[i] = sample_of(((const UnalignedShort *)bytes)[i], step);
    else
        memcpy(samples, bytes, layout.samples * sizeof *samples);
    memcpy(samples + layout.samples, bytes + layout.samples * sample_bytes(heard),
           side_bytes(layout));
}
