#include "theory/theory.h"

#include <string.h>

#include "plan/operations/compress/settings.h"
#include "theory/required.h"
#include "theory/sections.h"

const char *const rl_theory_methods[] = {"density-evolution", "exit", "gaussian", NULL};

/// The sizes of ensemble (see rl_multi_edge_size) up to which a threshold takes under a minute.
enum { LARGEST_FOR_DENSITIES = 300, LARGEST_FOR_MEANS = 3000 };

static bool read_method(const char *name, RlMethod *method, RlError *error) {
    for (*method = 0; rl_theory_methods[*method]; (*method)++)
        if (strcmp(name, rl_theory_methods[*method]) == 0)
            return true;
    char list[64];
    return RL_FAIL(error, RL_BAD_INPUT, "relaylab theory: unknown --method '%.100s'; use %s", name,
                   rl_text_list(list, sizeof list, rl_theory_methods));
}

static bool is_affordable(const RlSystem *system, const RlBudget *budget, RlMethod method) {
    if (method == RL_EXIT || !rl_budget_has_noise(budget) || rl_budget_fades(budget))
        return true;
    return rl_multi_edge_size(&system->model->ensemble) <=
           (method == RL_GAUSSIAN ? LARGEST_FOR_MEANS : LARGEST_FOR_DENSITIES);
}

static RlMethod default_method(const RlSystem *system, const RlBudget *budget) {
    const RlModel *code = system->model->source ? system->model->source : system->model;
    return !code->protograph && is_affordable(system, budget, RL_DENSITY_EVOLUTION)
               ? RL_DENSITY_EVOLUTION
               : RL_EXIT;
}

static bool a_relay_can_fail(const RlNetwork *network) {
    for (uint32_t relay = 1; relay <= network->relays; relay++)
        if (!network->between[0][relay] || !rl_model_is_perfect(network->between[0][relay]->model))
            return true;
    return false;
}

static bool check_applies(const RlSystem *system, const RlBudget *budget, RlMethod method,
                          RlError *error) {
    const RlExperiment *experiment = system->experiment;
    if (rl_budget_fades(budget) && experiment->plan.forwards_always &&
        a_relay_can_fail(&experiment->plan.network))
        return RL_FAIL_AT(
            error, experiment->plan.place,
            "theory does not apply to 'forward_if: always' under fading, since it has "
            "no model of a relay that sends wrong words; use 'checks', or simulate it");
    if (method == RL_GAUSSIAN && !rl_budget_has_noise(budget))
        return RL_FAIL_AT(error, experiment->plan.network.links[0].place,
                          "--method gaussian does not apply to links without noise; use "
                          "density-evolution, which is exact on them");
    if (!is_affordable(system, budget, method))
        return RL_FAIL_AT(
            error, experiment->plan.code_design.place,
            "this graph has %u types of edge, too many for --method %s on noisy links; "
            "use exit",
            system->model->ensemble.types, rl_theory_methods[method]);
    return true;
}

static json_t *start_document(const RlSystem *system, RlMethod method) {
    const RlExperiment *experiment = system->experiment;
    json_t *points = json_array();
    for (uint32_t point = 0; point < rl_system_point_count(system); point++)
        json_array_append_new(points, rl_system_point_json(system, point));
    json_t *document =
        json_pack("{sssssfsoso}", "name", experiment->name, "method", rl_theory_methods[method],
                  "source_rate", 1 / rl_layout_slot_size(&system->model->layout, 0), "points",
                  points, "notes", json_array());
    for (uint32_t node = 1; node <= experiment->plan.network.coordinator; node++)
        if (experiment->plan.network.nodes[node].receiver.learns)
            rl_theory_note(document,
                           "Theory takes the fades as known, so it is only a bound for the rls "
                           "receiver of '%s'.",
                           experiment->plan.network.nodes[node].name);
    if (system->model->ensemble.types == 0)
        rl_theory_note(document, "Theory of reliable decoding does not apply to uncoded bits: any "
                                 "noise or erasure is too much for them.");
    else if (rl_layout_slot_size(&system->model->layout, 0) < 1 + 1e-9 &&
             a_relay_can_fail(&experiment->plan.network))
        rl_theory_note(document,
                       "Slot 0 has no redundancy, so at endless length any noise or erasure "
                       "defeats a relay. A finite word may reach it without a wrong bit, so a run "
                       "can beat the outage and the limit.");
    return document;
}

static json_t *describe(const RlSystem *system, const RlBudget *budget, RlMethod method,
                        RlTheoryOptions options) {
    const bool curves = options.curves;
    json_t *document = start_document(system, method);
    if (rl_budget_fades(budget)) {
        rl_add_outage(document, system);
        if (!options.outage_only)
            rl_add_predicted_rates(document, system, method);
        if (curves)
            rl_theory_note(document, "There are no EXIT curves: they differ for every fade.");
        return document;
    }
    const double level = rl_add_thresholds(document, system, method);
    const bool compresses = rl_compress_settings_of(&system->experiment->plan);
    if (curves && compresses)
        rl_add_compression_curves(document, system);
    else if (curves)
        rl_add_exit_curves(document, system, level);
    if (compresses)
        rl_add_compression_bounds(document, system);
    return document;
}

json_t *rl_theory_json(RlExperiment *experiment, RlTheoryOptions options, RlError *error) {
    RlMethod method = RL_EXIT;
    if (options.method && !read_method(options.method, &method, error))
        return NULL;
    RlSystem system;
    json_t *document = NULL;
    const RlShaping shaping = {experiment->plan.shaping.fraction, experiment->plan.shaping.boost};
    if (rl_system_open(&system, experiment, shaping, error)) {
        const RlBudget budget = rl_system_budget(&system, 0);
        method = options.method ? method : default_method(&system, &budget);
        if (check_applies(&system, &budget, method, error)) {
            document = describe(&system, &budget, method, options);
            rl_required_settle(document, &system);
        }
    }
    rl_system_close(&system);
    return document;
}
