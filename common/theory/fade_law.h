/// The distribution of a fading link's SNR over its mean, summed over the receiver's antennas.
#pragma once

#include "phy/fading.h"

/// A gamma distribution or, with a direct path, a noncentral chi-square one.
typedef struct {
    double shape;  ///< m times the antennas; 0 if nothing fades
    double direct; ///< Rice's K times the antennas
} RlFadeLaw;

static inline RlFadeLaw rl_fade_law(RlFading fading, uint32_t antennas) {
    return (RlFadeLaw){fading.m * antennas, fading.rice_k * antennas};
}

/// One over its variance: the shape of the gamma distribution that spreads as much.
double rl_fade_steadiness(RlFadeLaw law);

/// The gain is above this with a probability of less than 1e-13.
double rl_fade_highest(RlFadeLaw law);

/// The probability that the gain is below `gain`, to a small relative error however deep that is.
double rl_fade_below(RlFadeLaw law, double gain);

/// The density of the gain's logarithm.
double rl_fade_density_of_log(RlFadeLaw law, double gain);
