/// The parts of the document for links that do not fade.
#include <math.h>

#include "analysis/information.h"
#include "base/memory.h"
#include "theory/evolution.h"
#include "theory/sections.h"
#include "theory/threshold.h"

enum { CURVE_STEPS = 50 };

static void note_relay(json_t *document, const char *key, const char *relay) {
    char *field = rl_text_format("%s_relay", key);
    json_object_set_new(document, field, json_string(relay));
    rl_theory_note(document, "The %s is that of the relay '%s', which must decode too.", key,
                   relay);
    free(field);
}

static void add_level(json_t *document, const RlSystem *system, const char *key,
                      RlThreshold threshold) {
    const RlExperiment *experiment = system->experiment;
    const bool swept = experiment->study.axis.swept != RL_SWEEP_NOTHING;
    json_object_set_new(document, key,
                        isfinite(threshold.level) && !threshold.is_floor
                            ? rl_system_level_json(system, threshold.level)
                            : json_null());
    if (swept && threshold.level == INFINITY)
        rl_theory_note(document, "There is no %s: '%s' fails at every value of the sweep.", key,
                       experiment->plan.network.nodes[threshold.node].name);
    else if (swept && threshold.level == -INFINITY)
        rl_theory_note(document, "There is no %s: the pinned links are enough by themselves.", key);
    else if (swept && threshold.is_floor)
        rl_theory_note(document,
                       "There is no %s: bits in one check or none leave '%s' an error floor at any "
                       "length. Simulate it instead.",
                       key, experiment->plan.network.nodes[threshold.node].name);
    else if (swept && !experiment->plan.receives[threshold.node])
        note_relay(document, key, experiment->plan.network.nodes[threshold.node].name);
}

/// Conditions may let a plan fail again above its threshold, so with them each point is tried.
static void add_verdicts(json_t *document, const RlSystem *system, const char *key,
                         RlPredictor *predictor, RlThreshold threshold) {
    const bool tries = rl_chooses_by_strength(&system->experiment->plan);
    for (uint32_t i = 0; i < rl_system_point_count(system); i++) {
        const double level = rl_system_level(system, i);
        json_object_set_new(json_array_get(json_object_get(document, "points"), i), key,
                            json_boolean(tries ? rl_decodes_at(system, predictor, level)
                                               : level >= threshold.level));
    }
}

static void note_faint_slots(json_t *document, const RlSystem *system, RlPredictor *predictor,
                             RlThreshold threshold) {
    if (!isfinite(threshold.level) || threshold.is_floor)
        return;
    rl_hear_at(system, NULL, threshold.node, threshold.level);
    if (rl_predictor_rests_on_faint_slots(predictor, system->heard))
        rl_theory_note(document,
                       "The threshold and 'converges' cannot be trusted: there '%s' depends on a "
                       "slot that carries almost no information. That is enough for an endless "
                       "code, but a finite one may need far more. Simulate it instead.",
                       system->experiment->plan.network.nodes[threshold.node].name);
}

double rl_add_thresholds(json_t *document, const RlSystem *system, RlMethod method) {
    RlPredictor *predictor =
        rl_predictor_create(system->model, method, rl_budget_has_noise(system->budget));
    const RlThreshold threshold = rl_decoding_threshold(system, predictor);
    note_faint_slots(document, system, predictor, threshold);
    add_level(document, system, "threshold", threshold);
    add_verdicts(document, system, "converges", predictor, threshold);
    rl_predictor_destroy(predictor);
    const RlThreshold limit = rl_capacity_limit(system);
    add_level(document, system, "limit", limit);
    add_verdicts(document, system, "within_limit", NULL, limit);
    if (system->experiment->study.axis.swept == RL_SWEEP_NOTHING)
        rl_theory_note(document, "The threshold and the limit are values of the sweep, and this "
                                 "topology has none.");
    const RlModel *model = system->model;
    if (model->source && model->source->protograph)
        rl_theory_note(document,
                       "The relays' checks are taken as long random graphs with their degrees.");
    else if (!model->protograph && model->from_matrix && model->ensemble.types > 0 &&
             !threshold.is_floor)
        rl_theory_note(document, "The threshold is that of long random graphs with the degrees of "
                                 "this code's matrix.");
    return isfinite(threshold.level) && !threshold.is_floor ? threshold.level
                                                            : rl_system_level(system, 0);
}

void rl_add_steady_throughput(json_t *document, const RlSystem *system) {
    const RlPlan *plan = &system->experiment->plan;
    for (uint32_t i = 0; i < rl_system_point_count(system); i++) {
        RlFrameSetting setting =
            rl_system_setting(system, rl_system_level(system, i), rl_capacity_judge(system));
        RlModelFrame frame;
        rl_model_frame_start(&frame, &setting);
        rl_model_frame_finish(&frame);
        const double delivered = plan->flow_count - rl_set_size(frame.lost);
        json_object_set_new(json_array_get(json_object_get(document, "points"), i), "throughput",
                            rl_theory_significant(delivered / rl_model_frame_air_time(&frame), 5));
    }
}

static json_t *curve(RlEvolution *evolution, const RlReception *channels, RlSide side, bool noisy) {
    json_t *points = json_array();
    for (int step = 0; step <= CURVE_STEPS; step++) {
        const double known = (double)step / CURVE_STEPS;
        const RlReception prior =
            noisy ? rl_in_noise(rl_bpsk_snr_for(known)) : rl_with_erasures(1 - known);
        const double sent = rl_evolution_transfer(evolution, channels, side, prior);
        json_array_append_new(points, json_pack("[fo]", known, rl_theory_number(sent)));
    }
    return points;
}

void rl_add_exit_curves(json_t *document, const RlSystem *system, double level) {
    const RlMultiEdge *ensemble = &system->model->ensemble;
    if (ensemble->types == 0) {
        rl_theory_note(document, "There are no EXIT curves: the code has no checks.");
        return;
    }
    rl_hear_at(system, NULL, system->experiment->plan.flows->to, level);
    RlReception *channels = RL_NEW(RlReception, ensemble->counts[RL_BITS]);
    for (size_t i = 0; i < ensemble->counts[RL_BITS]; i++)
        channels[i] = rl_layout_receive(&system->model->layout, ensemble->kinds[RL_BITS][i].segment,
                                        system->heard);
    const bool noisy = rl_budget_has_noise(system->budget);
    RlMessageRules *rules = noisy ? rl_rules_for_densities() : rl_rules_for_erasures();
    RlEvolution *evolution = rl_evolution_create(ensemble, rules);
    json_object_set_new(document, "curves",
                        json_pack("{soso}", "variable", curve(evolution, channels, RL_BITS, noisy),
                                  "check", curve(evolution, channels, RL_CHECKS, noisy)));
    json_object_set_new(document, "curves_at", rl_system_level_json(system, level));
    rl_evolution_destroy(evolution);
    rules->destroy(rules);
    free(channels);
}
