/// The combiner: from what all antennas got to two numbers for each real value x that was sent. Its
/// log-likelihood is matched * x / 2 - reliability * x^2 / 4. So for x = 1 or -1 the first is the
/// LLR, and the second the mean size of that. Both add up over slots that carry the same values.
#pragma once

#include "phy/estimator.h"

typedef struct {
    const RlWaveform *waveform;
    const RlObservation *heard;
    size_t per_antenna;         ///< floats
    bool varies;                ///< the reliability differs from value to value
    double weight, reliability; ///< if it does not; both are before shaping
    RlChannelEstimate estimate; ///< of a raw observation
} RlCombiner;

/// It borrows the waveform and the observation, which has one sender.
void rl_combiner_start(RlCombiner *combiner, const RlReceiver *receiver, const RlWaveform *waveform,
                       const RlObservation *heard);

/// Adds the two numbers for each value of `part` to arrays that begin at the part's first value.
/// `reliability` may be NULL.
void rl_combiner_add(const RlCombiner *combiner, RlShapedPart part, float *matched,
                     float *reliability);

/// The first number alone, in place of what `matched` holds.
void rl_combiner_write(const RlCombiner *combiner, RlShapedPart part, float *matched);
