#include "theory/link_budget.h"

#include <math.h>

#include "analysis/information.h"

double rl_reception_equivocation(RlReception reception) {
    return reception.erasure * (reception.snr > 0 ? rl_bpsk_equivocation(reception.snr) : 1);
}

RlBudget rl_budget_empty(unsigned relays, unsigned slots) {
    RlBudget budget = {.relays = relays, .slots = slots};
    for (unsigned receiver = 0; receiver <= relays; receiver++)
        for (unsigned sender = 0; sender <= receiver; sender++)
            budget.links[receiver][sender] = RL_NOT_HEARD;
    return budget;
}

static bool any_link(const RlBudget *budget, bool (*holds)(RlReception link, double shape)) {
    for (unsigned receiver = 0; receiver <= budget->relays; receiver++)
        for (unsigned sender = 0; sender <= receiver; sender++)
            if (holds(budget->links[receiver][sender], budget->shapes[receiver][sender]))
                return true;
    return false;
}

static bool fades(RlReception link, double shape) {
    return link.snr > 0 && shape > 0;
}

static bool is_noisy(RlReception link, double shape) {
    (void)shape;
    return link.snr > 0 && isfinite(link.snr);
}

bool rl_budget_fades(const RlBudget *budget) {
    return any_link(budget, fades);
}

bool rl_budget_has_noise(const RlBudget *budget) {
    return any_link(budget, is_noisy);
}

/// The relay scales signal and noise together to unit power: a b / (a + b + 1/2), since the noise
/// of one real sample has variance 1 / (2 snr).
static double through_amplifier(double into, double out_of) {
    if (isinf(into) || isinf(out_of))
        return fmin(into, out_of);
    return into * out_of / (into + out_of + 0.5);
}

static double amplified_snr(const RlBudget *budget) {
    double combined[RL_BUDGET_SLOTS];
    for (unsigned receiver = 0; receiver <= budget->relays; receiver++) {
        const RlReception *links = budget->links[receiver];
        combined[receiver] = links[0].snr;
        for (unsigned relay = 0; relay < receiver; relay++)
            combined[receiver] += through_amplifier(combined[relay], links[relay + 1].snr);
    }
    return combined[budget->relays];
}

void rl_budget_hear(const RlBudget *budget, unsigned receiver, RlSenders senders,
                    RlReception *heard) {
    for (unsigned slot = 0; slot < budget->slots; slot++)
        heard[slot] = RL_NOT_HEARD;
    const RlReception *links = budget->links[receiver];
    if (budget->amplifying) {
        heard[0] = (RlReception){amplified_snr(budget), links[0].erasure};
        return;
    }
    const unsigned slots = receiver < budget->relays ? receiver + 1 : budget->slots;
    for (unsigned slot = 0; slot < slots; slot++) {
        if (slot <= budget->relays && senders >> slot & 1)
            heard[slot] = links[slot];
        else if (budget->fallback || budget->relays == 0)
            heard[slot] = links[0];
    }
}

unsigned rl_budget_fading_hops(const RlBudget *budget, unsigned receiver, RlSenders senders,
                               RlLinkEnds *hops) {
    unsigned count = 0;
    for (unsigned to = budget->amplifying ? 0 : receiver; to <= receiver; to++)
        for (unsigned from = 0; from <= to; from++)
            if (budget->shapes[to][from] > 0 && (budget->amplifying || senders >> from & 1))
                hops[count++] = (RlLinkEnds){to, from};
    return count;
}
