#include "plan/operations/compress/solvability.h"

static const double NONE_LEFT = 1e-6;

/// The share of the bits' messages that are still erased where peeling stops.
static double erased_at_rest(const RlLdpc *code, double unknown) {
    double erased = unknown, before = 2;
    while (erased > NONE_LEFT && erased < before * (1 - 1e-6)) {
        before = erased;
        const double from_checks = 1 - rl_degrees_over_edges(&code->rho, 1 - erased);
        erased = unknown * rl_degrees_over_edges(&code->lambda, from_checks);
    }
    return erased;
}

bool rl_ldpc_peels(const RlLdpc *code, double unknown) {
    return erased_at_rest(code, unknown) <= NONE_LEFT;
}

bool rl_ldpc_solves(const RlLdpc *code, double unknown) {
    const double erased = erased_at_rest(code, unknown);
    if (erased <= NONE_LEFT)
        return true;
    const double others_known = rl_degrees_over_edges(&code->rho, 1 - erased);
    const double with_none = rl_degrees_over_nodes(&code->rho, 1 - erased);
    const double with_one = erased * others_known / rl_degrees_nodes_per_edge(&code->rho);
    return rl_ldpc_redundancy(code) * (1 - with_none - with_one) >=
           unknown * rl_degrees_over_nodes(&code->lambda, 1 - others_known);
}
