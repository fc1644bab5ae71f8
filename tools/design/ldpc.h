/// Degree distributions for a code with one check degree (the compress-forward paper's eq. 6).
#pragma once

#include "base/error.h"
#include "plan/operations/compress/ensembles.h"

/// An erasure link, or BPSK in Gaussian noise.
typedef struct {
    bool gaussian;
    double erasure;
    double esn0; ///< as a power ratio
} RlDesignChannel;

/// In bits.
double rl_design_capacity(RlDesignChannel channel);

/// The distribution of highest rate on which iterative decoding converges: exactly for erasures,
/// and by EXIT curves for noise. With `check_degree` 0, the best check degree. The caller releases
/// it.
bool rl_design_ldpc(RlDesignChannel channel, uint32_t check_degree, uint32_t max_degree,
                    RlLdpc *ldpc, RlError *error);

/// The checks for each bit with which elimination recovers a share `allowance` of the bits.
double rl_redundancy_for_elimination(double allowance);

/// A code of `n` bits with that `redundancy`, for inactivation decoding. Its bits of degree 2 are
/// few enough to lie on one chain, and within that it peels as far as any. The caller releases it.
RlLdpc rl_design_for_elimination(double redundancy, uint32_t n);

/// The highest erasure rate at which peeling a long code of the ensemble succeeds.
double rl_peeling_threshold(const RlLdpc *ldpc);
