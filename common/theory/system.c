#include "theory/system.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdarg.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "config/json.h"
#include "theory/description.h"
#include "theory/scope.h"

static double symbols_of(const RlLayout *layout, const RlTransmission *transmission) {
    const double bits = rl_is_quantised(transmission)
                            ? (double)transmission->bits / layout->plan->code->k
                            : rl_selection_of(layout, transmission)->size;
    return bits / transmission->waveform.bits_per_symbol;
}

/// As rl_plan_energy_per_bit(), which needs a built plan.
static double energy_per_bit(const RlLayout *layout) {
    const RlPlan *plan = layout->plan;
    double energy = 0;
    for (const RlSlot *slot = plan->slots; slot < plan->slots + plan->slot_count; slot++) {
        for (uint32_t choice = 0; choice < slot->choice_count; choice++) {
            const RlAlternative *first = &plan->alternatives[slot->choices[choice].first];
            RL_FOR_TRANSMISSIONS (candidate, plan, first->first, first->count)
                energy += symbols_of(layout, candidate) * candidate->power / first->count;
        }
    }
    return energy / plan->flow_count;
}

static double *air_times(const RlLayout *layout) {
    const RlPlan *plan = layout->plan;
    double *times = RL_NEW(double, plan->transmission_count);
    RL_FOR_PLAN (transmission, plan) {
        const double training = transmission->waveform.training;
        times[transmission - plan->transmissions] =
            symbols_of(layout, transmission) + (training > 0 ? training / plan->code->k : 0);
    }
    return times;
}

bool rl_system_open(RlSystem *system, RlExperiment *experiment, RlShaping shaping, RlError *error) {
    // GSL would abort where a probability underflows to 0, which is the right answer here.
    gsl_set_error_handler_off();
    *system = (RlSystem){.experiment = experiment};
    const RlPlan *plan = &experiment->plan;
    if (!rl_theory_covers_parts(plan, error))
        return false;
    const bool needs_code = rl_model_needs_matrix(plan, shaping) || plan->waveform.training > 0 ||
                            rl_plan_quantises(plan);
    if ((needs_code && !plan->code && !rl_experiment_build(experiment, error)) ||
        !rl_theory_covers_whole(plan, error))
        return false;
    system->model = rl_model_create(plan, shaping);
    const RlLayout *layout = &system->model->layout;
    if (!plan->is_custom && !rl_first_selection_suffices(layout))
        return RL_FAIL_AT(error, plan->place,
                          "slot 0 has %.4g bits for each information bit, so it cannot determine "
                          "the word; lengthen it, or lower the code's rate",
                          layout->selections->size);
    system->ebn0_over_esn0_db = rl_to_db(energy_per_bit(layout));
    system->air_time = air_times(layout);
    system->heard = RL_NEW(RlReception, layout->interval_count);
    system->describer = rl_describer_create(layout);
    system->budget = RL_NEW(RlBudget, 1);
    *system->budget = rl_budget_create(plan);
    return true;
}

void rl_system_close(RlSystem *system) {
    rl_model_destroy(system->model);
    if (system->budget)
        rl_budget_release(system->budget);
    free(system->budget);
    free(system->air_time);
    free(system->heard);
    rl_describer_destroy(system->describer);
}

uint32_t rl_system_point_count(const RlSystem *system) {
    const RlAxis *axis = &system->experiment->study.axis;
    return (axis->count - 1) / axis->stride + 1;
}

double rl_system_level(const RlSystem *system, uint32_t point) {
    const RlAxis *axis = &system->experiment->study.axis;
    if (rl_axis_is_probability(&system->experiment->study.axis))
        return -axis->values[point * axis->stride];
    return axis->values[point * axis->stride] -
           (axis->swept == RL_SWEEP_EBN0 ? system->ebn0_over_esn0_db : 0);
}

RlFrameSetting rl_system_setting(const RlSystem *system, double level, RlJudge judge) {
    rl_budget_set_level(system->budget, level);
    return (RlFrameSetting){&system->model->layout, system->budget,
                            system->air_time,       judge,
                            .heard = system->heard, .describer = system->describer};
}

static double capacity_margin(void *layout, bool is_relay, const RlReception *heard) {
    (void)is_relay;
    return rl_layout_margin(layout, heard);
}

RlJudge rl_capacity_judge(const RlSystem *system) {
    return (RlJudge){capacity_margin, .context = &system->model->layout};
}

/// Adding zero turns -0 into 0.
static json_t *rounded(double value, double units_per_one) {
    return isfinite(value) ? json_real(round(value * units_per_one) / units_per_one + 0.0)
                           : json_null();
}

json_t *rl_theory_number(double value) {
    return rounded(value, 1e6);
}

json_t *rl_theory_significant(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return json_real(strtod(text, NULL));
}

json_t *rl_system_level_json(const RlSystem *system, double level) {
    const RlSwept swept = system->experiment->study.axis.swept;
    if (swept == RL_SWEEP_NOTHING)
        return json_object();
    if (rl_axis_is_probability(&system->experiment->study.axis))
        return json_pack("{so}", rl_axis_key(&system->experiment->study.axis),
                         rl_theory_number(-level));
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
