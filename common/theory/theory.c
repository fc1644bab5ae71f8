#include "theory/theory.h"

#include <math.h>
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

static bool is_affordable(const RlSystem *system, RlMethod method) {
    if (method == RL_EXIT || !rl_budget_has_noise(system->budget) ||
        rl_budget_fades(system->budget))
        return true;
    return rl_multi_edge_size(&system->model->ensemble) <=
           (method == RL_GAUSSIAN ? LARGEST_FOR_MEANS : LARGEST_FOR_DENSITIES);
}

static RlMethod default_method(const RlSystem *system) {
    const RlModel *code = system->model->source ? system->model->source : system->model;
    return !code->protograph && is_affordable(system, RL_DENSITY_EVOLUTION) ? RL_DENSITY_EVOLUTION
                                                                            : RL_EXIT;
}

static bool a_relay_can_fail(const RlPlan *plan) {
    RL_FOR_PLAN (transmission, plan) {
        RL_FOR_EACH (flow, transmission->flows & ~plan->originates[transmission->sender]) {
            const RlLinkSettings *link =
                plan->network.between[plan->flows[flow].from][transmission->sender];
            if (!link || !rl_model_is_perfect(link->model))
                return true;
        }
    }
    return false;
}

static bool may_send_wrong_words(const RlPlan *plan) {
    return plan->forwards_always && a_relay_can_fail(plan);
}

static bool check_applies(const RlSystem *system, RlMethod method, RlError *error) {
    const RlExperiment *experiment = system->experiment;
    if (rl_budget_fades(system->budget) && may_send_wrong_words(&experiment->plan))
        return RL_FAIL_AT(
            error, experiment->plan.place,
            "theory does not apply to 'forward_if: always' under fading, since it has "
            "no model of a relay that sends wrong words; use 'checks', or simulate it");
    if (method == RL_GAUSSIAN && !rl_budget_has_noise(system->budget))
        return RL_FAIL_AT(error, experiment->plan.network.links[0].place,
                          "--method gaussian does not apply to links without noise; use "
                          "density-evolution, which is exact on them");
    if (!is_affordable(system, method))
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
                  "source_rate", 1 / system->model->layout.selections->size, "points", points,
                  "notes", json_array());
    for (uint32_t node = 0; node < experiment->plan.network.node_count; node++)
        if (experiment->plan.network.nodes[node].receiver.learns)
            rl_theory_note(document,
                           "Theory takes the fades as known, so it is only a bound for the rls "
                           "receiver of '%s'.",
                           experiment->plan.network.nodes[node].name);
    if (system->model->ensemble.types == 0)
        rl_theory_note(document, "Theory of reliable decoding does not apply to uncoded bits: any "
                                 "noise or erasure is too much for them.");
    else if (fabs(system->model->layout.selections->size - 1) < 1e-9 &&
             a_relay_can_fail(&experiment->plan))
        rl_theory_note(document,
                       "Slot 0 has no redundancy, so at endless length any noise or erasure "
                       "defeats a relay. A finite word may reach it without a wrong bit, so a run "
                       "can beat the outage and the limit.");
    return document;
}

static bool has_link(const RlPlan *plan, bool (*holds)(const RlPlan *, const RlLinkSettings *)) {
    for (size_t i = 0; i < plan->network.link_count; i++)
        if (holds(plan, &plan->network.links[i]))
            return true;
    return false;
}

static bool fades_fast(const RlPlan *plan, const RlLinkSettings *link) {
    return rl_coherence(plan, link).is_fast;
}

static bool has_bursts(const RlPlan *plan, const RlLinkSettings *link) {
    (void)plan;
    return rl_link_has_memory(link->at_point);
}

static void note_assumptions(json_t *document, const RlSystem *system) {
    const RlPlan *plan = &system->experiment->plan;
    bool has_qam = false, has_xor = false;
    RL_FOR_PLAN (transmission, plan) {
        has_qam |= rl_waveform_is_qam(&transmission->waveform);
        has_xor |= rl_set_size(transmission->flows) > 1;
    }
    if (has_qam)
        rl_theory_note(document, "QAM is taken as bit-interleaved, with the exact demapper. Each "
                                 "bit of a label counts as a BPSK bit that tells as much.");
    if (has_link(plan, fades_fast))
        rl_theory_note(
            document,
            "A link with a new fade for each symbol, or more than %d in a slot, is taken "
            "as ergodic: only its mean information counts.",
            RL_MOST_BLOCKS);
    if (has_link(plan, has_bursts))
        rl_theory_note(document,
                       "Theory does not apply to the length of bursts: its figures are those of "
                       "independent erasures, which hold only for words far longer than a burst.");
    if (has_xor || system->budget->directions)
        rl_theory_note(document,
                       "A receiver decodes one word at a time, and takes it out of all else that "
                       "it heard. Decoding words jointly can do a little better.");
    if (has_xor && rl_budget_fades(system->budget))
        rl_theory_note(document,
                       "Gaussian symbols have no XOR, so with them each sum of flows is decoded "
                       "alone, and their outage may be the higher of the two.");
}

static json_t *describe(const RlSystem *system, RlMethod method, RlTheoryOptions options) {
    const bool curves = options.curves;
    json_t *document = start_document(system, method);
    if (rl_budget_fades(system->budget)) {
        rl_add_outage(document, system, options.for_a_line);
        if (!options.outage_only)
            rl_add_predicted_rates(document, system, method, options.for_a_line);
        if (curves)
            rl_theory_note(document, "There are no EXIT curves: they differ for every fade.");
        rl_add_compression_bounds(document, system);
        return document;
    }
    const double level = rl_add_thresholds(document, system, method);
    const RlPlan *plan = &system->experiment->plan;
    if (!plan->varying_length && !may_send_wrong_words(plan) && system->model->ensemble.types > 0)
        rl_add_steady_throughput(document, system);
    if (curves && rl_compress_settings_of(plan))
        rl_add_compression_curves(document, system);
    else if (curves)
        rl_add_exit_curves(document, system, level);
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
        method = options.method ? method : default_method(&system);
        if (check_applies(&system, method, error)) {
            document = describe(&system, method, options);
            note_assumptions(document, &system);
            rl_required_settle(document, &system);
        }
    }
    rl_system_close(&system);
    return document;
}
