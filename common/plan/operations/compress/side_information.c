#include "plan/operations/compress/side_information.h"

#include "analysis/information.h"
#include "base/memory.h"
#include "plan/operations/compress/settings.h"

static double information_in_noise(const RlTransmission *description, const RlTransmission *input,
                                   double esn0) {
    const RlCompressSettings *settings = description->settings;
    const RlSignalFormat format = {.length = input->bits, .shaped = input->is_shaped};
    double sum = 0;
    for (unsigned index = 0; index < 2; index++) {
        const RlShapedPart part = rl_part_within(rl_shaped_part(&input->waveform, format, index),
                                                 description->first_bit, settings->count);
        const double snr = esn0 * part.amplitude * part.amplitude / input->waveform.bits_per_symbol;
        sum += part.count > 0 ? part.count * rl_bpsk_information(snr) : 0;
    }
    return sum / settings->count;
}

static double information_at(const RlPlan *plan, const RlTransmission *description,
                             const RlTransmission *input, uint32_t node, uint32_t point) {
    const RlLinkSettings *link = rl_link_to(plan, input, node);
    const RlLink *level = &link->at_point[point];
    if (rl_model_is_perfect(link->model))
        return 1;
    if (rl_model_is_binary(link->model))
        return 1 - (link->model->erases_only ? level->probability
                                             : rl_binary_entropy(level->probability));
    const RlNode *nodes = plan->network.nodes;
    const double power = link->pinned ? 1 : input->power / nodes[input->sender].power;
    return information_in_noise(description, input,
                                level->esn0 * power * nodes[node].receiver.antennas);
}

RlNodeSet rl_side_listeners(const RlPlan *plan, const RlTransmission *description,
                            const RlTransmission *input) {
    if (input->heard || plan->slots[input->slot].choice_count > 1)
        return 0;
    RlNodeSet listeners = 0, destinations = 0;
    for (uint32_t node = 0; node < plan->network.node_count; node++) {
        listeners |= (RlNodeSet)rl_listens_to(plan, description, node) << node;
        destinations |= (RlNodeSet)((plan->receives[node] & description->flows) != 0) << node;
    }
    if (listeners & destinations)
        listeners &= destinations;
    RL_FOR_EACH (node, listeners)
        if (!rl_listens_to(plan, input, node) || rl_link_to(plan, input, node)->model->fades)
            return 0;
    return listeners;
}

double rl_sure_side_information(const RlPlan *plan, const RlTransmission *description,
                                const RlTransmission *input, uint32_t point) {
    const RlNodeSet listeners = rl_side_listeners(plan, description, input);
    double least = listeners ? 1 : 0;
    RL_FOR_EACH (node, listeners)
        least = fmin(least, information_at(plan, description, input, node, point));
    return least;
}
