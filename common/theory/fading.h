/// Error rates averaged over quasi-static fades, for any rule that says when a receiver decodes.
#pragma once

#include "theory/link_budget.h"

/// Both functions take what a receiver has heard in each slot.
typedef struct {
    /// Negative where the receiver fails. It is finite, and does not fall as a link improves.
    double (*margin)(void *context, bool is_relay, const RlReception *heard);
    /// The destination's bit error rate where it fails. May be NULL.
    double (*bit_errors)(void *context, const RlReception *heard);
    void *context;
} RlJudge;

typedef struct {
    double fer, ber;
    double fer_error, ber_error; ///< standard errors, if sampled
} RlFadingRates;

static inline double rl_judge_margin(const RlJudge *judge, const RlBudget *budget,
                                     unsigned receiver, RlSenders senders, RlReception *heard) {
    rl_budget_hear(budget, receiver, senders, heard);
    return judge->margin(judge->context, receiver < budget->relays, heard);
}

/// Whether the integrals are small enough for quadrature to be the quicker way.
bool rl_fading_suits_quadrature(const RlBudget *budget);

/// By nested quadrature, for such a network. `fer` is good to about 1e-4 of itself.
RlFadingRates rl_fading_integrate(const RlBudget *budget, const RlJudge *judge);

/// By importance sampling, for any network. It stops at a standard error of 0.3% of `fer`, or
/// when it has drawn `most_fades`.
RlFadingRates rl_fading_sample(const RlBudget *budget, const RlJudge *judge, uint64_t seed,
                               double most_fades);
