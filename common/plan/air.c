#include "plan/air.h"

#include "base/memory.h"
#include "phy/superposition.h"
#include "plan/operation.h"

static const RlLink *link_now(const RlAir *air, const RlLinkSettings *link) {
    const ptrdiff_t index = link - air->plan->network.links;
    if (air->own_links && air->own_links[index].model)
        return &air->own_links[index];
    if (air->state && air->state->links)
        return &air->state->links[index];
    return &link->at_point[air->frame.point];
}

RlLinkUse rl_air_link(const RlAir *air, const RlLinkSettings *link, uint32_t slot, uint32_t start) {
    const bool has_clock = air->state && air->state->has_clock;
    return (RlLinkUse){.link = link_now(air, link),
                       .waveform = &air->plan->waveform,
                       .receiver = &air->plan->network.nodes[link->to].receiver,
                       .random = air->random,
                       .frame = air->frame,
                       .slot = slot,
                       .start = start,
                       .power = 1,
                       .frame_start = has_clock ? air->state->clock
                                                : rl_link_frame_start(link->at_point, air->frame)};
}

double rl_air_strength(void *air, const RlLinkSettings *link, uint32_t slot, uint32_t start) {
    const RlLinkUse use = rl_air_link(air, link, slot, start);
    return rl_link_strength(&use);
}

RlLinkUse rl_air_use(const RlAir *air, const RlTransmission *transmission, uint32_t node,
                     uint32_t start) {
    const RlLinkSettings *link = rl_link_to(air->plan, transmission, node);
    RlLinkUse use = rl_air_link(air, link, transmission->slot, start);
    use.waveform = &transmission->waveform;
    if (!link->pinned) // its level has the node's own power
        use.power = transmission->power / air->plan->network.nodes[link->from].power;
    return use;
}

void rl_air_start_walk(RlAir *air, RlWalk *walk) {
    if (air->state)
        rl_walk_start_without(walk, air->plan, &air->state->absent, rl_air_strength, air);
    else
        rl_walk_start(walk, air->plan, rl_air_strength, air);
}

void rl_air_transmit(const RlAir *air, const RlSlotRecord *slot, const RlSignal *signals,
                     uint32_t node, RlLinkMeter *meters, RlObservation *heard) {
    const RlNetwork *network = &air->plan->network;
    RlLinkUse uses[2];
    const RlSignal *audible[2];
    uint32_t count = 0;
    for (uint32_t i = 0; i < slot->count; i++) {
        const RlTransmission *transmission = &air->plan->transmissions[slot->sent[i].transmission];
        const RlLinkSettings *link = rl_link_to(air->plan, transmission, node);
        if (!link)
            continue;
        uses[count] = rl_air_use(air, transmission, node, slot->start);
        uses[count].meter = meters ? &meters[link - network->links] : NULL;
        audible[count++] = &signals[i];
    }
    RL_REQUIRE(count > 0);
    if (count == 1)
        rl_link_transmit(uses, audible[0], heard);
    else
        rl_link_superpose(uses, audible, heard);
}

size_t rl_air_capacity(const RlPlan *plan, uint32_t node, uint32_t slot) {
    const RlReceiver *receiver = &plan->network.nodes[node].receiver;
    size_t most = 0;
    RL_FOR_SLOT (transmission, plan, slot) {
        if (!rl_listens_to(plan, transmission, node))
            continue;
        const RlWaveform *waveform = &transmission->waveform;
        most = RL_MAX(most, rl_observation_capacity(waveform, receiver, transmission->capacity,
                                                    plan->fades_vary));
        if (transmission->choice > 0)
            most = RL_MAX(most, rl_superposed_capacity(
                                    receiver, rl_waveform_symbols(waveform, transmission->bits),
                                    plan->fades_vary));
    }
    return most;
}

size_t rl_signal_floats(const RlTransmission *transmission, RlSignalFormat format) {
    return (size_t)rl_waveform_values(&transmission->waveform, format.length) *
           (format.gain_varies ? 2 : 1);
}

size_t rl_signal_bytes(const RlTransmission *transmission) {
    const RlSignalFormat largest = {.length = transmission->capacity,
                                    .gain_varies = transmission->gain_may_vary};
    return transmission->operation->sends_samples
               ? rl_signal_floats(transmission, largest) * sizeof(float)
               : transmission->capacity * sizeof(RlBit);
}

RlSignal rl_signal_in(const RlTransmission *transmission, void *buffer) {
    return transmission->operation->sends_samples ? (RlSignal){.samples = buffer}
                                                  : (RlSignal){.bits = buffer};
}
