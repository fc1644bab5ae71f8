#include "theory/reception.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#include "analysis/information.h"

/// An Es/N0 at which a bit is as good as certain.
static const double STRONGEST = 400;

static double variance_of(const RlReception *reception, double snr) {
    const RlFadeLaw law = reception->fast_fades;
    return law.shape > 0 ? snr * snr / rl_fade_steadiness(law) : 0;
}

static void add_snr(RlReception *all, const RlReception *copy, double snr) {
    if (all->snr == 0) {
        all->fast_fades = copy->fast_fades;
    } else if (all->fast_fades.shape > 0 || copy->fast_fades.shape > 0) {
        const double mean = all->snr + snr;
        const double shape = mean * mean / (variance_of(all, all->snr) + variance_of(copy, snr));
        all->fast_fades = (RlFadeLaw){.shape = shape < 1e9 ? shape : 0};
    }
    all->snr += snr;
}

static void add_as_noise(RlReception *all, RlReception other) {
    const RlReception noise = rl_in_noise(rl_equivalent_snr(other));
    add_snr(all, &noise, noise.snr);
}

static void add_signs(RlReception *all, const RlReception *copy) {
    RlReception alone = RL_NOT_HEARD;
    RlReception *holder = all->grades == 0 ? all : &alone;
    holder->grades = copy->grades;
    memcpy(holder->signs, copy->signs, sizeof copy->signs);
    if (holder == &alone)
        add_as_noise(all, alone);
}

void rl_reception_combine(RlReception *all, const RlReception *copy, double energy) {
    all->erasure *= copy->erasure;
    if (copy->snr > 0)
        add_snr(all, copy, energy * copy->snr);
    if (copy->grades > 0)
        add_signs(all, copy);
    if (copy->votes == 0)
        return;
    if (all->votes == 0 || all->crossover == copy->crossover) {
        all->crossover = copy->crossover;
        all->votes += copy->votes;
        return;
    }
    add_as_noise(all,
                 (RlReception){.erasure = 1, .crossover = copy->crossover, .votes = copy->votes});
}

/// The arguments of a visit.
typedef struct {
    double probability, snr, offset;
} State;

static void visit_signs(const RlReception *reception, State state, RlStateVisitor *visit,
                        void *context) {
    double untold = 1;
    for (uint32_t i = 0; i < reception->grades; i++) {
        const double share = reception->signs[i].share, worth = reception->signs[i].worth;
        const double wrong = 1 / (1 + exp(worth));
        visit(context, state.probability * share * (1 - wrong), state.snr, state.offset + worth);
        visit(context, state.probability * share * wrong, state.snr, state.offset - worth);
        untold -= share;
    }
    if (untold > 0)
        visit(context, state.probability * untold, state.snr, state.offset);
}

static void visit_votes(RlReception reception, double probability, double snr,
                        RlStateVisitor *visit, void *context) {
    if (reception.votes == 0) {
        visit_signs(&reception, (State){probability, snr, 0}, visit, context);
        return;
    }
    const double llr = log((1 - reception.crossover) / reception.crossover);
    for (uint32_t wrong = 0; wrong <= reception.votes; wrong++) {
        const double share = gsl_ran_binomial_pdf(wrong, reception.crossover, reception.votes);
        visit_signs(&reception,
                    (State){probability * share, snr, llr * (reception.votes - 2.0 * wrong)}, visit,
                    context);
    }
}

void rl_reception_visit(RlReception reception, RlStateVisitor *visit, void *context) {
    const RlFadeLaw law = reception.fast_fades;
    if (law.shape == 0) {
        visit_votes(reception, 1, reception.snr, visit, context);
        return;
    }
    // The trapezoid rule on the gain's logarithm, down to where its density has died away.
    const double step = fmin(0.4, 0.5 / sqrt(rl_fade_steadiness(law)));
    for (int i = 0;; i++) {
        const double gain = rl_fade_highest(law) * exp(-i * step);
        const double probability = step * rl_fade_density_of_log(law, gain);
        if (gain < 1 && !(probability > 1e-12))
            return;
        visit_votes(reception, probability, gain * reception.snr, visit, context);
    }
}

static double equivocation_of_llr(double llr) {
    return (fmax(-llr, 0) + log1p(exp(-fabs(llr)))) / M_LN2;
}

static void add_equivocation(void *context, double probability, double snr, double offset) {
    double *sum = context;
    if (offset == 0 || snr == 0) {
        *sum += probability * (snr > 0 ? rl_bpsk_equivocation(snr) : equivocation_of_llr(offset));
        return;
    }
    snr = fmin(snr, STRONGEST);
    // The trapezoid rule, out to eight standard deviations. Its error is about e^(-20 / (step
    // sigma)).
    const double sigma = sqrt(8 * snr), step = fmax(0.25, fmin(0.8, 1.3 / sigma));
    const double mean = offset + 4 * snr;
    double loss = gsl_ran_ugaussian_pdf(0) * equivocation_of_llr(mean);
    for (int i = 1; i * step <= 8; i++)
        loss += gsl_ran_ugaussian_pdf(i * step) * (equivocation_of_llr(mean + sigma * i * step) +
                                                   equivocation_of_llr(mean - sigma * i * step));
    *sum += probability * step * loss;
}

double rl_reception_equivocation(RlReception reception) {
    if (rl_is_gaussian(reception))
        return reception.erasure * (reception.snr > 0 ? rl_bpsk_equivocation(reception.snr) : 1);
    double sum = 0;
    rl_reception_visit(reception, add_equivocation, &sum);
    return reception.erasure * fmin(sum, 1);
}

double rl_equivalent_snr(RlReception reception) {
    if (reception.erasure == 1 && rl_is_gaussian(reception))
        return reception.snr;
    const double reciprocal = rl_bpsk_snr_for(rl_reception_equivocation(reception));
    return rl_bpsk_reciprocal(fmax(1e-200, fmin(reciprocal, STRONGEST)));
}
