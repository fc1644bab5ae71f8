#include "study/experiment.h"

#include "base/exact_math.h"
#include "base/memory.h"
#include "traffic/frame.h"

/// Whole symbols are boosted, and the amplitudes make the slot's mean energy exactly 1.
static void shape_waveform(RlExperiment *experiment) {
    RlWaveform *waveform = &experiment->waveform;
    const uint32_t symbols = rl_waveform_symbols(waveform, experiment->scheme.slot_bits[0]);
    const double boosted = floor(experiment->shaping.fraction * symbols + 0.5);
    const double boost = experiment->shaping.boost;
    const double other_energy = symbols / (boosted * boost + (symbols - boosted));
    waveform->boosted_bits = (uint32_t)boosted * waveform->bits_per_symbol;
    waveform->boosted_amplitude = (float)sqrt(boost * other_energy);
    waveform->other_amplitude = (float)sqrt(other_energy);
}

static void set_link_levels(RlExperiment *experiment) {
    const RlNetwork *network = &experiment->plan.network;
    double energy = 0;
    for (uint32_t slot = 0; slot < experiment->scheme.slot_count; slot++)
        energy += rl_waveform_symbols(&experiment->waveform, experiment->scheme.slot_bits[slot]) *
                  network->nodes[rl_slot_owner(network, slot)].power;
    experiment->ebn0_over_esn0_db = rl_to_db(energy / experiment->plan.code->k);
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        for (uint32_t point = 0; point < experiment->study.axis.count; point++) {
            // Further out, a float could not hold the noise's variance.
            const double db = rl_link_value(link, rl_experiment_esn0_db(experiment, point));
            link->at_point[point].esn0 = rl_from_db(RL_MAX(-250, RL_MIN(250, db)));
        }
    }
}

bool rl_experiment_build(RlExperiment *experiment, RlError *error) {
    experiment->scheme.cache = &experiment->cache;
    experiment->plan.code = rl_code_build(&experiment->plan.code_design, &experiment->cache, error);
    if (!experiment->plan.code ||
        !rl_scheme_build(&experiment->scheme, experiment->plan.code, error))
        return false;
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC &&
        !rl_frame_fits(&experiment->scheme, experiment->study.traffic.place, error))
        return false;
    shape_waveform(experiment);
    set_link_levels(experiment);
    const RlScheme *scheme = &experiment->scheme;
    if (experiment->study.weighted)
        experiment->importance = rl_importance_create(
            &experiment->plan.network,
            (RlBiasOutline){experiment->plan.seed, experiment->study.axis.count, scheme->slot_count,
                            (double)experiment->plan.code->k / scheme->slot_bits[0],
                            experiment->waveform.bits_per_symbol});
    return true;
}

void rl_experiment_destroy(RlExperiment *experiment) {
    if (!experiment)
        return;
    rl_scheme_release(&experiment->scheme);
    rl_code_destroy(experiment->plan.code);
    rl_code_design_release(&experiment->plan.code_design);
    rl_network_release(&experiment->plan.network);
    rl_cache_release(&experiment->cache);
    free(experiment->study.axis.values);
    free(experiment->study.expectations.bounds);
    free(experiment->importance);
    json_decref(experiment->resolved);
    json_decref(experiment->case_label);
    rl_value_destroy(experiment->tree);
    for (size_t i = 0; i < experiment->label_count; i++)
        free(experiment->labels[i]);
    free(experiment->labels);
    free(experiment);
}

double rl_experiment_esn0_db(const RlExperiment *experiment, uint32_t point) {
    const double value = experiment->study.axis.values[point];
    return experiment->study.axis.swept == RL_SWEEP_EBN0 ? value - experiment->ebn0_over_esn0_db
                                                         : value;
}

bool rl_experiment_hears(const RlExperiment *experiment, uint32_t node, uint32_t slot) {
    const RlNetwork *network = &experiment->plan.network;
    const uint32_t owner = rl_slot_owner(network, slot);
    return owner < node && (network->between[owner][node] ||
                            (experiment->scheme.source_fills && network->between[0][node]));
}

void rl_experiment_carry(const RlExperiment *experiment, const RlRandomKernels *random, RlHop hop,
                         const RlSignal *signal, RlObservation *heard) {
    const RlLinkSettings *link = experiment->plan.network.between[hop.sender][hop.receiver];
    if (!link) {
        *heard = (RlObservation){.samples = heard->samples};
        return;
    }
    const RlLinkUse use = {.link = &link->at_point[hop.frame.point],
                           .waveform = &experiment->waveform,
                           .receiver = &experiment->plan.network.nodes[hop.receiver].receiver,
                           .random = random,
                           .frame = hop.frame,
                           .slot = hop.slot,
                           .power = 1,
                           .meter = hop.meter};
    rl_link_transmit(&use, signal, heard);
}

RlSignal rl_experiment_new_signal(const RlExperiment *experiment, uint32_t slot) {
    const RlScheme *scheme = &experiment->scheme;
    if (rl_experiment_sends_samples(experiment, rl_slot_owner(&experiment->plan.network, slot)))
        return (RlSignal){.samples = RL_NEW(float, scheme->slot_capacity[slot])};
    return (RlSignal){.bits = RL_NEW(RlBit, scheme->slot_capacity[slot])};
}

RlObservation rl_experiment_new_observation(const RlExperiment *experiment, uint32_t node,
                                            uint32_t slot) {
    const uint32_t bits =
        rl_experiment_hears(experiment, node, slot) ? experiment->scheme.slot_capacity[slot] : 0;
    const size_t floats = rl_observation_capacity(
        &experiment->waveform, &experiment->plan.network.nodes[node].receiver, bits);
    return (RlObservation){.samples = RL_NEW(float, floats)};
}

RlStation *rl_experiment_new_station(const RlExperiment *experiment, uint32_t node) {
    const RlNode *settings = &experiment->plan.network.nodes[node];
    return rl_station_create((RlStationSettings){&experiment->scheme, &experiment->waveform,
                                                 &settings->receiver, &settings->decoder,
                                                 settings->erasures_only, node});
}
