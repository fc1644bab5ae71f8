#include "plan/operations/compress/ensembles.h"

#include <math.h>
#include <stdio.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "config/number.h"

static const double SHARE_UNITS = 1e6;

void rl_ldpc_release(RlLdpc *ldpc) {
    free(ldpc->lambda.shares);
    free(ldpc->rho.shares);
    *ldpc = (RlLdpc){0};
}

RlDegrees rl_degrees_rounded(const uint32_t *degrees, const double *shares, size_t count) {
    RlDegrees rounded = {0};
    // Rounding the running sum, and not each share, keeps the total at 1.
    double due = 0, given = 0, total = 0;
    for (size_t i = 0; i < count; i++) {
        due += shares[i] * SHARE_UNITS;
        const double units = floor(due + 0.5) - given;
        if (units < 1)
            continue;
        given += units;
        total += units / SHARE_UNITS;
        *RL_APPEND(rounded.shares, rounded.count) =
            (RlDegreeShare){degrees[i], units / SHARE_UNITS};
    }
    // As the topology's reader does, so that what is printed reads back to the last bit.
    for (size_t i = 0; i < rounded.count; i++)
        rounded.shares[i].share /= total;
    return rounded;
}

json_t *rl_degrees_json(const RlDegrees *degrees) {
    json_t *map = json_object();
    for (size_t i = 0; i < degrees->count; i++) {
        char degree[16];
        snprintf(degree, sizeof degree, "%u", degrees->shares[i].degree);
        const double units = floor(degrees->shares[i].share * SHARE_UNITS + 0.5);
        json_object_set_new(map, degree, rl_json_number(units / SHARE_UNITS));
    }
    return map;
}

json_t *rl_ldpc_json(const RlLdpc *ldpc) {
    return json_pack("{so so}", "lambda", rl_degrees_json(&ldpc->lambda), "rho",
                     rl_degrees_json(&ldpc->rho));
}

json_t *rl_ldgm_json(const RlLdgm *ldgm) {
    return json_pack("{so si}", "lambda", rl_degrees_json(&ldgm->lambda), "degree",
                     (int)ldgm->degree);
}

double rl_ldpc_redundancy(const RlLdpc *ldpc) {
    return rl_degrees_nodes_per_edge(&ldpc->rho) / rl_degrees_nodes_per_edge(&ldpc->lambda);
}

double rl_ldgm_rate(const RlLdgm *ldgm) {
    return 2 / (ldgm->degree * rl_degrees_nodes_per_edge(&ldgm->lambda));
}

double rl_power(double x, uint32_t exponent) {
    double power = 1;
    for (; exponent > 0; exponent /= 2, x *= x)
        power *= exponent % 2 ? x : 1;
    return power;
}

double rl_degrees_over_edges(const RlDegrees *degrees, double x) {
    double sum = 0;
    for (size_t i = 0; i < degrees->count; i++)
        sum += degrees->shares[i].share * rl_power(x, degrees->shares[i].degree - 1);
    return sum;
}

double rl_degrees_over_nodes(const RlDegrees *degrees, double x) {
    double sum = 0;
    for (size_t i = 0; i < degrees->count; i++) {
        const RlDegreeShare *share = &degrees->shares[i];
        sum += share->share / share->degree * rl_power(x, share->degree);
    }
    return sum / rl_degrees_nodes_per_edge(degrees);
}

double rl_binary_entropy(double p) {
    return p > 0 && p < 1 ? -(p * rl_ln(p) + (1 - p) * rl_ln(1 - p)) / rl_ln(2) : 0;
}

double rl_relay_equivocation(RlErasures erasures) {
    return rl_binary_entropy(erasures.relay) + (1 - erasures.relay) * erasures.direct;
}

RlSideInformation rl_side_information(RlErasures erasures) {
    // The first bit says whether the relay's symbol is erased. If it is, the second is a coin.
    const double first = 1 - rl_binary_entropy(erasures.relay);
    const double second = (1 - erasures.direct) * (1 - rl_binary_entropy(erasures.relay / 2));
    const double both = 2 - erasures.relay - rl_relay_equivocation(erasures);
    const double alone = (first + second) / 2;
    return (RlSideInformation){alone, both - alone};
}

double rl_ldgm_answer(const RlLdgm *ldgm, RlSideInformation side, double to_sums) {
    double sum = 0;
    for (size_t i = 0; i < ldgm->lambda.count; i++) {
        const RlDegreeShare *share = &ldgm->lambda.shares[i];
        const double others = rl_power(to_sums, share->degree - 1);
        sum += share->share * others *
               (side.alone + (side.given_other - side.alone) * others * to_sums);
    }
    return sum;
}

double rl_ldgm_extrinsic(const RlLdgm *ldgm, RlSideInformation side, double prior) {
    double from_sums = 0, before = -1;
    for (unsigned round = 0; round < 10000 && from_sums > before + 1e-10; round++) {
        before = from_sums;
        const double to_sums = 1 - (1 - prior) * rl_power(1 - from_sums, ldgm->degree - 1);
        from_sums = rl_ldgm_answer(ldgm, side, to_sums);
    }
    return 1 - rl_power(1 - from_sums, ldgm->degree);
}

double rl_binning_answer(const RlLdgm *ldgm, RlSideInformation side, const RlDegrees *lambda,
                         double from_checks) {
    const double prior = 1 - rl_degrees_over_nodes(lambda, 1 - from_checks);
    return 1 - (1 - rl_ldgm_extrinsic(ldgm, side, prior)) *
                   rl_degrees_over_edges(lambda, 1 - from_checks);
}
