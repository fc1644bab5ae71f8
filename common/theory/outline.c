#include "theory/outline.h"

#include "config/json.h"

bool rl_has_outline(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    bool fits = !plan->is_custom;
    for (size_t i = 0; i < plan->network.link_count; i++) {
        const RlLinkSettings *link = &plan->network.links[i];
        fits &= !link->both_ways && !rl_link_has_memory(link->at_point) &&
                (link->model->fades ? rl_link_nakagami_m(link->at_point) > 0
                                    : rl_model_is_noisy(link->model) || link->model->erases_only);
    }
    fits &= !rl_waveform_is_qam(&plan->waveform);
    RL_FOR_PLAN (transmission, plan)
        fits &= transmission->waveform.bits_per_symbol == plan->waveform.bits_per_symbol;
    return fits;
}

RlOutline rl_outline_of(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    const json_t *keys = experiment->scheme.section.resolved;
    return (RlOutline){.plan = plan,
                       .slots = plan->slot_count,
                       .later = rl_slot_first(plan, plan->slot_count - 1)->operation,
                       .relays_decode = experiment->scheme.type->relays_decode,
                       .source_fills =
                           plan->slots[plan->slot_count - 1].count > 1 || plan->network.relays == 0,
                       .cooperation = rl_number_in(keys, "cooperation"),
                       .split_parts = (uint32_t)rl_number_in(keys, "parts")};
}
