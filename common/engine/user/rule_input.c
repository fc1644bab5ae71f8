#include "engine/user/rule_input.h"

#include <string.h>

#include "base/exact_math.h"
#include "base/float_math.h"
#include "base/memory.h"
#include "engine/user/word.h"

/// The size of the LLR of a bit that the node knows.
static const float KNOWN = 100;

RlRuleInput rl_rule_input_create(const RlPlan *plan, RlReception *reception) {
    const RlNetwork *network = &plan->network;
    const RlColumns word = rl_word_columns(plan);
    RlRuleInput given = {.plan = plan,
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
        given.places[transmission - plan->transmissions] = rl_word_places(plan, transmission);
    for (const RlLinkSettings *link = network->links; link < network->links + network->link_count;
         link++) {
        if (rl_model_is_binary(link->model))
            continue;
        given.link_names[given.link_count] = rl_link_name(network, link);
        given.links[given.link_count++] = link;
    }
    return given;
}

void rl_rule_input_release(RlRuleInput *given) {
    for (uint32_t i = 0; i < given->plan->transmission_count; i++)
        rl_columns_release(&given->places[i]);
    for (size_t i = 0; i < given->link_count; i++)
        free(given->link_names[i]);
    rl_columns_release(&given->word);
    free(given->places);
    free(given->links);
    free(given->link_names);
    free(given->sum);
    free(given->slot);
    free(given->message);
    free(given->bits);
}

static const RlBit *known_word(RlRuleInput *given, const RlTask *task, RlFlowSet sum) {
    RlEncoder *encoder = given->reception->encoder;
    rl_knowledge_get(task->knowledge, sum, given->message);
    rl_encoder_load(encoder, given->message);
    rl_columns_gather(&given->word, encoder->word, given->bits);
    return given->bits;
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

static void add_slot(RlRuleInput *given, RlTask *task, uint32_t slot, RlFlowSet sum, float *llrs) {
    const RlFlowSet wanted = task->step.flows;
    task->step.flows = sum;
    const RlTransmission for_llrs = {.operation = &(RlOperation){0}};
    const RlInput input = rl_reception_input(given->reception, task, &for_llrs, slot, 0);
    task->step.flows = wanted;
    rl_columns_add_llrs(&given->places[input.transmission - given->plan->transmissions], input.llr,
                        llrs);
}

/// Returns false if the node has nothing on that sum of flows.
static bool hear_word(RlRuleInput *given, RlTask *task, RlFlowSet sum, float *llrs) {
    const size_t n = given->word.count;
    if (!rl_unknown_part(task->knowledge, sum)) {
        const RlBit *bits = known_word(given, task, sum);
        for (size_t i = 0; i < n; i++)
            llrs[i] = bits[i] ? -KNOWN : KNOWN;
        return true;
    }
    bool has_any = false;
    memset(given->sum, 0, (n + 1) * sizeof(float));
    RL_FOR_EACH (slot, task->step.heard) {
        const RlFlowSet carried = sum_in_slot(given->plan, task, slot, sum);
        has_any |= carried != 0;
        if (carried == sum) {
            add_slot(given, task, slot, sum, given->sum);
        } else if (carried) {
            memset(given->slot, 0, (n + 1) * sizeof(float));
            add_slot(given, task, slot, carried, given->slot);
            const RlBit *flips = known_word(given, task, carried ^ sum);
            for (size_t i = 0; i < n; i++)
                given->sum[i] += flips[i] ? -given->slot[i] : given->slot[i];
        }
    }
    memcpy(llrs, given->sum, n * sizeof(float));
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

void rl_rule_input_fill(RlRuleInput *given, RlTask *task, float *llrs, float *flow_llrs,
                        double *esn0_db) {
    const size_t n = given->word.count;
    const RlFlowSet flows = task->step.flows;
    const bool has_sum = hear_word(given, task, flows, llrs);
    RL_FOR_EACH (flow, rl_set_size(flows) > 1 ? flows : 0) {
        hear_word(given, task, 1U << flow, flow_llrs);
        for (size_t i = 0; !has_sum && i < n; i++)
            llrs[i] = flow == rl_lowest(flows) ? flow_llrs[i] : rl_box_plus(llrs[i], flow_llrs[i]);
        flow_llrs += n;
    }
    for (size_t i = 0; i < given->link_count; i++) {
        const double strength = strength_of(given->plan, task, given->links[i]);
        esn0_db[i] = strength == 0 ? -INFINITY : isinf(strength) ? INFINITY : rl_to_db(strength);
    }
}
