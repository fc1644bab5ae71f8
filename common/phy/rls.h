/// The space-time recursive least squares combiner. After K symbols its weights c minimise
///     sum over j of forgetting^(K - j) |sent_j - c^T received_j|^2 + forgetting^K delta |c|^2.
/// It updates a triangular square root of the correlation matrix by rotations. The usual recursion
/// on the inverse gives the same weights, but blows up at high SNR or with a short memory.
#pragma once

#include <stdint.h>

#include "base/bounds.h"
#include "phy/complex.h"

typedef struct {
    double forgetting;
    double delta;
} RlRlsSettings;

typedef struct {
    uint32_t antennas;
    double decay;
    RlComplex root[RL_MAX_ANTENNAS][RL_MAX_ANTENNAS + 1]; ///< the last column is the right side
} RlRls;

void rl_rls_start(RlRls *rls, uint32_t antennas, RlRlsSettings settings);
void rl_rls_update(RlRls *rls, const RlComplex *received, RlComplex sent);
void rl_rls_weights(const RlRls *rls, RlComplex *weights);

/// c^T r.
static inline RlComplex rl_combine(const RlComplex *weights, const RlComplex *received,
                                   uint32_t antennas) {
    RlComplex sum = {0, 0};
    for (uint32_t a = 0; a < antennas; a++)
        sum = rl_complex_add(sum, rl_complex_multiply(weights[a], received[a]));
    return sum;
}
