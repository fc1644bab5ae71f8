#include "plan/operations/compress/defaults.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "decode/inactivation.h"
#include "plan/operations/compress/margins.h"
#include "plan/operations/compress/solvability.h"

enum { MAX_SUM_DEGREE = 160, MAX_LDGM_DEGREE = 10 };

/// Eq. 9 holds with equality for load * lambda(x) = 1 - (1 - x)^(1 / (degree - 1)). This takes that
/// series' terms, from degree 2 on, until they add up to 1. Returns what is still missing then.
static double expand_series(double load, uint32_t degree, double shares[MAX_SUM_DEGREE - 1]) {
    const double exponent = 1.0 / (degree - 1);
    double term = exponent / load, missing = 1;
    for (uint32_t power = 1; power < MAX_SUM_DEGREE; power++) {
        missing -= shares[power - 1] = RL_MIN(term, missing);
        term *= (power - exponent) / (power + 1);
    }
    return missing;
}

RlLdgm rl_default_ldgm(double relay_erasure, uint32_t symbols) {
    const double load = rl_quantiser_load(relay_erasure, symbols);
    double shares[MAX_SUM_DEGREE - 1];
    uint32_t degrees[MAX_SUM_DEGREE - 1];
    for (uint32_t i = 0; i < RL_COUNT(degrees); i++)
        degrees[i] = i + 2;
    // A higher degree leaves fewer bits in no sum that counts, but makes the series longer.
    uint32_t degree = MAX_LDGM_DEGREE;
    while (degree > 3 && expand_series(load, degree, shares) > 0)
        degree--;
    const double missing = expand_series(load, degree, shares);
    shares[RL_COUNT(shares) - 1] += missing;
    return (RlLdgm){rl_degrees_rounded(degrees, shares, RL_COUNT(shares)), degree};
}

/// Checks of five degrees come close to the linear program's best.
enum { KINDS = 5 };
typedef struct {
    uint32_t degrees[KINDS];
    double shares[KINDS];
} Mixture;

/// What a check of each kind answers at each point of the demand.
typedef struct {
    double at[RL_BINNING_POINTS][KINDS];
} Answers;

static double checks_per_edge(const Mixture *mixture) {
    double sum = 0;
    for (unsigned i = 0; i < KINDS; i++)
        sum += mixture->shares[i] / mixture->degrees[i];
    return sum;
}

/// Moves as little of the last share to the one before as meets the demand, if any amount does.
static bool meet_demand(Mixture *mixture, const Answers *answers, const RlBinningDemand *demand) {
    double *shares = mixture->shares, moved = 0;
    for (unsigned point = 0; point < RL_BINNING_POINTS; point++) {
        const double *answer = answers->at[point];
        const double gain = answer[KINDS - 2] - answer[KINDS - 1];
        double lack = demand->needed[point];
        for (unsigned i = 0; i < KINDS; i++)
            lack -= shares[i] * answer[i];
        if (lack > shares[KINDS - 1] * gain)
            return false;
        if (lack > moved * gain)
            moved = lack / gain;
    }
    shares[KINDS - 2] += moved;
    shares[KINDS - 1] -= moved;
    return true;
}

/// Searches a grid of the shares of degrees 2 and `low` for a mixture better than `best`.
static void search_shares(uint32_t low, uint32_t high, const RlBinningDemand *demand,
                          Mixture *best) {
    enum { STEPS = 200 };
    const Mixture kinds = {.degrees = {1, 2, low, high, RL_BINNING_MAX_CHECK_DEGREE}};
    Answers answers;
    for (unsigned point = 0; point < RL_BINNING_POINTS; point++)
        for (unsigned i = 0; i < KINDS; i++)
            answers.at[point][i] = rl_power(demand->given[point], kinds.degrees[i] - 1);
    // Only checks of degree 1 answer when nothing is known yet.
    const double start = demand->needed[0], step = (1 - start) / STEPS;
    for (unsigned twos = 0; twos < STEPS; twos++) {
        for (unsigned lows = 0; twos + lows < STEPS; lows += 2) {
            Mixture mixture = kinds;
            memcpy(mixture.shares,
                   (double[]){start, twos * step, lows * step, 0, (STEPS - twos - lows) * step},
                   sizeof mixture.shares);
            if (checks_per_edge(&mixture) >= checks_per_edge(best))
                break;
            if (meet_demand(&mixture, &answers, demand) &&
                checks_per_edge(&mixture) < checks_per_edge(best))
                *best = mixture;
        }
    }
}

RlLdpc rl_default_binning(const RlLdgm *ldgm, RlErasures erasures, uint32_t symbols) {
    const RlDegrees lambda =
        rl_degrees_rounded(&(uint32_t){RL_BINNING_BIT_DEGREE}, &(double){1}, 1);
    const RlBinningDemand demand = rl_binning_demand(ldgm, &lambda, erasures, symbols);
    Mixture best = {{1, 2, 3, 4, 5}, {1}};
    for (uint32_t low = 3; low <= 7; low++)
        for (uint32_t high = 8; high <= 20; high += high / 4)
            search_shares(low, high, &demand, &best);
    return (RlLdpc){lambda, rl_degrees_rounded(best.degrees, best.shares, KINDS)};
}

bool rl_default_binning_falls_short(RlErasures erasures, uint32_t symbols) {
    // From simulation. The analysis is closest for an unbiased erasure flag, and is furthest off
    // for one that is mostly set.
    return erasures.relay != 0.5 && symbols > (erasures.relay <= 0.65 ? 100000 : RL_SHORT_WORD);
}

RlLdpc rl_enlarged_binning(const RlLdgm *ldgm, RlErasures erasures) {
    return rl_default_binning(ldgm, erasures, RL_SHORT_WORD);
}

static RlLdpc syndrome_code(double redundancy) {
    // The heavy bits let peeling start, and leave under 2% of the checks without an unknown bit.
    const RlDegrees lambda =
        rl_degrees_rounded((uint32_t[]){2, 3, 14}, (double[]){0.12, 0.46, 0.42}, 3);
    const double wanted = redundancy * rl_degrees_nodes_per_edge(&lambda);
    // Two neighbouring degrees give any number of checks for each edge.
    const uint32_t low = (uint32_t)(1 / wanted);
    const double share = (wanted * (low + 1) - 1) * low;
    return (RlLdpc){
        lambda, rl_degrees_rounded((uint32_t[]){low, low + 1}, (double[]){share, 1 - share}, 2)};
}

static double usual_redundancy(RlErasures erasures, uint32_t symbols) {
    return RL_MAX(rl_syndrome_allowance(erasures, symbols), 0.002);
}

RlLdpc rl_default_syndrome_code(RlErasures erasures, uint32_t symbols) {
    return syndrome_code(usual_redundancy(erasures, symbols));
}

/// The share of the bits that only the relay has, in a frame so many deviations above the mean.
static double unknown_share(RlErasures erasures, uint32_t symbols, double deviations) {
    const double mean = (1 - erasures.relay) * erasures.direct;
    return RL_MIN(mean + deviations * sqrt(mean * (1 - mean) / symbols), 1);
}

/// Whether a code finds the `unknown` share of bits, and peels once the share `given` is guessed.
static bool suffices(double redundancy, double unknown, double given) {
    if (unknown > 0.99) // the matrix is then about square, and more often singular than not
        return false;
    RlLdpc code = syndrome_code(redundancy);
    const bool found = rl_ldpc_solves(&code, unknown) && rl_ldpc_peels(&code, unknown - given);
    rl_ldpc_release(&code);
    return found;
}

bool rl_default_syndrome_falls_short(RlErasures erasures, uint32_t symbols, double source_rate) {
    // A short word may lose a frame now and then, and a long one 1 in 200.
    const double deviations = symbols > RL_SHORT_WORD ? 2.6 : 0;
    const double spare_checks = RL_MAX(1 - erasures.relay * erasures.direct - source_rate, 0);
    // A well-chosen guess helps peeling as much as three random bits, or more.
    return !suffices(usual_redundancy(erasures, symbols),
                     unknown_share(erasures, symbols, deviations) - spare_checks,
                     3.0 * RL_MAX_GUESSES / symbols);
}

RlLdpc rl_enlarged_syndrome_code(RlErasures erasures, uint32_t symbols) {
    const double unknown = unknown_share(erasures, symbols, 4.5);
    double redundancy = usual_redundancy(erasures, symbols);
    while (redundancy < 1 && !suffices(redundancy, unknown, (double)RL_MAX_GUESSES / symbols))
        redundancy *= 1.002;
    return redundancy < 1 ? syndrome_code(redundancy) : rl_identity_binning();
}

RlLdpc rl_identity_binning(void) {
    return (RlLdpc){rl_degrees_rounded(&(uint32_t){1}, &(double){1}, 1),
                    rl_degrees_rounded(&(uint32_t){1}, &(double){1}, 1)};
}
