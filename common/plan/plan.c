#include "plan/plan.h"

#include <xxhash.h>

#include "base/memory.h"
#include "plan/operation.h"

const char *const rl_pick_names[] = {"max-min", "first-hop", "last-hop", NULL};

void rl_plan_release(RlPlan *plan) {
    for (uint32_t i = 0; i < plan->transmission_count; i++) { // a refused topology may have none
        RlTransmission *transmission = &plan->transmissions[i];
        if (transmission->settings && transmission->operation->release)
            transmission->operation->release(transmission->settings);
        free(transmission->settings);
        rl_columns_release(&transmission->order);
    }
    free(plan->transmissions);
    free(plan->alternatives);
    rl_distributed_release(&plan->distributed);
    rl_code_destroy(plan->code);
    rl_code_design_release(&plan->code_design);
    rl_network_release(&plan->network);
}

bool rl_is_input(const RlPlan *plan, const RlTransmission *forwarding,
                 const RlTransmission *input) {
    if (!rl_set_has(forwarding->heard, input->slot) || !rl_link_to(plan, input, forwarding->sender))
        return false;
    bool carries = input->flows == forwarding->flows;
    RL_FOR_SLOT (other, plan, input->slot)
        carries |= other->choice != input->choice && rl_link_to(plan, other, forwarding->sender) &&
                   (other->flows ^ input->flows) == forwarding->flows;
    return carries;
}

const RlTransmission *rl_first_input(const RlPlan *plan, const RlTransmission *forwarding) {
    RL_FOR_PLAN (input, plan)
        if (rl_is_input(plan, forwarding, input))
            return input;
    return NULL;
}

RlSumText rl_sum_text(const RlPlan *plan, RlFlowSet flows) {
    RlSumText sum = {""};
    RL_FOR_EACH (flow, flows)
        rl_text_append(sum.text, sizeof sum.text, "%s%s", sum.text[0] ? " xor " : "",
                       plan->flows[flow].name);
    return sum;
}

json_t *rl_sum_json(const RlPlan *plan, RlFlowSet flows) {
    if (rl_set_size(flows) == 1)
        return json_string(plan->flows[rl_lowest(flows)].name);
    json_t *names = json_array();
    RL_FOR_EACH (flow, flows)
        json_array_append_new(names, json_string(plan->flows[flow].name));
    return names;
}

double rl_plan_nominal_bits(const RlPlan *plan) {
    double bits = 0;
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        bits += rl_slot_first(plan, slot)->bits;
    return bits;
}

uint32_t rl_plan_longest(const RlPlan *plan) {
    uint32_t longest = 0;
    RL_FOR_PLAN (transmission, plan)
        longest = RL_MAX(longest, transmission->capacity);
    return longest;
}

static double mean_energy(const RlPlan *plan, const RlAlternative *alternative) {
    double energy = 0;
    RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count)
        energy += rl_waveform_symbols(&candidate->waveform, candidate->bits) * candidate->power;
    return energy / alternative->count;
}

double rl_plan_energy_per_bit(const RlPlan *plan) {
    double energy = 0;
    for (const RlSlot *slot = plan->slots; slot < plan->slots + plan->slot_count; slot++)
        for (uint32_t choice = 0; choice < slot->choice_count; choice++)
            energy += mean_energy(plan, &plan->alternatives[slot->choices[choice].first]);
    return energy / rl_plan_message_bits(plan);
}

uint64_t rl_plan_code_hash(const RlPlan *plan) {
    uint64_t hash = plan->code->hash + plan->files_hash;
    for (uint32_t i = 0; i < plan->distributed.extension_count; i++)
        hash = 3 * hash + rl_matrix_hash(plan->distributed.extensions[i].checks);
    return hash;
}

uint64_t rl_plan_traces_hash(const RlPlan *plan) {
    uint64_t hash = 0;
    for (size_t i = 0; i < plan->network.link_count; i++) {
        const RlLink *link = plan->network.links[i].at_point;
        const RlBlob file = rl_link_file(link);
        hash += file.size > 0 ? XXH64(file.bytes, file.size, link->noise_key) : 0;
    }
    return hash;
}

void rl_plan_message(const RlPlan *plan, uint32_t flow, RlFrameId frame, RlBit *message) {
    const uint32_t k = plan->code->k;
    rl_random_bits((RlStream){plan->flows[flow].key, frame.number, 0}, k, message);
    rl_crc_append(&plan->crc, message, k);
}
