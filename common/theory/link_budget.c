#include "theory/link_budget.h"

#include <math.h>

#include "base/exact_math.h"
#include "base/memory.h"

static uint32_t antennas_of(const RlPlan *plan, uint32_t node) {
    return plan->network.nodes[node].receiver.antennas;
}

static void add_group(RlBudget *budget, const RlLinkSettings *link, uint32_t antennas) {
    const RlFading fading = link->model->fading(link->at_point);
    const RlCoherence coherence = rl_coherence(budget->plan, link);
    *RL_APPEND(budget->groups, budget->group_count) = (RlFadeGroup){
        link, fading, antennas, rl_fade_law(fading, antennas), coherence, budget->fade_count, 0};
    for (uint32_t i = 0; i < RL_MAX(1, coherence.blocks * budget->plan->slot_count); i++)
        RL_APPEND(budget->fades, budget->fade_count)->group = budget->group_count - 1;
}

static void add_fades(RlBudget *budget, const RlLinkSettings *link) {
    const RlNetwork *network = &budget->plan->network;
    const RlLinkSettings *back = link->both_ways ? network->between[link->to][link->from] : link;
    const uint32_t there = antennas_of(budget->plan, link->to);
    const uint32_t here = antennas_of(budget->plan, back->to);
    const uint32_t first = budget->group_count;
    add_group(budget, link, RL_MIN(there, here));
    if (there != here)
        add_group(budget, link, RL_MAX(there, here) - RL_MIN(there, here));
    budget->links[link - network->links] =
        (RlLinkBudget){.first_group = first, .group_count = 1 + (there > here)};
    budget->links[back - network->links] =
        (RlLinkBudget){.first_group = first, .group_count = 1 + (here > there)};
}

static void point_evenly(RlComplex *direction, uint32_t antennas) {
    for (uint32_t antenna = 0; antenna < antennas; antenna++)
        direction[antenna] = (RlComplex){1 / sqrt(antennas), 0};
}

RlBudget rl_budget_create(const RlPlan *plan) {
    const RlNetwork *network = &plan->network;
    RlBudget budget = {plan, .links = RL_NEW(RlLinkBudget, network->link_count)};
    for (uint32_t to = 0; to < network->node_count; to++) {
        for (uint32_t from = 0; from < network->node_count; from++) {
            const RlLinkSettings *link = network->between[from][to];
            if (link && link->model->fades && !link->is_reverse &&
                !rl_coherence(plan, link).is_fast)
                add_fades(&budget, link);
        }
    }
    for (uint32_t slot = 0; slot < plan->slot_count && !budget.directions; slot++)
        if (plan->slots[slot].choice_count > 1)
            budget.directions =
                (void *)RL_NEW(RlComplex, (size_t)budget.fade_count * RL_MAX_ANTENNAS);
    rl_budget_set_level(&budget, 0);
    return budget;
}

void rl_budget_release(RlBudget *budget) {
    free(budget->links);
    free(budget->groups);
    free(budget->fades);
    free(budget->directions);
}

static double snr_per_antenna(const RlPlan *plan, const RlLinkSettings *link, double level) {
    return rl_from_db(rl_link_value(link, level)) / rl_waveform_dimensions(&plan->waveform);
}

static RlReception mean_reception(const RlPlan *plan, const RlLinkSettings *link, double level) {
    if (rl_model_is_perfect(link->model))
        return rl_in_noise(INFINITY);
    if (rl_model_is_erasure(link->model))
        return rl_with_erasures(rl_link_value(link, -level));
    if (rl_model_is_binary(link->model)) {
        const double crossover = fmin(rl_link_value(link, -level), 0.5);
        return (RlReception){.erasure = crossover > 0,
                             .crossover = crossover,
                             .votes = crossover > 0 && crossover < 0.5};
    }
    const uint32_t antennas = antennas_of(plan, link->to);
    RlReception reception = rl_in_noise(snr_per_antenna(plan, link, level) * antennas);
    if (rl_coherence(plan, link).is_fast)
        reception.fast_fades = rl_fade_law(link->model->fading(link->at_point), antennas);
    return reception;
}

void rl_budget_set_level(RlBudget *budget, double level) {
    const RlPlan *plan = budget->plan;
    for (size_t i = 0; i < plan->network.link_count; i++) {
        const RlLinkSettings *link = &plan->network.links[i];
        RlLinkBudget *own = &budget->links[i];
        own->mean = mean_reception(plan, link, level);
        if (own->group_count > 0)
            own->scale = snr_per_antenna(plan, link, level) /
                         snr_per_antenna(plan, budget->groups[own->first_group].link, level);
    }
    for (RlFadeGroup *group = budget->groups; group < budget->groups + budget->group_count; group++)
        group->mean = snr_per_antenna(plan, group->link, level) * group->antennas;
    for (uint32_t i = 0; i < budget->fade_count; i++) {
        const RlFadeGroup *group = &budget->groups[budget->fades[i].group];
        budget->fades[i].snr = group->mean;
        if (budget->directions)
            point_evenly(budget->directions[i], group->antennas);
    }
}

bool rl_budget_has_noise(const RlBudget *budget) {
    for (size_t i = 0; i < budget->plan->network.link_count; i++)
        if (!budget->plan->network.links[i].model->erases_only)
            return true;
    return false;
}

uint32_t rl_budget_list_fades(const RlBudget *budget, RlLinkMoment moment, uint32_t fades[2]) {
    const RlLinkBudget *link = rl_link_budget(budget, moment.link);
    for (uint32_t i = 0; i < link->group_count; i++) {
        const RlFadeGroup *group = &budget->groups[link->first_group + i];
        fades[i] = group->first + moment.slot * group->coherence.blocks +
                   (group->coherence.blocks > 1 ? moment.symbol / group->coherence.symbols : 0);
    }
    return link->group_count;
}

RlReception rl_budget_receive(const RlBudget *budget, RlLinkMoment moment) {
    const RlLinkBudget *link = rl_link_budget(budget, moment.link);
    uint32_t fades[2];
    const uint32_t count = rl_budget_list_fades(budget, moment, fades);
    if (count == 0)
        return link->mean;
    return rl_in_noise(link->scale * (budget->fades[fades[0]].snr +
                                      (count > 1 ? budget->fades[fades[1]].snr : 0)));
}

double rl_budget_factor(const RlBudget *budget, const RlLinkSettings *link,
                        const RlTransmission *transmission) {
    const RlPlan *plan = budget->plan;
    return (link->pinned ? 1 : transmission->power / plan->network.nodes[link->from].power) *
           rl_waveform_dimensions(&plan->waveform) /
           rl_waveform_dimensions(&transmission->waveform);
}

RlReception rl_budget_receive_mean(const RlBudget *budget, const RlTransmission *transmission,
                                   uint32_t node) {
    if (!rl_listens_to(budget->plan, transmission, node))
        return RL_NOT_HEARD;
    const RlLinkSettings *link = rl_link_to(budget->plan, transmission, node);
    RlReception reception = rl_link_budget(budget, link)->mean;
    reception.snr *= rl_budget_factor(budget, link, transmission);
    return reception;
}

/// Returns the number of antennas.
static uint32_t find_direction(const RlBudget *budget, RlLinkMoment moment, RlComplex *direction) {
    uint32_t fades[2];
    const uint32_t count = rl_budget_list_fades(budget, moment, fades);
    const uint32_t antennas = antennas_of(budget->plan, moment.link->to);
    point_evenly(direction, antennas);
    double total = 1e-300;
    for (uint32_t i = 0; i < count; i++)
        total += budget->fades[fades[i]].snr;
    for (uint32_t i = 0; i < count; i++) {
        const RlFade *fade = &budget->fades[fades[i]];
        for (uint32_t antenna = 0; antenna < budget->groups[fade->group].antennas; antenna++)
            *direction++ =
                rl_complex_scale(budget->directions[fades[i]][antenna], sqrt(fade->snr / total));
    }
    return antennas;
}

RlComplex rl_budget_correlation(const RlBudget *budget, RlLinkMoment first, RlLinkMoment second) {
    RlComplex a[RL_MAX_ANTENNAS], b[RL_MAX_ANTENNAS] = {0}, sum = {0, 0};
    const uint32_t antennas = find_direction(budget, first, a);
    find_direction(budget, second, b);
    for (uint32_t i = 0; i < antennas; i++)
        sum = rl_complex_add(sum, rl_complex_multiply(rl_complex_conjugate(a[i]), b[i]));
    return sum;
}
