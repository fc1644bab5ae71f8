#include "phy/demapper.h"

#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "phy/estimator.h"
#include "phy/forwarding.h"

/// The weight of a link without noise: beyond any other, but finite.
static const double CERTAIN = 1e15;

RL_VECTORISED static void add_weighted(const float *restrict samples, float weight, size_t count,
                                       float *restrict llr) {
    for (size_t i = 0; i < count; i++)
        llr[i] += weight * samples[i];
}

/// Maximal-ratio combining. It comes before an amplifier's noise is counted, because every antenna
/// has that same noise.
static double known_llrs(const RlWaveform *waveform, const RlObservation *heard, float *llr) {
    const RlSignalFormat format = heard->format;
    double power = 0;
    for (uint32_t a = 0; a < heard->antennas; a++)
        power += (double)heard->fades[a] * heard->fades[a];
    const double variance = power * format.noise_variance + heard->noise_variance;
    const double weight = 2 * format.gain / RL_MAX(variance, 2 / CERTAIN);
    for (uint32_t a = 0; a < heard->antennas; a++) {
        for (unsigned z = 0; z < 2; z++) {
            const RlShapedPart part = rl_shaped_part(waveform, format, z);
            add_weighted(heard->samples + (size_t)a * format.length + part.first,
                         (float)(weight * heard->fades[a] * part.amplitude), part.count,
                         llr + part.first);
        }
    }
    return weight * format.gain * power;
}

static double learnt_llrs(const RlReceiver *receiver, const RlWaveform *waveform,
                          const RlObservation *heard, float *llr) {
    const RlSignalFormat format = heard->format;
    const size_t per_antenna = rl_antenna_samples(waveform, format.length, true);
    const RlChannelEstimate estimate = rl_estimate_channel(receiver, waveform, heard, per_antenna);
    const double weight = estimate.variance > 0 ? 2 * estimate.gain / estimate.variance : 0;
    const RlShapedPart parts[] = {rl_shaped_part(waveform, format, 0),
                                  rl_shaped_part(waveform, format, 1)};
    for (uint32_t bit = 0, symbol = waveform->training; bit < format.length; symbol++) {
        RlComplex received[RL_MAX_ANTENNAS];
        rl_gather_antennas(heard, per_antenna, symbol, received);
        const RlComplex output = rl_combine(estimate.weights, received, heard->antennas);
        for (uint32_t i = 0; i < waveform->bits_per_symbol && bit < format.length; i++, bit++) {
            const double value =
                weight * parts[bit >= parts[1].first].amplitude * (i ? output.im : output.re);
            llr[bit] += (float)RL_MAX(-CERTAIN, RL_MIN(CERTAIN, value));
        }
    }
    return weight * estimate.gain;
}

/// Through a relay that sends its decisions, unshaped.
static double forwarded_llrs(const RlObservation *heard, float *llr) {
    enum { CHUNK = 256 };
    const RlSignalFormat format = heard->format;
    double power = 0;
    for (uint32_t a = 0; a < heard->antennas; a++)
        power += (double)heard->fades[a] * heard->fades[a];
    const double variance = power * format.noise_variance + heard->noise_variance;
    const double weight = 2 * format.gain / RL_MAX(variance, 2 / CERTAIN);
    const double reliability = weight * format.gain * power;
    for (size_t first = 0; first < format.length; first += CHUNK) {
        const size_t count = RL_MIN(CHUNK, format.length - first);
        float direct[CHUNK] = {0};
        for (uint32_t a = 0; a < heard->antennas; a++)
            add_weighted(heard->samples + (size_t)a * format.length + first,
                         (float)(weight * heard->fades[a]), count, direct);
        rl_forwarded_llrs(format, reliability, count, direct);
        add_weighted(direct, 1, count, llr + first);
    }
    return rl_forwarded_reliability(format, reliability);
}

double rl_receiver_add_llrs(const RlReceiver *receiver, const RlWaveform *waveform,
                            const RlObservation *heard, float *llr) {
    if (heard->format.decisions != RL_NO_DECISIONS)
        return forwarded_llrs(heard, llr);
    return heard->raw ? learnt_llrs(receiver, waveform, heard, llr)
                      : known_llrs(waveform, heard, llr);
}

double rl_receiver_llrs(const RlReceiver *receiver, const RlWaveform *waveform,
                        const RlObservation *heard, float *llr) {
    memset(llr, 0, heard->format.length * sizeof *llr);
    return rl_receiver_add_llrs(receiver, waveform, heard, llr);
}
