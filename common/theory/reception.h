/// How one bit arrives at a receiver, and how much that tells.
#pragma once

#include "theory/fade_law.h"

/// For a share of the bits a compressing relay tells its own decision, whose LLR has this size.
typedef struct {
    float share, worth;
} RlSigns;

enum { RL_MOST_GRADES = 3 };

/// Through Gaussian noise, through an erasure channel, through a binary symmetric one and through a
/// relay's quantiser, all at once. Usually most of them tell nothing.
typedef struct {
    double snr;     ///< Es/N0 for each real value, as a power ratio; infinite on an ideal link
    double erasure; ///< 1 where there is no erasure link
    /// If it has a shape, the SNR is the mean of one that changes from bit to bit.
    RlFadeLaw fast_fades;
    double crossover;
    uint32_t votes;  ///< the copies that met that crossover
    uint32_t grades; ///< of `signs`
    RlSigns signs[RL_MOST_GRADES];
} RlReception;

static inline RlReception rl_in_noise(double snr) {
    return (RlReception){.snr = snr, .erasure = 1};
}

static inline RlReception rl_with_erasures(double erasure) {
    return (RlReception){.erasure = erasure};
}

#define RL_NOT_HEARD rl_in_noise(0)

static inline bool rl_is_heard(RlReception reception) {
    return reception.snr > 0 || reception.erasure < 1 || reception.votes > 0 ||
           reception.grades > 0;
}

/// Whether all that is not erased has Gaussian LLRs.
static inline bool rl_is_gaussian(RlReception reception) {
    return reception.fast_fades.shape == 0 && reception.votes == 0 && reception.grades == 0;
}

/// Adds another copy of the bit, whose SNR counts `energy` times. A sum of unequal fast fades gets
/// the gamma distribution of its mean and variance, and of two unequal crossovers, or two relays'
/// signs, one becomes the Gaussian noise of the same capacity. All else is exact.
void rl_reception_combine(RlReception *all, const RlReception *copy, double energy);

/// One state of the channel, in which the LLR is `offset` plus that of a Gaussian channel.
typedef void RlStateVisitor(void *context, double probability, double snr, double offset);

/// Visits the states of a bit that is not known through the erasure link. Their probabilities add
/// up to 1.
void rl_reception_visit(RlReception reception, RlStateVisitor *visit, void *context);

/// In bits.
double rl_reception_equivocation(RlReception reception);

/// The Es/N0 of the Gaussian channel that carries as much information.
double rl_equivalent_snr(RlReception reception);
