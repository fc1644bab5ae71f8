#include "plan/operations/compress/curves.h"

RlEbpPoint rl_ldgm_ebp(const RlLdgm *ldgm, RlErasures erasures, double x) {
    const double unknown = 1 - rl_ldgm_answer(ldgm, rl_side_information(erasures), x);
    return (RlEbpPoint){.from_binning = 1 - (1 - x) / rl_power(unknown, ldgm->degree - 1),
                        .from_ldgm = 1 - rl_power(unknown, ldgm->degree)};
}

RlEbpPoint rl_binning_ebp(const RlLdpc *binning, double x) {
    const double unknown = 1 - rl_degrees_over_edges(&binning->rho, x);
    return (RlEbpPoint){.from_binning = 1 - rl_degrees_over_nodes(&binning->lambda, unknown),
                        .from_ldgm =
                            1 - (1 - x) / rl_degrees_over_edges(&binning->lambda, unknown)};
}
