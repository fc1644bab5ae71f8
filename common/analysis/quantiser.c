#include "analysis/quantiser.h"

#include <math.h>

#include "analysis/information.h"
#include "base/exact_math.h"
#include "base/memory.h"

/// Below the first SNR a link counts as absent, and above the second as perfect.
static const double LOWEST_SNR = 1e-9, HIGHEST_SNR = 100;

/// Of a table's grid.
enum { LOWEST_DB = -30, STEPS_PER_DB = 4 };

static const double LEAST_PROBABILITY = 1e-300;

static double clamped(double snr) {
    return RL_MIN(RL_MAX(snr, LOWEST_SNR), HIGHEST_SNR);
}

static double gaussian_density(double x) {
    return rl_exp(-x * x / 2) / sqrt(2 * M_PI);
}

/// For x >= 0: by the power series near 0, and by Laplace's continued fraction farther out.
static double upper_tail(double x) {
    if (x < 3) {
        double sum = 0, term = x;
        for (int odd = 3; term > 1e-17 * sum; odd += 2) {
            sum += term;
            term *= x * x / odd;
        }
        return 0.5 - gaussian_density(x) * sum;
    }
    double fraction = x;
    for (int i = 40; i > 0; i--)
        fraction = x + i / fraction;
    return gaussian_density(x) / fraction;
}

double rl_gaussian_tail(double x) {
    return x < 0 ? 1 - upper_tail(-x) : upper_tail(x);
}

/// The probability between two standard normal values, from the tail that keeps its digits.
static double probability_between(double low, double high) {
    return low > -high ? rl_gaussian_tail(low) - rl_gaussian_tail(high)
                       : rl_gaussian_tail(-high) - rl_gaussian_tail(-low);
}

RlQuantisedChannel rl_quantised_channel(RlQuantiser quantiser, double snr) {
    const unsigned levels = quantiser.levels;
    const double mean = 4 * clamped(snr), sigma = sqrt(2 * mean), t = quantiser.threshold;
    const double boundaries[][RL_MAX_QUANTISER_LEVELS + 1] = {
        {INFINITY, 0, -INFINITY}, {INFINITY, t, -t, -INFINITY}, {INFINITY, t, 0, -t, -INFINITY}};
    RlQuantisedChannel channel = {.levels = levels};
    for (unsigned i = 0; i < levels; i++) {
        const double *above = &boundaries[levels - 2][i];
        const double p = probability_between((above[1] - mean) / sigma, (above[0] - mean) / sigma);
        channel.probability[i] = RL_MAX(p, LEAST_PROBABILITY);
    }
    for (unsigned i = 0; i < levels; i++)
        channel.llr[i] = rl_ln(channel.probability[i]) - rl_ln(channel.probability[levels - 1 - i]);
    return channel;
}

/// ln(1 + e^x)
static double softplus(double x) {
    const double small = rl_exp(-fabs(x));
    return RL_MAX(x, 0) + (small < 1e-5 ? small * (1 - small / 2) : rl_ln(1 + small));
}

/// The mean of ln(1 + e^-(llr + L)) over the LLRs L of a bit 0 at `snr`, by the trapezoidal rule.
static double mean_loss(double llr, double snr) {
    if (snr < LOWEST_SNR)
        return softplus(-llr);
    const double mean = 4 * snr, sigma = sqrt(2 * mean), step = RL_MIN(0.7, 1 / sigma);
    const int nodes = (int)(7 / step);
    double sum = 0;
    for (int i = -nodes; i <= nodes; i++)
        sum += gaussian_density(i * step) * softplus(-(llr + mean + sigma * i * step));
    return sum * step;
}

/// The LLR that adds as much equivocation in either of two levels, which are given by their LLRs.
/// In the best quantiser it is the boundary between them.
static double balanced_boundary(double upper, double lower, double side_snr) {
    return rl_ln((mean_loss(-upper, side_snr) - mean_loss(-lower, side_snr)) /
                 (mean_loss(lower, side_snr) - mean_loss(upper, side_snr)));
}

RlQuantiser rl_quantiser_design(unsigned levels, double snr, double side_snr) {
    // Stronger side information hardly moves the threshold, and its losses are too small to
    // compare.
    side_snr = RL_MIN(side_snr, 6);
    RlQuantiser quantiser = {levels, 0};
    double low = 0, high = 2 * sqrt(8 * clamped(snr));
    for (int step = 0; levels > 2 && step < 24; step++) {
        quantiser.threshold = (low + high) / 2;
        const RlQuantisedChannel channel = rl_quantised_channel(quantiser, snr);
        const double balanced = balanced_boundary(channel.llr[0], channel.llr[1], side_snr);
        *(quantiser.threshold < balanced ? &low : &high) = quantiser.threshold;
    }
    return quantiser;
}

static double threshold_at(RlQuantiserTable *table, unsigned levels, int step) {
    if (table->thresholds[step] == 0) {
        const double snr = rl_from_db(LOWEST_DB + (double)step / STEPS_PER_DB);
        const double side_snr = rl_bpsk_snr_for(table->side_information);
        table->thresholds[step] = (float)rl_quantiser_design(levels, snr, side_snr).threshold;
    }
    return table->thresholds[step];
}

RlQuantiser rl_quantiser_look_up(RlQuantiserTable *table, unsigned levels, double snr,
                                 double side_information) {
    if (levels == 2)
        return (RlQuantiser){levels, 0};
    if (table->side_information != side_information)
        *table = (RlQuantiserTable){.side_information = side_information};
    const double steps = (rl_to_db(clamped(snr)) - LOWEST_DB) * STEPS_PER_DB;
    const double place = RL_MAX(0, RL_MIN(steps, RL_QUANTISER_GRID - 1));
    const int step = RL_MIN((int)place, RL_QUANTISER_GRID - 2);
    const double low = threshold_at(table, levels, step);
    const double high = threshold_at(table, levels, step + 1);
    return (RlQuantiser){levels, low + (place - step) * (high - low)};
}
