#include "phy/rls.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

void rl_rls_start(RlRls *rls, uint32_t antennas, RlRlsSettings settings) {
    rls->antennas = antennas;
    rls->decay = sqrt(settings.forgetting);
    memset(rls->root, 0, antennas * sizeof rls->root[0]);
    for (uint32_t a = 0; a < antennas; a++)
        rls->root[a][a].re = sqrt(settings.delta);
}

void rl_rls_update(RlRls *rls, const RlComplex *received, RlComplex sent) {
    const uint32_t count = rls->antennas;
    RlComplex fresh[RL_MAX_ANTENNAS + 1];
    memcpy(fresh, received, count * sizeof *fresh);
    fresh[count] = sent;
    for (uint32_t a = 0; a < count; a++) {
        // The rotation that folds fresh[a] into the diagonal, which stays real.
        RlComplex *row = rls->root[a];
        const double kept = rls->decay * row[a].re;
        const double length = sqrt(kept * kept + rl_complex_power(fresh[a]));
        const double cosine = length > 0 ? kept / length : 1;
        const RlComplex sine = rl_complex_scale(fresh[a], length > 0 ? 1 / length : 0);
        row[a].re = length;
        for (uint32_t b = a + 1; b <= count; b++) {
            const RlComplex old = rl_complex_scale(row[b], rls->decay);
            row[b] = rl_complex_add(rl_complex_scale(old, cosine),
                                    rl_complex_multiply(rl_complex_conjugate(sine), fresh[b]));
            fresh[b] = rl_complex_add(rl_complex_scale(fresh[b], cosine),
                                      rl_complex_multiply(rl_complex_scale(sine, -1), old));
        }
    }
}

void rl_rls_weights(const RlRls *rls, RlComplex *weights) {
    const uint32_t count = rls->antennas;
    for (uint32_t a = count; a-- > 0;) {
        const RlComplex *row = rls->root[a];
        const RlComplex known = rl_combine(weights + a + 1, row + a + 1, count - a - 1);
        const RlComplex rest = rl_complex_add(row[count], rl_complex_scale(known, -1));
        // A direction that has been forgotten down to rounding error gets no weight.
        const bool forgotten = !(row[a].re > 1e-14 * rls->root[0][0].re);
        weights[a] = rl_complex_scale(rest, forgotten ? 0 : 1 / row[a].re);
    }
}
