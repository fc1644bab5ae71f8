/// What a relay's codes must have in hand at a finite length. `relaylab design` and the scheme's
/// defaults both work to these margins, whose constants come from simulation.
#pragma once

#include "plan/operations/compress/ensembles.h"

/// The share of `symbols` bits that an erasure code should be able to recover by elimination, if
/// each is unknown with probability `unknown`.
double rl_erasure_allowance(double unknown, uint32_t symbols);

/// The same for the syndrome method's code: the bits that only the relay has.
double rl_syndrome_allowance(RlErasures erasures, uint32_t symbols);

/// The share of the quantiser's sums that it should be able to meet: the paper's Iyc, with a
/// surplus that costs as many bits as the flips that it saves.
double rl_quantiser_load(double relay_erasure, uint32_t symbols);

/// Bits of degree 2 would save 0.007 bits for each symbol, but they slow decoding down, and with
/// checks of degree 2 they form light code words.
enum { RL_BINNING_BIT_DEGREE = 3, RL_BINNING_MAX_CHECK_DEGREE = 60 };

/// The constraints of eq. 15: at each point, the checks must turn the information `given` by the
/// bits into at least `needed`.
enum { RL_BINNING_POINTS = 200 };
typedef struct {
    double given[RL_BINNING_POINTS], needed[RL_BINNING_POINTS];
} RlBinningDemand;

RlBinningDemand rl_binning_demand(const RlLdgm *ldgm, const RlDegrees *lambda, RlErasures erasures,
                                  uint32_t symbols);
