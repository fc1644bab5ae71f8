#include "plan/operations/compress/margins.h"

#include <math.h>

#include "base/memory.h"

double rl_erasure_allowance(double unknown, uint32_t symbols) {
    // The count of unknown bits varies, and a random system needs a few spare equations.
    const double deviation = sqrt(unknown * (1 - unknown) / symbols);
    return RL_MIN(unknown + 3.6 * deviation + 8.0 / symbols, 1);
}

double rl_syndrome_allowance(RlErasures erasures, uint32_t symbols) {
    return rl_erasure_allowance((1 - erasures.relay) * erasures.direct, symbols);
}

double rl_quantiser_load(double relay_erasure, uint32_t symbols) {
    const double surplus = RL_MIN(1.1 / sqrt(symbols), relay_erasure / 2);
    return (2 - relay_erasure + surplus) / 2;
}

RlBinningDemand rl_binning_demand(const RlLdgm *ldgm, const RlDegrees *lambda, RlErasures erasures,
                                  uint32_t symbols) {
    // A biased erasure flag is less like an erasure channel than the analysis assumes, and what it
    // tells varies more from frame to frame.
    const double spread = RL_MIN(1 / sqrt(symbols), 0.05);
    const double trust = 1 - fabs(1 - 2 * erasures.relay) * (0.015 + 2.5 * spread);
    const RlSideInformation side = rl_side_information(erasures);
    const RlSideInformation trusted = {trust * side.alone, trust * side.given_other};

    // The gap is widest where decoding rests on the few checks of high degree, and closes at 1.
    RlBinningDemand demand;
    for (unsigned point = 0; point < RL_BINNING_POINTS; point++) {
        const double x = (double)point / RL_BINNING_POINTS;
        demand.given[point] = rl_binning_answer(ldgm, trusted, lambda, x);
        demand.needed[point] = x + 0.85 * spread * (1 - x) * (1 + 20 * x * x);
    }
    return demand;
}
