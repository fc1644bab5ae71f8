/// The summed inputs, over their shape, are mu * shape * x plus noise of variance 2 mu, where mu is
/// their summed reliability.
#include "phy/amplifier.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "phy/combiner.h"
#include "phy/demapper.h"
#include "phy/forwarding.h"

static const double FAINTEST = 1e-30;

static double mean_of(const float *values, size_t count) {
    enum { LANES = 8 };
    double sums[LANES] = {0};
    size_t done = 0;
    for (; done + LANES <= count; done += LANES)
        for (size_t lane = 0; lane < LANES; lane++)
            sums[lane] += values[done + lane];
    double sum = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        sum += sums[lane] + (done + lane < count ? values[done + lane] : 0);
    return sum / (double)count;
}

RlCombined rl_combine_slot(const RlReceiver *receiver, const RlWaveform *waveform,
                           const RlObservation *heard, float *matched, float *reliabilities) {
    const size_t count = rl_waveform_values(waveform, heard->format.length);
    RlCombiner combiner;
    rl_combiner_start(&combiner, receiver, waveform, heard);
    RlCombined combined = {matched, combiner.varies ? reliabilities : NULL, combiner.reliability};
    memset(matched, 0, count * sizeof *matched);
    if (combiner.varies)
        memset(reliabilities, 0, count * sizeof *reliabilities);
    for (unsigned z = 0; z < 2; z++) {
        const RlShapedPart part = rl_shaped_part(waveform, heard->format, z);
        rl_combiner_add(&combiner, part, matched + part.first,
                        combiner.varies ? reliabilities + part.first : NULL);
    }
    if (heard->format.decisions == RL_NO_DECISIONS)
        return combined;
    // What came through a relay's decisions counts as if it had come over one Gaussian link.
    const double link = combiner.varies ? mean_of(reliabilities, count) : combiner.reliability;
    rl_receiver_llrs(receiver, waveform, heard, matched);
    return (RlCombined){matched, NULL, rl_forwarded_reliability(heard->format, link)};
}

RL_VECTORISED static void add_scaled(float *restrict sum, const float *restrict values,
                                     float factor, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * values[i];
}

/// Sets the samples to `scale` times the sum of the inputs over their shape.
static void sum_inputs(const RlWaveform *waveform, const RlCombined *inputs, uint32_t input_count,
                       uint32_t first, double scale, RlSignal *signal) {
    memset(signal->samples, 0, rl_waveform_values(waveform, signal->format.length) * sizeof(float));
    for (const RlCombined *input = inputs; input < inputs + input_count; input++) {
        for (unsigned z = 0; z < 2; z++) {
            const RlShapedPart part = rl_shaped_part(waveform, signal->format, z);
            add_scaled(signal->samples + part.first, input->matched + first + part.first,
                       (float)(scale / part.amplitude), part.count);
        }
    }
}

/// As in a real amplifier, the noise is the same throughout the slot, and the signal rises and
/// falls with the fade. `steady` is the reliability of the inputs that do not vary.
RL_VECTORISED static void amplify_varying(const RlWaveform *waveform, const RlCombined *inputs,
                                          uint32_t input_count, uint32_t first, double steady,
                                          double amplitude, RlSignal *signal) {
    const size_t count = rl_waveform_values(waveform, signal->format.length);
    float *samples = signal->samples;
    float *mu = samples + count;
    for (size_t i = 0; i < count; i++)
        mu[i] = (float)(steady + FAINTEST);
    double mean = 0;
    for (unsigned z = 0; z < 2; z++) {
        const RlShapedPart part = rl_shaped_part(waveform, signal->format, z);
        if (part.count == 0)
            continue;
        const float energy = part.amplitude * part.amplitude;
        for (const RlCombined *input = inputs; input < inputs + input_count; input++)
            if (input->reliabilities)
                add_scaled(mu + part.first, input->reliabilities + first + part.first, 1 / energy,
                           part.count);
        mean += mean_of(mu + part.first, part.count) * energy * part.count / (double)count;
    }
    const double deviation = amplitude / sqrt(mean / 2 + 1);
    sum_inputs(waveform, inputs, input_count, first, deviation * M_SQRT1_2, signal);
    const float per_mean = (float)(1 / sqrt(mean));
    for (size_t i = 0; i < count; i++) {
        const float root = sqrtf(mu[i]);
        samples[i] /= root;
        mu[i] = root * per_mean;
    }
    signal->format.gain = (float)(deviation * sqrt(mean / 2));
    signal->format.noise_variance = (float)(deviation * deviation);
    signal->format.gain_varies = true;
}

void rl_amplify(const RlWaveform *waveform, const RlCombined *inputs, uint32_t input_count,
                uint32_t first, double amplitude, RlSignal *signal) {
    double mu = 0;
    bool varies = false;
    for (const RlCombined *input = inputs; input < inputs + input_count; input++) {
        mu += input->reliabilities ? 0 : input->reliability;
        varies |= input->reliabilities != NULL;
    }
    if (varies) {
        amplify_varying(waveform, inputs, input_count, first, mu, amplitude, signal);
        return;
    }
    const double scale = mu > FAINTEST ? 1 / sqrt(mu * mu + 2 * mu) * amplitude : 0;
    signal->format.gain = (float)(scale * mu);
    signal->format.noise_variance = (float)(scale * scale * 2 * mu);
    sum_inputs(waveform, inputs, input_count, first, scale, signal);
}
