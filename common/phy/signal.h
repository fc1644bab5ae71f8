/// What goes into a link, and what comes out of it, in one slot of one frame.
#pragma once

#include <stdbool.h>

#include "base/bits.h"
#include "base/bounds.h"
#include "base/random.h"

typedef struct {
    uint64_t number;  ///< from 0, at every point
    uint32_t attempt; ///< a frame that is sent again meets new fades and noise
    uint32_t point;   ///< of the sweep; no random draw depends on it
} RlFrameId;

/// In place of a slot's number, for draws that belong to the whole frame.
enum { RL_PHASE_STREAM = 0xff, RL_BIAS_STREAM = 0xfe };

static inline RlStream rl_frame_stream(uint64_t key, RlFrameId frame, uint32_t slot,
                                       uint32_t antenna) {
    return (RlStream){key, frame.number, frame.attempt << 16 | slot << 8 | antenna};
}

/// How a transmission is put on the air. Its receivers know it.
typedef struct {
    uint32_t bits_per_symbol; ///< 1 for BPSK, 2 for QPSK, and 4, 6 or 8 for QAM
    uint32_t training;        ///< known symbols before every slot
    /// A shaped slot has one amplitude for its first `boosted_bits`, and another for the rest.
    uint32_t boosted_bits;
    float boosted_amplitude, other_amplitude;
} RlWaveform;

/// The symbols that carry `bits`, without training.
static inline uint32_t rl_waveform_symbols(const RlWaveform *waveform, uint32_t bits) {
    return (bits + waveform->bits_per_symbol - 1) / waveform->bits_per_symbol;
}

static inline bool rl_waveform_is_qam(const RlWaveform *waveform) {
    return waveform->bits_per_symbol > 2;
}

/// The real dimensions of a symbol that carry bits. Each has a mean power of 1.
static inline uint32_t rl_waveform_dimensions(const RlWaveform *waveform) {
    return waveform->bits_per_symbol > 1 ? 2 : 1;
}

/// The real values that carry `bits`: one for each bit or, with QAM, two for each symbol.
static inline uint32_t rl_waveform_values(const RlWaveform *waveform, uint32_t bits) {
    return rl_waveform_is_qam(waveform) ? 2 * rl_waveform_symbols(waveform, bits) : bits;
}

/// Whether a signal holds the true bits, or a relay's unchecked decisions on them.
typedef enum { RL_NO_DECISIONS, RL_HARD_DECISIONS, RL_SOFT_DECISIONS } RlDecisions;

/// Value i of a slot is gain * shape[i] * x[i], where x is 1 for a bit 0 and -1 for a 1, or a
/// level of QAM, plus Gaussian noise. Only an amplifier's slot has noise. With `decisions`, x is
/// the relay's estimate.
typedef struct {
    uint32_t length; ///< in bits; 0 for silence
    bool shaped;
    float gain;
    float noise_variance;
    RlDecisions decisions;
    float reliability; ///< of the LLRs behind the decisions; see phy/forwarding.h
    /// An amplifier heard a fade change. The samples are followed by a factor on `gain` for each.
    bool gain_varies;
} RlSignalFormat;

/// The holder owns the buffer, of which there is one.
typedef struct {
    RlSignalFormat format;
    RlBit *bits;
    float *samples; ///< in place of bits: an amplifier's, or soft decisions
} RlSignal;

/// The holder owns the buffer, which phy/observation.h describes.
typedef struct {
    RlSignalFormat format;
    RlSignalFormat second; ///< of a second sender; see phy/superposition.h. Usually silent
    uint32_t antennas;
    /// If set, the samples are complex, a pair for each training and data symbol, and nothing here
    /// tells of a fade or a noise level. If not, they are one real for each value.
    bool raw;
    float fades[RL_MAX_ANTENNAS]; ///< amplitudes
    float noise_variance;         ///< the link's, in each sample
    float *samples;
    bool binary;          ///< the samples are 1, -1 or 0 for each bit, whatever the modulation
    bool fades_vary;      ///< within the slot; they follow the samples, and `fades` is not set
    uint32_t sample_bits; ///< 8 or 16 if a converter has rounded the samples; otherwise 0
    float step;           ///< of that converter
} RlObservation;

static inline RlSignalFormat rl_format_of_bits(uint32_t length) {
    return (RlSignalFormat){.length = length, .gain = 1};
}

/// The floats that one antenna has of a slot of `bits`.
static inline size_t rl_antenna_samples(const RlWaveform *waveform, uint32_t bits, bool raw) {
    return raw && bits > 0 ? 2 * ((size_t)waveform->training + rl_waveform_symbols(waveform, bits))
                           : rl_waveform_values(waveform, bits);
}

/// A stretch of a slot's values with one amplitude. Every slot has two, of which the first may be
/// empty.
typedef struct {
    uint32_t first, count;
    float amplitude;
} RlShapedPart;

static inline RlShapedPart rl_shaped_part(const RlWaveform *waveform, RlSignalFormat format,
                                          unsigned index) {
    const uint32_t values = rl_waveform_values(waveform, format.length);
    const uint32_t most = format.shaped ? rl_waveform_values(waveform, waveform->boosted_bits) : 0;
    const uint32_t boosted = most < values ? most : values;
    if (index == 0)
        return (RlShapedPart){0, boosted, waveform->boosted_amplitude};
    return (RlShapedPart){boosted, values - boosted, format.shaped ? waveform->other_amplitude : 1};
}

/// The overlap of a part with the `most` values from `first`. It may be empty.
static inline RlShapedPart rl_part_within(RlShapedPart part, uint32_t first, uint32_t most) {
    const uint32_t start = first > part.first ? first : part.first;
    const uint32_t end =
        first + most < part.first + part.count ? first + most : part.first + part.count;
    return (RlShapedPart){start, end > start ? end - start : 0, part.amplitude};
}
