/// A receiver that knows the fades combines at maximal ratio. That comes before an amplifier's
/// noise is counted, because every antenna has that same noise.
#include "phy/combiner.h"

#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "phy/bpsk.h"
#include "phy/observation.h"

/// The weight of a link without noise: beyond any other, but finite.
static const double CERTAIN = 1e15;

void rl_combiner_start(RlCombiner *combiner, const RlReceiver *receiver, const RlWaveform *waveform,
                       const RlObservation *heard) {
    const RlSignalFormat format = heard->format;
    combiner->waveform = waveform;
    combiner->heard = heard;
    combiner->per_antenna = rl_antenna_samples(waveform, format.length, heard->raw);
    combiner->varies = heard->fades_vary || format.gain_varies;
    if (heard->raw) {
        const RlChannelEstimate *estimate = &combiner->estimate;
        combiner->estimate = rl_estimate_channel(receiver, waveform, heard, combiner->per_antenna);
        combiner->weight = estimate->variance > 0 ? 2 * estimate->gain / estimate->variance : 0;
        combiner->reliability = combiner->weight * estimate->gain;
        return;
    }
    double power = 0;
    for (uint32_t a = 0; a < heard->antennas; a++)
        power += (double)heard->fades[a] * heard->fades[a];
    const double variance = power * format.noise_variance + heard->noise_variance;
    combiner->weight = 2 * format.gain / RL_MAX(variance, 2 / CERTAIN);
    combiner->reliability = combiner->weight * format.gain * power;
}

static void combine_steady(const RlCombiner *combiner, RlShapedPart part, bool overwrite,
                           float *matched) {
    const RlObservation *heard = combiner->heard;
    for (uint32_t a = 0; a < heard->antennas; a++)
        rl_bpsk_kernels(rl_simd_level())
            ->add_weighted(heard->samples + a * combiner->per_antenna + part.first,
                           (float)(combiner->weight * heard->fades[a] * part.amplitude), part.count,
                           overwrite && a == 0, matched);
}

static void add_learnt(const RlCombiner *combiner, RlShapedPart part, float *matched) {
    const uint32_t dimensions = rl_waveform_dimensions(combiner->waveform);
    RlComplex output = {0};
    for (uint32_t i = 0; i < part.count; i++) {
        const uint32_t index = part.first + i;
        const bool imaginary = index % dimensions != 0;
        if (i == 0 || !imaginary) {
            RlComplex received[RL_MAX_ANTENNAS];
            rl_gather_antennas(combiner->heard, combiner->per_antenna,
                               combiner->waveform->training + index / dimensions, received);
            output = rl_combine(combiner->estimate.weights, received, combiner->heard->antennas);
        }
        const double value =
            combiner->weight * part.amplitude * (imaginary ? output.im : output.re);
        matched[i] += (float)RL_MAX(-CERTAIN, RL_MIN(CERTAIN, value));
    }
}

enum { CHUNK = 256 };

/// For at most CHUNK values.
RL_KERNEL_PART void add_varying(const RlCombiner *combiner, RlShapedPart part,
                                float *restrict matched, float *restrict reliability) {
    const RlObservation *heard = combiner->heard;
    float sum[CHUNK] = {0};
    float power[CHUNK] = {0};
    for (uint32_t a = 0; a < heard->antennas; a++) {
        const float *samples = heard->samples + a * combiner->per_antenna + part.first;
        const size_t to_fades = heard->antennas * combiner->per_antenna;
        for (size_t i = 0; i < part.count; i++) {
            const float fade = heard->fades_vary ? samples[to_fades + i] : heard->fades[a];
            sum[i] += fade * samples[i];
            power[i] += fade * fade;
        }
    }
    const float *gains = rl_observation_gains(combiner->waveform, heard, 0);
    const float amplitude = heard->format.gain * part.amplitude;
    const float relay_noise = heard->format.noise_variance;
    const float link_noise = RL_MAX(heard->noise_variance, (float)(2 / CERTAIN));
    for (size_t i = 0; i < part.count; i++) {
        const float gain = gains ? amplitude * gains[part.first + i] : amplitude;
        const float weight = 2 * gain / (power[i] * relay_noise + link_noise);
        matched[i] += weight * sum[i];
        power[i] *= weight * gain;
    }
    for (size_t i = 0; reliability && i < part.count; i++)
        reliability[i] += power[i];
}

RL_VECTORISED void rl_combiner_add(const RlCombiner *combiner, RlShapedPart part, float *matched,
                                   float *reliability) {
    if (combiner->varies) {
        for (uint32_t done = 0; done < part.count; done += CHUNK)
            add_varying(combiner, rl_part_within(part, part.first + done, CHUNK), matched + done,
                        reliability ? reliability + done : NULL);
        return;
    }
    if (combiner->heard->raw)
        add_learnt(combiner, part, matched);
    else
        combine_steady(combiner, part, false, matched);
    const float each = (float)(combiner->reliability * part.amplitude * part.amplitude);
    for (size_t i = 0; reliability && i < part.count; i++)
        reliability[i] += each;
}

void rl_combiner_write(const RlCombiner *combiner, RlShapedPart part, float *matched) {
    if (combiner->varies || combiner->heard->raw) {
        memset(matched, 0, part.count * sizeof *matched);
        rl_combiner_add(combiner, part, matched, NULL);
    } else {
        combine_steady(combiner, part, true, matched);
    }
}
