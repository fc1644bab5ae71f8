/// Given who sends, each decoder depends on fades of its own. So the error rate is a sum over the
/// ways through the plan, of products of small integrals.
#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_roots.h>
#include <math.h>

#include "base/memory.h"
#include "theory/fading.h"

enum { MOST_FADES = 3, MOST_RELAYS = 4, MOST_DECODINGS = 300, MOST_HALVINGS = 10 };

/// Relative. They bound a cautious estimate of the error, which the true one stays far below.
static const double FER_TOLERANCE = 3e-4, BER_TOLERANCE = 1e-2;

/// The mean loss of one receiver over its fades.
typedef struct {
    const RlModelFrame *frame; ///< at the step in which it decodes
    bool of_bits;              ///< the loss of a failure is its bit error rate, not 1
    double tolerance;
    gsl_root_fsolver *solver;
} Integral;

/// One variable of the integral, in an array that goes from the outermost to the innermost.
typedef struct {
    Integral *integral;
    double *snr; ///< in the budget
    RlFadeLaw law;
    double mean, highest;
    unsigned inner_count;
} Fade;

static double below(const Fade *fade, double snr) {
    return rl_fade_below(fade->law, snr / fade->mean);
}

static double margin_of(const Integral *integral) {
    return rl_model_frame_margin(integral->frame, rl_model_frame_goal(integral->frame));
}

/// Of ln(1 + snr), in which the margin is nearly straight.
static double margin_at(double level, void *context) {
    const Fade *fade = context;
    *fade->snr = expm1(level);
    return margin_of(fade->integral);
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
    const RlFrameSetting *setting = integral->frame->setting;
    if (margin_of(integral) >= 0)
        return 0;
    return integral->of_bits ? setting->judge.bit_errors(setting->judge.context, setting->heard)
                             : 1;
}

static double mean_loss(Fade *fade);

static double loss_given(Fade *fade, double snr) {
    *fade->snr = snr;
    return fade->inner_count > 0 ? mean_loss(fade + 1) : loss(fade->integral);
}

/// The loss times the density of ln snr.
static double integrand(double log_snr, void *context) {
    Fade *fade = context;
    const double snr = exp(log_snr);
    return rl_fade_density_of_log(fade->law, snr / fade->mean) * loss_given(fade, snr);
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
    const double step = exp(-fmin(2.5, 4 / sqrt(rl_fade_steadiness(fade->law))));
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

/// `listed` has room for all fades.
static double receiver_loss(const RlModelFrame *frame, bool of_bits, uint32_t *listed) {
    RlBudget *budget = frame->setting->budget;
    Integral integral = {frame, of_bits, of_bits ? BER_TOLERANCE : FER_TOLERANCE, NULL};
    const unsigned count = rl_model_frame_fades(frame, listed);
    if (count == 0)
        return loss(&integral);
    Fade fades[MOST_FADES];
    for (unsigned i = 0; i < count; i++) {
        RlFade *fade = &budget->fades[listed[i]];
        const RlFadeGroup *group = &budget->groups[fade->group];
        fades[i] = (Fade){.integral = &integral,
                          .snr = &fade->snr,
                          .law = group->law,
                          .mean = group->mean,
                          .highest = group->mean * rl_fade_highest(group->law),
                          .inner_count = count - 1 - i};
    }
    integral.solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    const double mean = mean_loss(fades);
    gsl_root_fsolver_free(integral.solver);
    return fmin(mean, 1);
}

/// Returns false if the frame ends first.
static bool go_to_decoding(RlModelFrame *frame) {
    while (frame->walk.step.kind != RL_STEP_NONE && !rl_model_frame_goal(frame))
        rl_model_frame_advance(frame, true);
    return frame->walk.step.kind != RL_STEP_NONE;
}

/// One way through the plan, as far as it has come.
typedef struct {
    RlModelFrame frame;
    double probability;
    /// The probability that a node fails where it has last failed. It hears no less when it tries
    /// again, so to fail then is to have failed here too.
    double failed[RL_MAX_NODES];
} Branch;

typedef struct {
    RlFadingRates rates;
    double air_time;
    uint32_t *listed;
} Sums;

static void add_outcomes(Branch branch, Sums *sums) {
    RlModelFrame *frame = &branch.frame;
    while (branch.probability > 0 && go_to_decoding(frame)) {
        double *failed = &branch.failed[frame->walk.step.node];
        const double failure = fmin(receiver_loss(frame, false, sums->listed), *failed);
        if (frame->walk.step.kind == RL_STEP_DELIVER && frame->setting->judge.bit_errors)
            sums->rates.ber +=
                branch.probability / *failed * receiver_loss(frame, true, sums->listed);
        Branch success = branch;
        success.probability *= 1 - failure / *failed;
        rl_model_frame_advance(&success.frame, true);
        add_outcomes(success, sums);
        branch.probability *= failure / *failed;
        *failed = failure;
        rl_model_frame_advance(frame, false);
    }
    sums->rates.fer += frame->lost ? branch.probability : 0;
    sums->air_time += branch.probability * rl_model_frame_air_time(frame);
}

RlFadingRates rl_fading_integrate(RlFrameSetting *setting, double *air_time) {
    Sums sums = {.listed = RL_NEW(uint32_t, setting->budget->fade_count)};
    Branch start = {.probability = 1};
    for (uint32_t node = 0; node < RL_MAX_NODES; node++)
        start.failed[node] = 1;
    rl_model_frame_start(&start.frame, setting);
    add_outcomes(start, &sums);
    free(sums.listed);
    sums.rates.fer = fmin(sums.rates.fer, 1);
    *air_time = sums.air_time;
    return sums.rates;
}

typedef struct {
    uint32_t *listed;
    RlNodeSet *users; ///< of each fade
    uint32_t decodings;
} Survey;

static bool branches_suit(RlModelFrame frame, Survey *survey) {
    while (go_to_decoding(&frame)) {
        const uint32_t count = rl_model_frame_fades(&frame, survey->listed);
        bool suits = count <= MOST_FADES && ++survey->decodings <= MOST_DECODINGS;
        for (uint32_t i = 0; i < count; i++)
            suits &=
                rl_set_size(survey->users[survey->listed[i]] |= 1U << frame.walk.step.node) == 1;
        RlModelFrame success = frame;
        rl_model_frame_advance(&success, true);
        if (!suits || !branches_suit(success, survey))
            return false;
        rl_model_frame_advance(&frame, false);
    }
    return true;
}

bool rl_fading_suits_quadrature(RlFrameSetting *setting) {
    const RlPlan *plan = setting->layout->plan;
    const RlBudget *budget = setting->budget;
    if (plan->flow_count > 1 || budget->directions || rl_chooses_by_strength(plan) ||
        rl_set_size(plan->decoders) > MOST_RELAYS + 1)
        return false;
    Survey survey = {RL_NEW(uint32_t, budget->fade_count), RL_NEW(RlNodeSet, budget->fade_count),
                     0};
    RlModelFrame frame;
    rl_model_frame_start(&frame, setting);
    const bool suits = branches_suit(frame, &survey);
    free(survey.listed);
    free(survey.users);
    return suits;
}
