#include "theory/system.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdarg.h>

#include "base/exact_math.h"
#include "config/json.h"
#include "plan/operations/compress/settings.h"

static double ebn0_over_esn0_db(const RlExperiment *experiment, const RlLayout *layout) {
    double energy = 0;
    for (unsigned slot = 0; slot < layout->slots; slot++)
        energy += rl_layout_slot_size(layout, slot) * rl_slot_first(&experiment->plan, slot)->power;
    return rl_to_db(energy / experiment->plan.waveform.bits_per_symbol);
}

bool rl_system_open(RlSystem *system, RlExperiment *experiment, RlShaping shaping, RlError *error) {
    // GSL would abort where a probability underflows to 0, which is the right answer here.
    gsl_set_error_handler_off();
    *system = (RlSystem){.experiment = experiment};
    if (!rl_has_outline(experiment))
        return RL_FAIL_AT(error, experiment->plan.place,
                          "theory has no model of this plan; simulate it");
    const RlOutline outline = rl_outline_of(experiment);
    if (!experiment->plan.code && rl_model_needs_matrix(&outline, shaping) &&
        !rl_experiment_build(experiment, error))
        return false;
    system->model = rl_model_create(&outline, shaping);
    const double first_slot = rl_layout_slot_size(&system->model->layout, 0);
    if (first_slot < 1 - 1e-9)
        return RL_FAIL_AT(
            error, experiment->plan.place,
            "slot 0 has %.4g bits for each information bit, so it cannot determine the "
            "word; lower 'cooperation', or the code's rate",
            first_slot);
    system->ebn0_over_esn0_db = ebn0_over_esn0_db(experiment, &system->model->layout);
    return true;
}

void rl_system_close(RlSystem *system) {
    rl_model_destroy(system->model);
}

uint32_t rl_system_point_count(const RlSystem *system) {
    const RlAxis *axis = &system->experiment->study.axis;
    return (axis->count - 1) / axis->stride + 1;
}

double rl_system_level(const RlSystem *system, uint32_t point) {
    const RlAxis *axis = &system->experiment->study.axis;
    if (axis->swept == RL_SWEEP_ERASURE)
        return -axis->values[point * axis->stride];
    return axis->values[point * axis->stride] -
           (axis->swept == RL_SWEEP_EBN0 ? system->ebn0_over_esn0_db : 0);
}

/// Gray-mapped QPSK is two BPSK bits, each with half the symbol's energy.
static RlReception reception_of(const RlExperiment *experiment, const RlLinkSettings *link,
                                double level) {
    if (rl_model_is_perfect(link->model))
        return (RlReception){INFINITY, 1};
    if (rl_model_is_erasure(link->model))
        return (RlReception){0, rl_link_value(link, -level)};
    const uint32_t antennas = experiment->plan.network.nodes[link->to].receiver.antennas;
    const double snr = rl_from_db(rl_link_value(link, level));
    return (RlReception){snr * antennas / experiment->plan.waveform.bits_per_symbol, 1};
}

RlBudget rl_system_budget(const RlSystem *system, double level) {
    const RlExperiment *experiment = system->experiment;
    const RlNetwork *network = &experiment->plan.network;
    RlBudget budget = rl_budget_empty(network->relays, experiment->plan.slot_count);
    budget.amplifying = rl_outline_of(experiment).later == &rl_send_amplified;
    budget.fallback = rl_outline_of(experiment).source_fills;
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        budget.links[link->to - 1][link->from] = reception_of(experiment, link, level);
        if (link->model->fades)
            budget.shapes[link->to - 1][link->from] =
                rl_link_nakagami_m(link->at_point) * network->nodes[link->to].receiver.antennas;
    }
    if (rl_compress_settings_of(&experiment->plan)) {
        // Compression is lossless: it is as if the destination had heard what the relay did too.
        const double erasure = budget.links[0][0].erasure * budget.links[1][0].erasure;
        budget = rl_budget_empty(1, budget.slots);
        budget.links[0][0].snr = INFINITY;
        budget.links[1][0].erasure = erasure;
    }
    return budget;
}

/// Adding zero turns -0 into 0.
static json_t *rounded(double value, double units_per_one) {
    return isfinite(value) ? json_real(round(value * units_per_one) / units_per_one + 0.0)
                           : json_null();
}

json_t *rl_theory_number(double value) {
    return rounded(value, 1e6);
}

json_t *rl_system_level_json(const RlSystem *system, double level) {
    const RlSwept swept = system->experiment->study.axis.swept;
    if (swept == RL_SWEEP_NOTHING)
        return json_object();
    if (swept == RL_SWEEP_ERASURE)
        return json_pack("{so}", "erasure", rl_theory_number(-level));
    return json_pack("{soso}", "ebn0_db", rounded(level + system->ebn0_over_esn0_db, 1e4),
                     "esn0_db", rounded(level, 1e4));
}

json_t *rl_system_point_json(const RlSystem *system, uint32_t point) {
    const RlAxis *axis = &system->experiment->study.axis;
    json_t *json = rl_system_level_json(system, rl_system_level(system, point));
    if (axis->swept != RL_SWEEP_NOTHING)
        json_object_set_new(json, rl_axis_key(axis),
                            rl_json_number(axis->values[point * axis->stride]));
    return json;
}

void rl_theory_note(json_t *document, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_array_append_new(json_object_get(document, "notes"), json_vsprintf(format, arguments));
    va_end(arguments);
}
