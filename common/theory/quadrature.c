/// Given who sends, each decoder depends on fades of its own. So the error rate is a sum over the
/// sets of relays that decode, of products of small integrals.
#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_roots.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

#include "theory/fading.h"

enum { MOST_FADES = 3, MOST_RELAYS = 4, MOST_HALVINGS = 10 };

/// Relative. They bound a cautious estimate of the error, which the true one stays far below.
static const double FER_TOLERANCE = 3e-4, BER_TOLERANCE = 1e-2;

/// The mean loss of one receiver over its fades.
typedef struct {
    RlBudget faded; ///< with the SNRs of the current node of the quadrature
    const RlJudge *judge;
    unsigned receiver;
    RlSenders senders;
    bool of_bits; ///< the loss of a failure is its bit error rate, not 1
    double tolerance;
    gsl_root_fsolver *solver;
} Integral;

/// One variable of the integral, in an array that goes from the outermost to the innermost.
typedef struct {
    Integral *integral;
    double *snr; ///< in `faded`
    double shape, scale;
    double log_gamma; ///< of the shape
    double highest;   ///< the SNR exceeds it with a probability below 1e-13
    unsigned inner_count;
} Fade;

static double below(const Fade *fade, double snr) {
    return gsl_sf_gamma_inc_P(fade->shape, snr / fade->scale);
}

/// Of ln(1 + snr), in which the margin is nearly straight.
static double margin_at(double level, void *context) {
    const Fade *fade = context;
    const Integral *integral = fade->integral;
    RlReception heard[RL_BUDGET_SLOTS];
    *fade->snr = expm1(level);
    return rl_judge_margin(integral->judge, &integral->faded, integral->receiver, integral->senders,
                           heard);
}

/// The SNR below which the receiver fails, with all inner fades at their best or at their worst.
static double edge(Fade *fade, bool inner_at_best) {
    for (unsigned i = 1; i <= fade->inner_count; i++)
        *fade[i].snr = inner_at_best ? fade[i].highest : 0;
    if (margin_at(0, fade) >= 0)
        return 0;
    if (margin_at(log1p(fade->highest), fade) < 0)
        return fade->highest;
    gsl_root_fsolver *solver = fade->integral->solver;
    gsl_function margin = {margin_at, fade};
    gsl_root_fsolver_set(solver, &margin, 0, log1p(fade->highest));
    for (int round = 0; round < 100; round++) {
        gsl_root_fsolver_iterate(solver);
        if (gsl_root_test_interval(solver->x_lower, solver->x_upper, 0, 1e-7) != GSL_CONTINUE)
            break;
    }
    return expm1(solver->root);
}

static double loss(const Integral *integral) {
    const RlJudge *judge = integral->judge;
    RlReception heard[RL_BUDGET_SLOTS];
    if (rl_judge_margin(judge, &integral->faded, integral->receiver, integral->senders, heard) >= 0)
        return 0;
    return integral->of_bits ? judge->bit_errors(judge->context, heard) : 1;
}

static double mean_loss(Fade *fade);

static double loss_given(Fade *fade, double snr) {
    *fade->snr = snr;
    return fade->inner_count > 0 ? mean_loss(fade + 1) : loss(fade->integral);
}

/// The loss times the density of ln snr.
static double integrand(double log_snr, void *context) {
    Fade *fade = context;
    const double snr = exp(log_snr), x = snr / fade->scale;
    return exp(fade->shape * log(x) - x - fade->log_gamma) * loss_given(fade, snr);
}

/// By Gauss and Kronrod's rule, halved until its error is small beside the whole integral, of
/// which `elsewhere` is known already.
static double panel(Fade *fade, double from, double to, double elsewhere, unsigned halvings) {
    const gsl_function function = {integrand, fade};
    double sum = 0, error = 0, absolute = 0, spread = 0;
    gsl_integration_qk15(&function, from, to, &sum, &error, &absolute, &spread);
    if (error <= fade->integral->tolerance * (elsewhere + sum) || halvings == MOST_HALVINGS)
        return sum;
    const double middle = (from + to) / 2;
    return panel(fade, from, middle, elsewhere + sum / 2, halvings + 1) +
           panel(fade, middle, to, elsewhere + sum / 2, halvings + 1);
}

/// Between two SNRs, panel by panel from the top, until what is left is nearly constant.
static double integrate(Fade *fade, double low, double high, double elsewhere) {
    if (high <= low)
        return 0;
    const double step = exp(-fmin(2.5, 4 / sqrt(fade->shape)));
    // The deepest fade is still heard, which counts differently from silence.
    const double worst = loss_given(fade, fmax(low, 1e-100)), below_low = below(fade, low);
    double sum = 0;
    for (;;) {
        const double next = fmax(low, high * step);
        sum += panel(fade, log(next), log(high), elsewhere + sum, 0);
        high = next;
        const double left = below(fade, high) - below_low;
        if (!(left > 0))
            return sum;
        const double best = loss_given(fade, high);
        if (left * (worst - best) <= fade->integral->tolerance * (elsewhere + sum))
            return sum + left * (worst + best) / 2;
    }
}

/// Over this fade and the inner ones. The loss may jump at both edges, so they end the panels.
static double mean_loss(Fade *fade) {
    const double safe = edge(fade, false);
    const double hopeless = fade->inner_count > 0 ? edge(fade, true) : safe;
    const double sure =
        fade->integral->of_bits ? integrate(fade, 0, hopeless, 0) : below(fade, hopeless);
    return sure + integrate(fade, hopeless, safe, sure);
}

static double receiver_loss(const RlBudget *budget, const RlJudge *judge, unsigned receiver,
                            RlSenders senders, bool of_bits) {
    Integral integral = {
        *budget, judge, receiver, senders, of_bits, of_bits ? BER_TOLERANCE : FER_TOLERANCE, NULL};
    RlLinkEnds hops[RL_MAX_LINKS];
    const unsigned count = rl_budget_fading_hops(budget, receiver, senders, hops);
    if (count == 0)
        return loss(&integral);
    Fade fades[MOST_FADES];
    for (unsigned i = 0; i < count; i++) {
        double *snr = &integral.faded.links[hops[i].receiver][hops[i].sender].snr;
        const double shape = budget->shapes[hops[i].receiver][hops[i].sender];
        fades[i] = (Fade){.integral = &integral,
                          .snr = snr,
                          .shape = shape,
                          .scale = *snr / shape,
                          .log_gamma = gsl_sf_lngamma(shape),
                          .highest = *snr * (1 + 8 / sqrt(shape) + 30 / shape),
                          .inner_count = count - 1 - i};
    }
    integral.solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    const double mean = mean_loss(fades);
    gsl_root_fsolver_free(integral.solver);
    return fmin(mean, 1);
}

/// Adds all that can follow once the receivers before this one have made `senders` of themselves.
static void add_outcomes(const RlBudget *budget, const RlJudge *judge, unsigned receiver,
                         RlSenders senders, double probability, RlFadingRates *rates) {
    if (probability <= 0)
        return;
    const double failure = receiver_loss(budget, judge, receiver, senders, false);
    if (receiver < budget->relays) {
        add_outcomes(budget, judge, receiver + 1, senders, probability * failure, rates);
        add_outcomes(budget, judge, receiver + 1, senders | (RlSenders)2 << receiver,
                     probability * (1 - failure), rates);
        return;
    }
    rates->fer += probability * failure;
    if (judge->bit_errors)
        rates->ber += probability * receiver_loss(budget, judge, receiver, senders, true);
}

bool rl_fading_suits_quadrature(const RlBudget *budget) {
    RlLinkEnds hops[RL_MAX_LINKS];
    for (unsigned receiver = 0; receiver <= budget->relays; receiver++)
        if (rl_budget_fading_hops(budget, receiver, RL_ALL_SENDERS, hops) > MOST_FADES)
            return false;
    return budget->relays <= MOST_RELAYS;
}

RlFadingRates rl_fading_integrate(const RlBudget *budget, const RlJudge *judge) {
    RlFadingRates rates = {0};
    add_outcomes(budget, judge, rl_budget_first_decoder(budget), RL_SOURCE_ALONE, 1, &rates);
    rates.fer = fmin(rates.fer, 1);
    return rates;
}
