#include "phy/estimator.h"

#include "base/memory.h"
#include "phy/modulator.h"

static void measure_residual(const RlWaveform *waveform, const RlObservation *heard,
                             size_t per_antenna, RlChannelEstimate *estimate) {
    double correlation = 0;
    double energy = 0;
    for (uint32_t t = 0; t < waveform->training; t++) {
        RlComplex received[RL_MAX_ANTENNAS];
        rl_gather_antennas(heard, per_antenna, t, received);
        const RlComplex output = rl_combine(estimate->weights, received, heard->antennas);
        const RlComplex sent = rl_training_signs(waveform, t);
        correlation += output.re * sent.re + output.im * sent.im;
        energy += output.re * output.re + (sent.im != 0 ? output.im * output.im : 0);
    }
    const double values = (double)waveform->training * rl_waveform_dimensions(waveform);
    const double spare = (double)waveform->training - heard->antennas;
    estimate->gain = correlation / values;
    // A fit of L weights to K symbols leaves a residual (K - L) / K of the best combiner's, and
    // does K / (K - L) worse than that on new symbols. Without spare symbols it says nothing.
    const double optimism = waveform->training / RL_MAX(spare, 1);
    const double residual =
        (energy / values - estimate->gain * estimate->gain) * optimism * optimism;
    const double square = estimate->gain * estimate->gain;
    estimate->variance =
        spare >= 1 ? RL_MAX(residual, 1e-9 * square) : RL_MAX(residual, square / 2);
}

RlChannelEstimate rl_estimate_channel(const RlReceiver *receiver, const RlWaveform *waveform,
                                      const RlObservation *heard, size_t per_antenna) {
    RlRls rls;
    rl_rls_start(&rls, heard->antennas, receiver->rls);
    for (uint32_t t = 0; t < waveform->training; t++) {
        RlComplex received[RL_MAX_ANTENNAS];
        rl_gather_antennas(heard, per_antenna, t, received);
        rl_rls_update(&rls, received,
                      rl_complex_scale(rl_training_signs(waveform, t), rl_bit_amplitude(waveform)));
    }
    RlChannelEstimate estimate;
    rl_rls_weights(&rls, estimate.weights);
    measure_residual(waveform, heard, per_antenna, &estimate);
    return estimate;
}
