/// Each of a symbol's up to four bits adds or subtracts one vector. Only the noise in the span of
/// those vectors matters, and the equivocation is a mean over a grid of that noise.
#include "theory/superposed.h"

#include <math.h>

#include "analysis/information.h"
#include "base/memory.h"

enum { MOST_BITS = 4, MOST_POINTS = 1 << MOST_BITS, MOST_NODES = 57 };

/// By the number of dimensions: the grid's nodes in each, and their distance in deviations.
static const struct {
    unsigned nodes;
    double step;
} GRIDS[MOST_BITS + 1] = {{1, 0}, {MOST_NODES, 0.25}, {11, 0.8}, {5, 1.35}, {5, 1.35}};

/// A point that is this many deviations from the true one is never mistaken for it.
static const double FAR = 11;

typedef struct {
    unsigned bits, dimensions;
    double vectors[MOST_BITS][MOST_BITS]; ///< by bit and dimension, in deviations of the noise
} Constellation;

/// By Cholesky's method, from the vectors' inner products.
static Constellation constellation_of(RlSuperposed sum) {
    const unsigned first = sum.bits_per_symbol[0];
    const double cross = 2 * sqrt(sum.snr[0] * sum.snr[1]);
    double products[MOST_BITS][MOST_BITS] = {{0}};
    Constellation points = {.bits = first + sum.bits_per_symbol[1]};
    for (unsigned i = 0; i < points.bits; i++) {
        products[i][i] = 2 * sum.snr[i >= first];
        for (unsigned j = 0; i >= first && j < first; j++)
            products[i][j] = cross * (i - first == j ? sum.correlation.re
                                      : j == 0       ? -sum.correlation.im
                                                     : sum.correlation.im);
    }
    for (unsigned j = 0; j < points.bits; j++) {
        if (products[j][j] <= 1e-11 * sum.snr[j >= first])
            continue;
        const unsigned d = points.dimensions++;
        const double length = sqrt(products[j][j]);
        for (unsigned i = j; i < points.bits; i++) {
            points.vectors[i][d] = products[i][j] / length;
            for (unsigned k = j + 1; k <= i; k++)
                products[i][k] -= points.vectors[i][d] * points.vectors[k][d];
        }
    }
    return points;
}

/// The points near the one that was sent. Their likelihoods, over its, are products of one factor
/// for each dimension.
typedef struct {
    unsigned count;
    unsigned errors[MOST_POINTS]; ///< the bits in which each differs
    double factors[MOST_BITS][MOST_NODES][MOST_POINTS];
    double weights[MOST_NODES];
    unsigned dimensions, nodes;
    const unsigned *wanted; ///< sets of bits, whose XORs are demapped
    unsigned wanted_count;
} Neighbours;

static double node_at(unsigned dimensions, unsigned node) {
    return GRIDS[dimensions].step * (node - (GRIDS[dimensions].nodes - 1) / 2.0);
}

static void find_neighbours(const Constellation *points, unsigned sent, Neighbours *near) {
    near->count = 0;
    for (unsigned errors = 0; errors < 1U << points->bits; errors++) {
        double gap[MOST_BITS] = {0}, squared = 0;
        for (unsigned d = 0; d < points->dimensions; d++) {
            for (unsigned bit = 0; bit < points->bits; bit++)
                gap[d] +=
                    (errors >> bit & 1) * (sent >> bit & 1 ? -2.0 : 2.0) * points->vectors[bit][d];
            squared += gap[d] * gap[d];
        }
        if (squared > FAR * FAR)
            continue;
        for (unsigned d = 0; d < points->dimensions; d++) {
            const double ratio = exp(-gap[d] * GRIDS[points->dimensions].step);
            double factor = exp(-gap[d] * (gap[d] / 2 + node_at(points->dimensions, 0)));
            for (unsigned node = 0; node < near->nodes; node++, factor *= ratio)
                near->factors[d][node][near->count] = factor;
        }
        near->errors[near->count++] = errors;
    }
}

/// Summed over what is wanted, in nats, given the noise in the dimensions before `d`.
static double mean_equivocation(const Neighbours *near, unsigned d, const double *likelihoods) {
    if (d == near->dimensions || d >= MOST_BITS) {
        double product = 1;
        for (unsigned w = 0; w < near->wanted_count; w++) {
            double sums[2] = {0};
            for (unsigned i = 0; i < near->count; i++)
                sums[__builtin_parity(near->errors[i] & near->wanted[w])] += likelihoods[i];
            product *= 1 + sums[1] / sums[0];
        }
        return log(product);
    }
    double mean = 0;
    for (unsigned node = 0; node < near->nodes; node++) {
        double next[MOST_POINTS];
        for (unsigned i = 0; i < near->count; i++)
            next[i] = likelihoods[i] * near->factors[d][node][i];
        mean += near->weights[node] * mean_equivocation(near, d + 1, next);
    }
    return mean;
}

static double equivocation(RlSuperposed sum, RlWantedSignal wanted) {
    const Constellation points = constellation_of(sum);
    const unsigned first = sum.bits_per_symbol[0];
    const unsigned bit = (wanted & RL_FIRST_SIGNAL) | (wanted & RL_SECOND_SIGNAL) >> 1 << first;
    Neighbours near;
    near.dimensions = points.dimensions;
    near.nodes = GRIDS[points.dimensions].nodes;
    near.wanted = (const unsigned[]){bit, bit << 1};
    near.wanted_count = sum.bits_per_symbol[wanted == RL_SECOND_SIGNAL];
    double total = 0, ones[MOST_POINTS];
    for (unsigned node = 0; node < near.nodes; node++)
        total += near.weights[node] = exp(-pow(node_at(points.dimensions, node), 2) / 2);
    for (unsigned node = 0; node < near.nodes; node++)
        near.weights[node] /= total;
    for (unsigned i = 0; i < MOST_POINTS; i++)
        ones[i] = 1;
    // Turning all by half a turn changes nothing, and with two QPSK signals nor does a quarter.
    const unsigned turns = points.bits == MOST_BITS ? 4 : 2;
    double nats = 0;
    for (unsigned sent = 0; sent < 1U << points.bits; sent += turns) {
        find_neighbours(&points, sent, &near);
        nats += near.count > 1 ? mean_equivocation(&near, 0, ones) : 0;
    }
    return nats / M_LN2 * turns / (near.wanted_count << points.bits);
}

double rl_superposed_snr(RlSuperposed sum, RlWantedSignal wanted) {
    const double alone = fmin(wanted & RL_FIRST_SIGNAL ? sum.snr[0] : (double)INFINITY,
                              wanted & RL_SECOND_SIGNAL ? sum.snr[1] : (double)INFINITY);
    // More SNR changes nothing, but rounding would then tell equal signals apart.
    const double scale = fmin(1, 1e6 / fmin(sum.snr[0], sum.snr[1]));
    for (unsigned i = 0; i < 2; i++)
        sum.snr[i] = fmin(scale * sum.snr[i], 1e9);
    // In phase, two QPSK signals are two pairs of BPSK.
    if (sum.correlation.im == 0 && sum.bits_per_symbol[0] == sum.bits_per_symbol[1])
        sum.bits_per_symbol[0] = sum.bits_per_symbol[1] = 1;
    return fmin(alone, rl_bpsk_snr_for(1 - equivocation(sum, wanted)));
}

double rl_superposed_sinr(RlSuperposed sum, unsigned wanted) {
    const double other = sum.snr[!wanted] * sum.bits_per_symbol[!wanted];
    const double overlap = fmin(rl_complex_power(sum.correlation), 1);
    return sum.snr[wanted] * (1 - overlap + overlap / (1 + other));
}

double rl_aligned_snr(RlSuperposed sum) {
    return fmax(0,
                sum.snr[0] + sum.snr[1] + 2 * sqrt(sum.snr[0] * sum.snr[1]) * sum.correlation.re);
}
