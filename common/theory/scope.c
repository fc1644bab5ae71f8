#include "theory/scope.h"

#include "theory/coherence.h"
#include "theory/description.h"
#include "theory/forwarding.h"

static void check_link(const RlLinkSettings *link, RlError *error) {
    const RlLinkModel *model = link->model;
    if (model->fades && !model->fading)
        rl_error_set_at(error, link->place,
                        "theory does not apply to a '%s' link, whose fades have no known "
                        "distribution; simulate it",
                        model->name);
    else if (model->fades && model->memory)
        rl_error_set_at(error, link->place,
                        "theory does not apply to a '%s' link, whose fades depend on each other; "
                        "simulate it, or bracket it with 'qsf' and with 'block' of 1 symbol",
                        model->name);
    else if (model->level == RL_LEVEL_NONE && !rl_model_is_perfect(model))
        rl_error_set_at(error, link->place, "theory has no model of a '%s' link; simulate it",
                        model->name);
}

bool rl_theory_covers_parts(const RlPlan *plan, RlError *error) {
    for (size_t i = 0; i < plan->network.link_count; i++)
        check_link(&plan->network.links[i], error);
    RL_FOR_PLAN (transmission, plan)
        if (transmission->heard && !rl_forwarding_model(transmission->operation))
            rl_error_set_at(error, transmission->place,
                            "theory does not apply to 'send: %s': the LLRs behind such a relay "
                            "are not Gaussian, and no SNR describes them; simulate it",
                            transmission->operation->name);
    return rl_ok(error);
}

static void require_steady(const RlPlan *plan, const RlLinkSettings *link, RlPlace place,
                           const char *what, RlError *error) {
    if (rl_varies_in_slot(plan, link))
        rl_error_set_at(error, place,
                        "theory does not apply to %s where a fade changes within a slot, as from "
                        "'%s' to '%s'; simulate it",
                        what, plan->network.nodes[link->from].name,
                        plan->network.nodes[link->to].name);
}

static void check_forwarding(const RlPlan *plan, const RlTransmission *own, RlError *error) {
    const char *what = "a relay that does not decode";
    RL_FOR_PLAN (input, plan) {
        if (!rl_is_input(plan, own, input))
            continue;
        require_steady(plan, rl_link_to(plan, input, own->sender), own->place, what, error);
        if (rl_is_quantised(own) && (plan->slots[input->slot].choice_count > 1 ||
                                     (plan->shaping.boost != 1 && input->is_shaped)))
            rl_error_set_at(error, own->place,
                            "theory does not apply to a relay that quantises a slot with "
                            "'together' or 'shaping'; simulate it");
        if (input->waveform.bits_per_symbol != own->waveform.bits_per_symbol &&
            (rl_waveform_is_qam(&input->waveform) || rl_waveform_is_qam(&own->waveform)))
            rl_error_set_at(
                error, own->place,
                "theory does not apply to %s and changes the constellation; simulate it", what);
    }
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        if (rl_listens_to(plan, own, node))
            require_steady(plan, rl_link_to(plan, own, node), own->place, what, error);
}

/// Whether a link's complex gains, over all antennas, are as likely to point in any direction.
static bool is_isotropic(const RlPlan *plan, const RlLinkSettings *link) {
    if (!link->model->fades)
        return false;
    const RlFading fading = link->model->fading(link->at_point);
    if (plan->network.nodes[link->to].receiver.antennas > 1)
        return fading.m == 1 && fading.rice_k == 0;
    return fading.rice_k == 0 || link->model->fade_direction;
}

static void check_together(const RlPlan *plan, const RlTransmission *a, const RlTransmission *b,
                           uint32_t node, RlError *error) {
    const RlLinkSettings *links[] = {rl_link_to(plan, a, node), rl_link_to(plan, b, node)};
    const RlPlace place = plan->slots[a->slot].place;
    require_steady(plan, links[0], place, "'together'", error);
    require_steady(plan, links[1], place, "'together'", error);
    const char *reason = NULL;
    if (a->heard || b->heard)
        reason = "a sender that does not decode";
    else if (plan->shaping.boost != 1 && (a->is_shaped || b->is_shaped))
        reason = "'shaping'";
    else if ((links[0]->model->fades || links[1]->model->fades) && !is_isotropic(plan, links[0]) &&
             !is_isotropic(plan, links[1]))
        reason = "these fades, of which one must be Rayleigh's";
    if (reason)
        rl_error_set_at(error, place, "theory does not apply to 'together' with %s; simulate it",
                        reason);
}

static void require_slow(const RlPlan *plan, const RlLinkSettings *link, RlPlace place,
                         RlError *error) {
    if (link && rl_coherence(plan, link).is_fast)
        rl_error_set_at(error, place,
                        "theory does not apply to a choice by the strength of a link that fades "
                        "fast, as from '%s' to '%s'; simulate it",
                        plan->network.nodes[link->from].name, plan->network.nodes[link->to].name);
}

static void check_choice(const RlPlan *plan, const RlAlternative *alternative, RlError *error) {
    const RlNetwork *network = &plan->network;
    RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
        require_slow(plan, alternative->condition.link, candidate->place, error);
        RL_FOR_EACH (flow, alternative->count > 1 ? candidate->flows : 0) {
            if (alternative->pick != RL_PICK_LAST_HOP)
                require_slow(plan, network->between[plan->flows[flow].from][candidate->sender],
                             candidate->place, error);
            if (alternative->pick != RL_PICK_FIRST_HOP)
                require_slow(plan, network->between[candidate->sender][plan->flows[flow].to],
                             candidate->place, error);
        }
    }
}

bool rl_theory_covers_whole(const RlPlan *plan, RlError *error) {
    for (uint32_t i = 0; i < plan->alternative_count; i++)
        check_choice(plan, &plan->alternatives[i], error);
    RL_FOR_PLAN (own, plan) {
        if (own->heard)
            check_forwarding(plan, own, error);
        RL_FOR_SLOT (other, plan, own->slot)
            for (uint32_t node = 0; other->choice > own->choice && node < plan->network.node_count;
                 node++)
                if (rl_listens_to(plan, own, node) && rl_listens_to(plan, other, node))
                    check_together(plan, own, other, node, error);
    }
    return rl_ok(error);
}
