/// The destination's half of the nested method: layered sum-product over the quantiser's graph and
/// the binning code at once, with its own word as side information.
#pragma once

#include "base/bits.h"
#include "code/matrix.h"

/// For one thread at a time.
typedef struct RlBelief RlBelief;

typedef struct {
    const float *biases;   ///< the destination's own P(0) - P(1) of each symbol's value
    const RlBit *offsets;  ///< for each sum, what was added to it: the dither and the flips
    const RlBit *syndrome; ///< of the quantised word
    double relay_erasure;
} RlNestedEvidence;

/// The matrices must outlive it. No column may have more than RL_BELIEF_MAX_DEGREE ones in both.
enum { RL_BELIEF_MAX_DEGREE = 48 };
RlBelief *rl_belief_create(const RlMatrix *ldgm, const RlMatrix *binning);
void rl_belief_destroy(RlBelief *belief);

/// Iterates until `quantised` has the syndrome, and returns whether it has. It gives up after
/// `limit` iterations, or sooner if its beliefs stop growing.
bool rl_belief_decode(RlBelief *belief, const RlNestedEvidence *evidence, uint32_t limit,
                      RlBit *quantised, uint32_t *iterations);
