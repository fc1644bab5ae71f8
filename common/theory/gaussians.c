/// The two Gaussian approximations. In both, a message at a bit is one number: its Es/N0.
#include <gsl/gsl_spline.h>
#include <math.h>

#include "analysis/information.h"
#include "base/memory.h"
#include "theory/messages.h"

/// Messages beyond these are as good as absent, and as certain.
static const double WEAKEST = 1e-10, STRONGEST = 400;

static void receive(const RlMessageRules *rules, RlReception reception, double *message) {
    (void)rules;
    *message = rl_equivalent_snr(reception);
}

static void combine(const RlMessageRules *rules, RlSide side, const double *a, const double *b,
                    double *both) {
    (void)rules;
    (void)side;
    *both = *a + *b;
}

static double equivocation(const RlMessageRules *rules, const double *message) {
    (void)rules;
    return rl_bpsk_equivocation(*message);
}

// EXIT analysis. A message is its equivocation on an edge, and its reciprocal Es/N0 at a check.

static void leave_as_equivocation(const RlMessageRules *rules, RlSide from, double *message) {
    (void)rules;
    *message = from == RL_BITS ? rl_bpsk_equivocation(*message) : rl_bpsk_information(*message);
}

static void enter_from_equivocation(const RlMessageRules *rules, RlSide to, double *message) {
    (void)rules;
    *message =
        to == RL_BITS ? rl_equivalent_snr(rl_with_erasures(*message)) : rl_bpsk_snr_for(*message);
}

static void destroy_information(RlMessageRules *rules) {
    free(rules);
}

RlMessageRules *rl_rules_for_information(void) {
    RlMessageRules *rules = RL_NEW(RlMessageRules, 1);
    *rules = (RlMessageRules){1,
                              RL_CERTAIN_IN_NOISE,
                              receive,
                              combine,
                              leave_as_equivocation,
                              enter_from_equivocation,
                              equivocation,
                              destroy_information};
    return rules;
}

// The approximation by means, with phi = 1 - E[tanh(L / 2)]. A message is phi on its way to a
// check, -ln(1 - phi) there, and its Es/N0, a quarter of its mean, on the way back.

enum { KNOTS = 600 };

typedef struct {
    RlMessageRules rules;
    gsl_spline *phi, *inverse; ///< between ln snr and ln(-ln phi)
} Means;

/// phi = e^-snr E[sech(X / 2)] for X of mean 0 and variance 8 snr, by the trapezoidal rule.
static double minus_ln_phi(double snr) {
    const double sigma = sqrt(8 * snr), step = fmin(0.5, sigma / 2);
    double shortfall = 0; // 1 - E[sech], summed as such so that a weak message keeps its digits
    for (int i = 1; i * step < 10 * sigma; i++) {
        const double x = i * step;
        shortfall += exp(-x * x / (2 * sigma * sigma)) * tanh(x / 2) * tanh(x / 4);
    }
    return snr - log1p(-2 * shortfall * step / (sigma * sqrt(2 * M_PI)));
}

static double look_up(const gsl_spline *spline, double x) {
    return exp(
        gsl_spline_eval(spline, fmax(spline->x[0], fmin(log(x), spline->x[KNOTS - 1])), NULL));
}

static void leave_by_means(const RlMessageRules *rules, RlSide from, double *message) {
    const Means *means = (const Means *)rules;
    *message = from == RL_BITS ? exp(-look_up(means->phi, *message))
                               : look_up(means->inverse, -log(-expm1(-*message)));
}

static void enter_by_means(const RlMessageRules *rules, RlSide to, double *message) {
    (void)rules;
    if (to == RL_CHECKS)
        *message = -log1p(-*message);
}

static void destroy_means(RlMessageRules *rules) {
    gsl_spline_free(((Means *)rules)->phi);
    gsl_spline_free(((Means *)rules)->inverse);
    free(rules);
}

RlMessageRules *rl_rules_for_means(void) {
    double x[KNOTS], y[KNOTS];
    for (int i = 0; i < KNOTS; i++) {
        x[i] = log(WEAKEST) + log(STRONGEST / WEAKEST) * i / (KNOTS - 1);
        y[i] = log(minus_ln_phi(exp(x[i])));
    }
    Means *means = RL_NEW(Means, 1);
    *means = (Means){{1, RL_CERTAIN_IN_NOISE, receive, combine, leave_by_means, enter_by_means,
                      equivocation, destroy_means},
                     gsl_spline_alloc(gsl_interp_cspline, KNOTS),
                     gsl_spline_alloc(gsl_interp_cspline, KNOTS)};
    gsl_spline_init(means->phi, x, y, KNOTS);
    gsl_spline_init(means->inverse, y, x, KNOTS);
    return &means->rules;
}
