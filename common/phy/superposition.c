#include "phy/superposition.h"

#include "base/float_math.h"
#include "phy/forwarding.h"
#include "phy/modulator.h"
#include "phy/observation.h"

/// Symbols that are demapped together.
enum { CHUNK = 64 };

/// A symbol has four real dimensions: the first sender's two, and then the second's.
enum { DIMENSIONS = 4, HYPOTHESES = 1 << DIMENSIONS };

static const float CERTAIN = 1e15F;

size_t rl_superposed_capacity(const RlReceiver *receiver, uint32_t symbols, bool may_vary) {
    const size_t antennas = receiver->antennas;
    const size_t fades_and_gains = may_vary ? 4 * (antennas + 1) * symbols : 4 * antennas;
    return 2 * antennas * symbols + fades_and_gains + RL_RANDOM_GROUP;
}

static uint64_t joint_noise_key(const RlLinkUse uses[2]) {
    const uint64_t a = uses[0].link->noise_key;
    const uint64_t b = uses[1].link->noise_key;
    return rl_random_key(rl_random_key(RL_MIN(a, b), "together") + RL_MAX(a, b), "noise");
}

/// One antenna's fades for one sender, in units of the noise: a pair, or a pair for each symbol.
static void draw_fades(const RlLinkUse *use, uint32_t antenna, bool vary, uint32_t symbols,
                       float *fades) {
    const double scale = sqrt(2 * rl_link_esn0(use)) * rl_bit_amplitude(use->waveform);
    if (!vary) {
        const RlComplex fade = rl_complex_scale(rl_link_fade(use, antenna), scale);
        fades[0] = (float)fade.re;
        fades[1] = (float)fade.im;
        return;
    }
    RlGains gains;
    for (uint32_t done = 0; done < symbols; done += gains.count) {
        gains.first = use->waveform->training + done;
        gains.count = RL_MIN(RL_GAIN_RUN, symbols - done);
        rl_link_gains(use, antenna, &gains);
        for (uint32_t i = 0; i < gains.count; i++, fades += 2) {
            fades[0] = (float)(scale * gains.re[i]);
            fades[1] = (float)(scale * gains.im[i]);
        }
    }
}

void rl_link_superpose(const RlLinkUse uses[2], const RlSignal *const signals[2],
                       RlObservation *heard) {
    const uint32_t symbols = rl_waveform_symbols(uses->waveform, signals[0]->format.length);
    const size_t per_antenna = 2 * (size_t)symbols;
    const uint32_t antennas = uses->receiver->antennas;
    RL_REQUIRE(symbols > 0 && !uses->receiver->learns &&
               symbols == rl_waveform_symbols(uses[1].waveform, signals[1]->format.length));
    const bool vary = rl_link_fade_varies(&uses[0], uses[0].waveform->training + symbols) ||
                      rl_link_fade_varies(&uses[1], uses[1].waveform->training + symbols);
    // The noise has variance 1 in each dimension, and the fades carry the links' SNRs.
    *heard = (RlObservation){.format = signals[0]->format,
                             .second = signals[1]->format,
                             .antennas = antennas,
                             .noise_variance = 1,
                             .samples = heard->samples,
                             .fades_vary = vary};
    const uint64_t key = joint_noise_key(uses);
    for (uint32_t a = 0; a < antennas; a++)
        uses->random->gaussians(rl_frame_stream(key, uses->frame, uses->slot, a), per_antenna,
                                heard->samples + a * per_antenna);
    float *fades = heard->samples + antennas * per_antenna;
    for (unsigned sender = 0; sender < 2; sender++) {
        const RlLinkUse *use = &uses[sender];
        const RlWaveform *waveform = use->waveform;
        RL_REQUIRE(rl_model_is_noisy(use->link->model) && !rl_waveform_is_qam(waveform));
        if (use->meter)
            use->meter->symbols += waveform->training + symbols;
        for (uint32_t a = 0; a < antennas; a++, fades += vary ? per_antenna : 2) {
            draw_fades(use, a, vary, symbols, fades);
            float *pair = heard->samples + a * per_antenna;
            for (uint32_t symbol = 0; symbol < symbols; symbol++, pair += 2) {
                const float *fade = fades + (vary ? 2 * (size_t)symbol : 0);
                const RlComplex sent = rl_modulate_symbol(waveform, signals[sender],
                                                          waveform->training + symbol, NULL);
                pair[0] += (float)(fade[0] * sent.re - fade[1] * sent.im);
                pair[1] += (float)(fade[0] * sent.im + fade[1] * sent.re);
            }
        }
        rl_observation_copy_gains(uses->waveform, heard, sender, signals[sender]);
    }
    rl_observation_convert(uses->waveform, uses->receiver->sample_bits, heard);
}

/// Some symbols' log-likelihoods, as x . matched - x . gram x / 2 for the vector x of four signs.
typedef struct {
    float matched[DIMENSIONS][CHUNK];
    float gram[DIMENSIONS][DIMENSIONS][CHUNK];
    float prior[DIMENSIONS][CHUNK]; ///< LLRs
} Likelihoods;

typedef struct {
    const RlWaveform *const *waveforms;
    const RlObservation *heard;
    RlSignalFormat formats[2];
    size_t symbols;
} Slot;

static Slot slot_of(const RlWaveform *const waveforms[2], const RlObservation *heard) {
    RL_REQUIRE(heard->second.length > 0);
    return (Slot){waveforms,
                  heard,
                  {rl_format_as_amplified(heard->format), rl_format_as_amplified(heard->second)},
                  rl_waveform_symbols(waveforms[0], heard->format.length)};
}

static const float *fade_of(const Slot *slot, unsigned sender, uint32_t antenna, size_t symbol) {
    const size_t antennas = slot->heard->antennas;
    const size_t path = antennas * sender + antenna;
    return slot->heard->samples +
           2 * (antennas * slot->symbols +
                (slot->heard->fades_vary ? path * slot->symbols + symbol : path));
}

/// The matched filters of the four dimensions, and their correlations, summed over the antennas.
/// From one symbol to the next, the fades move on by `step` floats.
RL_KERNEL_PART void match(const Slot *slot, size_t first, size_t count, size_t step,
                          Likelihoods *out) {
    const float scale = 1 / sqrtf(slot->heard->noise_variance);
    for (uint32_t a = 0; a < slot->heard->antennas; a++) {
        float re[DIMENSIONS][CHUNK];
        float im[DIMENSIONS][CHUNK];
        for (unsigned d = 0; d < DIMENSIONS; d += 2) {
            const float *fades = fade_of(slot, d / 2, a, first);
            for (size_t i = 0; i < count; i++) {
                re[d][i] = im[d + 1][i] = scale * fades[step * i];
                im[d][i] = scale * fades[step * i + 1];
                re[d + 1][i] = -im[d][i];
            }
        }
        const float *pairs = slot->heard->samples + 2 * (a * slot->symbols + first);
        for (unsigned d = 0; d < DIMENSIONS; d++) {
            for (size_t i = 0; i < count; i++)
                out->matched[d][i] +=
                    scale * (re[d][i] * pairs[2 * i] + im[d][i] * pairs[2 * i + 1]);
            for (unsigned e = 0; e < DIMENSIONS; e++)
                for (size_t i = 0; i < count; i++)
                    out->gram[d][e][i] += re[d][i] * re[e][i] + im[d][i] * im[e][i];
        }
    }
}

/// Averages over Gaussian noise that a sender adds in one dimension (Sherman and Morrison).
RL_KERNEL_PART void allow_for_noise(unsigned noisy, float variance, Likelihoods *out) {
    for (size_t i = 0; i < CHUNK; i++) {
        const float share = variance / (1 + variance * out->gram[noisy][noisy][i]);
        const float kept = share / variance;
        for (unsigned d = 0; d < DIMENSIONS; d++) {
            if (d == noisy)
                continue;
            const float leak = share * out->gram[d][noisy][i];
            out->matched[d][i] -= leak * out->matched[noisy][i];
            for (unsigned e = 0; e < DIMENSIONS; e++)
                if (e != noisy)
                    out->gram[d][e][i] -= leak * out->gram[noisy][e][i];
        }
        out->matched[noisy][i] *= kept;
        for (unsigned d = 0; d < DIMENSIONS; d++)
            out->gram[d][noisy][i] = out->gram[noisy][d][i] = kept * out->gram[noisy][d][i];
    }
}

/// Brings in the amplitude of each sign. A dimension that carries no bit has none, and the one
/// that pads a slot's last symbol has a known sign.
RL_KERNEL_PART void scale_dimension(const Slot *slot, unsigned d, size_t first, Likelihoods *out) {
    const RlSignalFormat format = slot->formats[d / 2];
    const RlWaveform *waveform = slot->waveforms[d / 2];
    const RlShapedPart parts[] = {rl_shaped_part(waveform, format, 0),
                                  rl_shaped_part(waveform, format, 1)};
    const float *gains = rl_observation_gains(slot->waveforms[0], slot->heard, d / 2);
    float amplitudes[CHUNK];
    for (uint32_t i = 0; i < CHUNK; i++) {
        const uint32_t bit = ((uint32_t)first + i) * waveform->bits_per_symbol + d % 2;
        const float shape = bit < parts[0].count ? parts[0].amplitude : parts[1].amplitude;
        amplitudes[i] = bit < format.length ? format.gain * shape : 1;
        if (gains && bit < format.length)
            amplitudes[i] *= gains[bit];
        out->prior[d][i] = bit < format.length ? 0 : CERTAIN;
        out->matched[d][i] *= amplitudes[i];
    }
    for (unsigned e = 0; e < DIMENSIONS; e++) {
        for (size_t i = 0; i < CHUNK; i++)
            out->gram[d][e][i] *= amplitudes[i];
        for (size_t i = 0; i < CHUNK; i++)
            out->gram[e][d][i] *= amplitudes[i];
    }
}

static bool carries_bit(const Slot *slot, unsigned d) {
    return d % 2 < slot->waveforms[d / 2]->bits_per_symbol;
}

RL_KERNEL_PART void find_likelihoods(const Slot *slot, size_t first, size_t count,
                                     Likelihoods *out) {
    memset(out, 0, sizeof *out);
    if (slot->heard->fades_vary)
        match(slot, first, count, 2, out);
    else
        match(slot, first, count, 0, out);
    for (unsigned d = 0; d < DIMENSIONS; d++) {
        const RlSignalFormat format = slot->formats[d / 2];
        if (carries_bit(slot, d) && format.noise_variance > 0)
            allow_for_noise(d, format.noise_variance, out);
    }
    for (unsigned d = 0; d < DIMENSIONS; d++)
        if (carries_bit(slot, d))
            scale_dimension(slot, d, first, out);
}

/// The log-likelihood of the signs that the bits of `hypothesis` give. A sign that agrees with its
/// prior costs nothing, so a certain prior takes no precision from the rest.
RL_KERNEL_PART void find_metric(const Likelihoods *in, unsigned used, unsigned hypothesis,
                                float *restrict metric) {
    memset(metric, 0, CHUNK * sizeof *metric);
    for (unsigned d = 0; d < DIMENSIONS; d++) {
        if (!(used >> d & 1))
            continue;
        const float sign = hypothesis >> d & 1 ? -1 : 1;
        for (size_t i = 0; i < CHUNK; i++)
            metric[i] += sign * in->matched[d][i] + RL_MIN(sign * in->prior[d][i], 0.0F);
        for (unsigned e = 0; e < d; e++) {
            const float product = hypothesis >> e & 1 ? -sign : sign;
            for (size_t i = 0; used >> e & 1 && i < CHUNK; i++)
                metric[i] -= product * in->gram[d][e][i];
        }
    }
}

/// The LLR of the XOR of the bits in the dimensions of `mask`.
RL_KERNEL_PART void marginalise(const float metrics[HYPOTHESES][CHUNK], unsigned used,
                                unsigned mask, float *restrict llr) {
    float best[2][CHUNK];
    float sums[2][CHUNK] = {0};
    for (size_t i = 0; i < CHUNK; i++)
        best[0][i] = best[1][i] = -INFINITY;
    for (unsigned h = 0; h < HYPOTHESES; h++) {
        float *most = best[__builtin_parity(h & mask)];
        for (size_t i = 0; !(h & ~used) && i < CHUNK; i++)
            most[i] = RL_MAX(most[i], metrics[h][i]);
    }
    for (unsigned h = 0; h < HYPOTHESES; h++) {
        const int value = __builtin_parity(h & mask);
        for (size_t i = 0; !(h & ~used) && i < CHUNK; i++)
            sums[value][i] += rl_expf(metrics[h][i] - best[value][i]);
    }
    for (size_t i = 0; i < CHUNK; i++) {
        const float value = best[0][i] - best[1][i] + rl_ln_ratiof(sums[0][i], sums[1][i]);
        llr[i] = RL_MAX(-CERTAIN, RL_MIN(value, CERTAIN));
    }
}

/// The prior of what a sender put on the air, from what is known of the true bits.
RL_KERNEL_PART void set_priors(const Slot *slot, unsigned sender, RlInterference known,
                               size_t first, Likelihoods *out) {
    const RlSignalFormat format = slot->formats[sender];
    const uint32_t per_symbol = slot->waveforms[sender]->bits_per_symbol;
    const size_t start = first * per_symbol;
    const size_t count = RL_MIN(CHUNK * per_symbol, format.length - start);
    float priors[2 * CHUNK];
    for (size_t i = 0; i < count; i++)
        priors[i] = known.llr ? known.llr[start + i] : known.bits[start + i] ? -CERTAIN : CERTAIN;
    if (format.decisions == RL_HARD_DECISIONS)
        rl_forwarded_llrs(format, 0, count, priors);
    for (size_t i = 0; i < count; i++)
        out->prior[2 * sender + (i & (per_symbol - 1))][i >> (per_symbol - 1)] = priors[i];
}

/// The LLRs of the XOR of the bits of the senders in the mask `senders`.
RL_VECTORISED static void demap(const Slot *slot, unsigned senders, RlInterference other,
                                float *llr) {
    const unsigned wanted = senders == 2;
    const uint32_t per_symbol = slot->waveforms[wanted]->bits_per_symbol;
    const uint32_t length = slot->formats[wanted].length;
    const unsigned mask = (senders & 1) | (senders & 2) << 1;
    unsigned used = 0;
    for (unsigned d = 0; d < DIMENSIONS; d++)
        used |= (unsigned)carries_bit(slot, d) << d;
    for (size_t first = 0; first < slot->symbols; first += CHUNK) {
        Likelihoods likelihoods;
        find_likelihoods(slot, first, RL_MIN(CHUNK, slot->symbols - first), &likelihoods);
        if (other.bits || other.llr)
            set_priors(slot, !wanted, other, first, &likelihoods);
        float metrics[HYPOTHESES][CHUNK];
        for (unsigned h = 0; h < HYPOTHESES; h++)
            if (!(h & ~used))
                find_metric(&likelihoods, used, h, metrics[h]);
        for (uint32_t part = 0; part < per_symbol; part++) {
            float found[CHUNK];
            marginalise((const float(*)[CHUNK])metrics, used, mask << part, found);
            for (size_t i = 0, bit = first * per_symbol + part; i < CHUNK && bit < length;
                 i++, bit += per_symbol)
                llr[bit] = found[i];
        }
    }
    for (unsigned sender = 0; sender < 2; sender++)
        if (senders >> sender & 1 && slot->formats[sender].decisions == RL_HARD_DECISIONS)
            rl_forwarded_llrs(slot->formats[sender], 0, length, llr);
}

/// That of a lone sender, whose own noise and errors count.
static double lone_reliability(const Slot *slot, unsigned sender) {
    const RlSignalFormat format = slot->formats[sender];
    double power = 0;
    for (uint32_t a = 0; a < slot->heard->antennas; a++) {
        const float *fade = fade_of(slot, sender, a, 0);
        power += (double)fade[0] * fade[0] + (double)fade[1] * fade[1];
    }
    power /= slot->heard->noise_variance;
    const double link = 2 * power * format.gain * format.gain / (power * format.noise_variance + 1);
    return format.decisions == RL_HARD_DECISIONS ? rl_forwarded_reliability(format, link) : link;
}

double rl_superposed_llrs(const RlWaveform *const waveforms[2], const RlObservation *heard,
                          unsigned wanted, RlInterference other, float *llr) {
    const Slot slot = slot_of(waveforms, heard);
    demap(&slot, 1U << wanted, other, llr);
    const bool steady = !heard->fades_vary && !slot.formats[wanted].gain_varies;
    return steady && other.bits && slot.formats[!wanted].decisions == RL_NO_DECISIONS
               ? lone_reliability(&slot, wanted)
               : INFINITY;
}

void rl_superposed_xor_llrs(const RlWaveform *const waveforms[2], const RlObservation *heard,
                            float *llr) {
    RL_REQUIRE(heard->format.length == heard->second.length &&
               waveforms[0]->bits_per_symbol == waveforms[1]->bits_per_symbol);
    const Slot slot = slot_of(waveforms, heard);
    demap(&slot, 3, (RlInterference){0}, llr);
}
