#include "theory/qam_levels.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_spline.h>
#include <math.h>

#include "analysis/information.h"
#include "base/memory.h"
#include "phy/qam.h"

/// The tables are of ln SNR, in which they are nearly straight.
enum { ROWS = 150 };
static const double FIRST_ROW = -9, ROW_STEP = 0.125;

/// They end where a bit tells less than this, or leaves less in doubt.
static const double RESOLVED = 1e-9;

struct RlQamLevels {
    gsl_spline *equivalent[RL_QAM_MAX_DEPTH];
};

/// Adds the equivocation that one received value leaves on each bit of the label that was sent.
static void add_equivocation(unsigned depth, double spacing, unsigned sent, double noise,
                             double weight, double *equivocations) {
    double right[RL_QAM_MAX_DEPTH] = {0}, wrong[RL_QAM_MAX_DEPTH] = {0};
    for (unsigned label = 0; label < 1U << depth; label++) {
        const double distance = spacing * (rl_qam_level(depth, sent) - rl_qam_level(depth, label));
        const double exponent = -distance * (distance / 2 + noise);
        for (unsigned level = 0; exponent > -50 && level < depth; level++)
            ((label ^ sent) >> level & 1 ? wrong : right)[level] += exp(exponent);
    }
    for (unsigned level = 0; level < depth; level++)
        equivocations[level] += weight * log1p(wrong[level] / right[level]) / M_LN2;
}

static void integrate(unsigned depth, double snr, double *equivocations) {
    enum { NODES = 44 };
    RL_REQUIRE(depth > 0);
    const double z_step = 0.2, spacing = sqrt(2 * snr * 3 / ((1U << 2 * depth) - 1));
    // The labels with the other sign are mirror images.
    for (unsigned sent = 0; sent < 1U << depth; sent += 2)
        for (int i = -NODES; i <= NODES; i++)
            add_equivocation(depth, spacing, sent, i * z_step,
                             z_step * gsl_ran_ugaussian_pdf(i * z_step) / (1U << (depth - 1)),
                             equivocations);
}

RlQamLevels *rl_qam_levels_create(uint32_t bits_per_symbol) {
    const unsigned depth = bits_per_symbol / 2;
    double x[RL_QAM_MAX_DEPTH][ROWS], y[RL_QAM_MAX_DEPTH][ROWS];
    size_t counts[RL_QAM_MAX_DEPTH] = {0};
    for (int row = 0; row < ROWS; row++) {
        double equivocations[RL_QAM_MAX_DEPTH] = {0};
        integrate(depth, exp(FIRST_ROW + row * ROW_STEP), equivocations);
        for (unsigned level = 0; level < depth; level++) {
            if (fmin(equivocations[level], 1 - equivocations[level]) < RESOLVED)
                continue;
            x[level][counts[level]] = FIRST_ROW + row * ROW_STEP;
            y[level][counts[level]++] = log(rl_bpsk_snr_for(1 - equivocations[level]));
        }
    }
    RlQamLevels *levels = RL_NEW(RlQamLevels, 1);
    for (unsigned level = 0; level < depth; level++) {
        levels->equivalent[level] = gsl_spline_alloc(gsl_interp_cspline, counts[level]);
        gsl_spline_init(levels->equivalent[level], x[level], y[level], counts[level]);
    }
    return levels;
}

void rl_qam_levels_destroy(RlQamLevels *levels) {
    for (unsigned level = 0; levels && level < RL_QAM_MAX_DEPTH; level++)
        gsl_spline_free(levels->equivalent[level]);
    free(levels);
}

/// Beyond the table it goes on in proportion.
static double look_up(const gsl_spline *table, double snr) {
    const double inside = fmax(table->x[0], fmin(log(snr), table->x[table->size - 1]));
    return snr * exp(gsl_spline_eval(table, inside, NULL) - inside);
}

typedef struct {
    const gsl_spline *table;
    double equivocation;
} Mean;

static void add_state(void *context, double probability, double snr, double offset) {
    (void)offset;
    Mean *mean = context;
    mean->equivocation += probability * rl_bpsk_equivocation(look_up(mean->table, snr));
}

double rl_qam_level_snr(const RlQamLevels *levels, uint32_t level, RlReception values) {
    Mean mean = {levels->equivalent[level], 0};
    if (values.fast_fades.shape == 0)
        return look_up(mean.table, values.snr);
    rl_reception_visit(values, add_state, &mean);
    return rl_equivalent_snr(rl_with_erasures(fmin(mean.equivocation, 1)));
}
