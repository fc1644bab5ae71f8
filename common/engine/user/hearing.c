#include "engine/user/hearing.h"

#include <string.h>

#include "base/exact_math.h"
#include "base/float_math.h"
#include "base/memory.h"
#include "engine/user/word.h"

/// The size of the LLR of a bit that the node knows.
static const float KNOWN = 100;

RlHearing rl_hearing_create(const RlPlan *plan, RlReception *reception) {
    const RlNetwork *network = &plan->network;
    const RlColumns word = rl_word_columns(plan);
    RlHearing hearing = {.plan = plan,
                         .reception = reception,
                         .word = word,
                         .places = RL_NEW(RlColumns, plan->transmission_count),
                         .links = RL_NEW(const RlLinkSettings *, network->link_count),
                         .link_names = RL_NEW(char *, network->link_count),
                         .sum = RL_NEW(float, word.count + 1),
                         .slot = RL_NEW(float, word.count + 1),
                         .message = RL_NEW(RlBit, plan->code->k),
                         .bits = RL_NEW(RlBit, word.count)};
    RL_FOR_PLAN (transmission, plan)
        hearing.places[transmission - plan->transmissions] = rl_word_places(plan, transmission);
    for (const RlLinkSettings *link = network->links; link < network->links + network->link_count;
         link++) {
        if (rl_model_is_binary(link->model))
            continue;
        hearing.link_names[hearing.link_count] = rl_link_name(network, link);
        hearing.links[hearing.link_count++] = link;
    }
    return hearing;
}

void rl_hearing_release(RlHearing *hearing) {
    for (uint32_t i = 0; i < hearing->plan->transmission_count; i++)
        rl_columns_release(&hearing->places[i]);
    for (size_t i = 0; i < hearing->link_count; i++)
        free(hearing->link_names[i]);
    rl_columns_release(&hearing->word);
    free(hearing->places);
    free(hearing->links);
    free(hearing->link_names);
    free(hearing->sum);
    free(hearing->slot);
    free(hearing->message);
    free(hearing->bits);
}

static const RlBit *known_word(RlHearing *hearing, const RlTask *task, RlFlowSet sum) {
    RlEncoder *encoder = hearing->reception->encoder;
    rl_knowledge_get(task->knowledge, sum, hearing->message);
    rl_encoder_load(encoder, hearing->message);
    rl_columns_gather(&hearing->word, encoder->word, hearing->bits);
    return hearing->bits;
}

/// What a slot carries that differs from `sum` only by what the node knows; or 0.
static RlFlowSet sum_in_slot(const RlPlan *plan, const RlTask *task, uint32_t slot, RlFlowSet sum) {
    const RlTransmission *heard[2];
    const uint32_t count = rl_slot_heard(plan, &task->slots[slot], task->step.node, heard);
    const bool has_xor = count == 2 && heard[0]->part == heard[1]->part &&
                         heard[0]->waveform.bits_per_symbol == heard[1]->waveform.bits_per_symbol;
    const RlFlowSet sums[] = {heard[0]->operation->decode ? 0 : heard[0]->flows,
                              count == 2 ? heard[1]->flows : 0,
                              has_xor ? heard[0]->flows ^ heard[1]->flows : 0};
    for (size_t i = 0; i < RL_COUNT(sums); i++)
        if (sums[i] && !rl_unknown_part(task->knowledge, sums[i] ^ sum))
            return sums[i];
    return 0;
}

static void add_slot(RlHearing *hearing, RlTask *task, uint32_t slot, RlFlowSet sum, float *llrs) {
    const RlFlowSet wanted = task->step.flows;
    task->step.flows = sum;
    const RlTransmission for_llrs = {.operation = &(RlOperation){0}};
    const RlInput input = rl_reception_input(hearing->reception, task, &for_llrs, slot, 0);
    task->step.flows = wanted;
    rl_columns_add_llrs(&hearing->places[input.transmission - hearing->plan->transmissions],
                        input.llr, llrs);
}

/// Returns false if the node has nothing on that sum of flows.
static bool hear_word(RlHearing *hearing, RlTask *task, RlFlowSet sum, float *llrs) {
    const size_t n = hearing->word.count;
    if (!rl_unknown_part(task->knowledge, sum)) {
        const RlBit *bits = known_word(hearing, task, sum);
        for (size_t i = 0; i < n; i++)
            llrs[i] = bits[i] ? -KNOWN : KNOWN;
        return true;
    }
    bool has_any = false;
    memset(hearing->sum, 0, (n + 1) * sizeof(float));
    RL_FOR_EACH (slot, task->step.heard) {
        const RlFlowSet carried = sum_in_slot(hearing->plan, task, slot, sum);
        has_any |= carried != 0;
        if (carried == sum) {
            add_slot(hearing, task, slot, sum, hearing->sum);
        } else if (carried) {
            memset(hearing->slot, 0, (n + 1) * sizeof(float));
            add_slot(hearing, task, slot, carried, hearing->slot);
            const RlBit *flips = known_word(hearing, task, carried ^ sum);
            for (size_t i = 0; i < n; i++)
                hearing->sum[i] += flips[i] ? -hearing->slot[i] : hearing->slot[i];
        }
    }
    memcpy(llrs, hearing->sum, n * sizeof(float));
    return has_any;
}

/// At the start of the last slot in which the node heard the link; or else of the step's slot. A
/// daemon is not told when a slot starts, so this takes every earlier one at its nominal length.
static double strength_of(const RlPlan *plan, const RlTask *task, const RlLinkSettings *link) {
    uint32_t latest = task->step.slot;
    RL_FOR_EACH (slot, link->to == task->step.node ? task->step.heard : 0)
        for (uint32_t i = 0; i < task->slots[slot].count; i++)
            if (plan->transmissions[task->slots[slot].sent[i].transmission].sender == link->from)
                latest = slot;
    uint32_t start = 0;
    for (uint32_t slot = 0; slot < latest; slot++)
        start += rl_air_symbols(rl_slot_first(plan, slot), rl_slot_first(plan, slot)->bits);
    RlAir air = task->air ? *task->air : (RlAir){.plan = plan, .frame = task->frame};
    return rl_air_strength(&air, link, latest, start);
}

void rl_hearing_fill(RlHearing *hearing, RlTask *task, float *llrs, float *flow_llrs,
                     double *esn0_db) {
    const size_t n = hearing->word.count;
    const RlFlowSet flows = task->step.flows;
    const bool has_sum = hear_word(hearing, task, flows, llrs);
    RL_FOR_EACH (flow, rl_set_size(flows) > 1 ? flows : 0) {
        hear_word(hearing, task, 1U << flow, flow_llrs);
        for (size_t i = 0; !has_sum && i < n; i++)
            llrs[i] = flow == rl_lowest(flows) ? flow_llrs[i] : rl_box_plus(llrs[i], flow_llrs[i]);
        flow_llrs += n;
    }
    for (size_t i = 0; i < hearing->link_count; i++) {
        const double strength = strength_of(hearing->plan, task, hearing->links[i]);
        esn0_db[i] = strength == 0 ? -INFINITY : isinf(strength) ? INFINITY : rl_to_db(strength);
    }
}
