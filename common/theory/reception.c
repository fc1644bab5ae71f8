#include "theory/reception.h"

#include <gsl/gsl_randist.h>
#include <math.h>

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

void rl_reception_combine(RlReception *all, const RlReception *copy, double energy) {
    all->erasure *= copy->erasure;
    if (copy->snr > 0)
        add_snr(all, copy, energy * copy->snr);
    if (copy->votes == 0)
        return;
    if (all->votes == 0 || all->crossover == copy->crossover) {
        all->crossover = copy->crossover;
        all->votes += copy->votes;
        return;
    }
    const RlReception flips = {.erasure = 1, .crossover = copy->crossover, .votes = copy->votes};
    const RlReception noise = rl_in_noise(rl_equivalent_snr(flips));
    add_snr(all, &noise, noise.snr);
}

static void visit_votes(RlReception reception, double probability, double snr,
                        RlStateVisitor *visit, void *context) {
    if (reception.votes == 0) {
        visit(context, probability, snr, 0);
        return;
    }
    const double llr = log((1 - reception.crossover) / reception.crossover);
    for (uint32_t wrong = 0; wrong <= reception.votes; wrong++)
        visit(context,
              probability * gsl_ran_binomial_pdf(wrong, reception.crossover, reception.votes), snr,
              llr * (reception.votes - 2.0 * wrong));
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
    enum { NODES = 32 };
    const double z_step = 0.25;
    double *sum = context;
    if (offset == 0 || snr == 0) {
        *sum += probability * (snr > 0 ? rl_bpsk_equivocation(snr) : equivocation_of_llr(offset));
        return;
    }
    snr = fmin(snr, STRONGEST);
    for (int i = -NODES; i <= NODES; i++)
        *sum += probability * z_step * gsl_ran_ugaussian_pdf(i * z_step) *
                equivocation_of_llr(offset + 4 * snr + sqrt(8 * snr) * i * z_step);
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
