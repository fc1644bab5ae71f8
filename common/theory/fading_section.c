#include <math.h>

#include "base/memory.h"
#include "theory/region.h"
#include "theory/required.h"
#include "theory/sections.h"

/// What sampling may draw for one curve, which takes a few seconds, and the least for one point.
static const double FADES_PER_CURVE = 2e7, MOST_FADES = 6e6, FEWEST_FADES = 3e5;
static const double FADES_IN_A_SEARCH = 1e6;

static double bpsk_margin(void *context, bool is_relay, const RlReception *heard) {
    (void)is_relay;
    const RlSystem *system = context;
    return rl_layout_margin(&system->model->layout, heard);
}

static double gaussian_margin(void *context, bool is_relay, const RlReception *heard) {
    (void)is_relay;
    const RlSystem *system = context;
    return rl_layout_gaussian_margin(&system->model->layout, heard,
                                     system->experiment->plan.waveform.bits_per_symbol);
}

static json_t *significant(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return json_real(strtod(text, NULL));
}

static void set_rate(json_t *point, const char *key, double rate, double error, bool sampled) {
    json_object_set_new(point, key, significant(rate, 5));
    if (!sampled)
        return;
    char *error_key = rl_text_format("%s_error", key);
    json_object_set_new(point, error_key, significant(error, 2));
    free(error_key);
}

static RlFadingRates rates_at(const RlSystem *system, const RlJudge *judge, double level,
                              double fades) {
    const RlBudget budget = rl_system_budget(system, level);
    return rl_fading_suits_quadrature(&budget)
               ? rl_fading_integrate(&budget, judge)
               : rl_fading_sample(&budget, judge, system->experiment->plan.seed, fades);
}

typedef struct {
    const RlSystem *system;
    const RlJudge *judge;
} Curve;

static double targeted_rate(const void *context, double level) {
    const Curve *curve = context;
    const RlFadingRates rates = rates_at(curve->system, curve->judge, level, FADES_IN_A_SEARCH);
    return curve->system->experiment->study.axis.target.is_ber ? rates.ber : rates.fer;
}

static void add_curve(json_t *document, const RlSystem *system, const char *key, RlJudge judge) {
    const RlBudget budget = rl_system_budget(system, 0);
    const bool sampled = !rl_fading_suits_quadrature(&budget);
    const double fades =
        fmax(FEWEST_FADES, fmin(FADES_PER_CURVE / rl_system_point_count(system), MOST_FADES));
    for (uint32_t i = 0; i < rl_system_point_count(system); i++) {
        const RlFadingRates rates = rates_at(system, &judge, rl_system_level(system, i), fades);
        json_t *point = json_array_get(json_object_get(document, "points"), i);
        set_rate(point, key, rates.fer, rates.fer_error, sampled);
        if (judge.bit_errors)
            set_rate(point, "ber", rates.ber, rates.ber_error, sampled);
    }
    if (judge.bit_errors || !system->experiment->study.axis.target.is_ber)
        rl_required_search(document, system, judge.bit_errors ? "predicted" : key, targeted_rate,
                           &(Curve){system, &judge});
}

static bool has_erasure_link(const RlNetwork *network) {
    for (size_t i = 0; i < network->link_count; i++)
        if (rl_model_is_erasure(network->links[i].model))
            return true;
    return false;
}

static bool later_slots_are_alike(const RlLayout *layout) {
    for (size_t i = 0; i < layout->segment_count; i++)
        for (unsigned slot = 2; slot < layout->slots; slot++)
            if (layout->segments[i].route.copies[slot] != layout->segments[i].route.copies[1])
                return false;
    return true;
}

/// Why there is no predicted FER, or NULL.
static const char *obstacle(const RlSystem *system, RlMethod method) {
    if (!system->model->protograph || system->model->ensemble.types == 0)
        return "they need a protograph, and the graph that the destination decodes has none";
    if (method != RL_EXIT)
        return "under fading only the method 'exit' gives them";
    if (has_erasure_link(&system->experiment->plan.network))
        return "fading and erasure links are mixed";
    if (!later_slots_are_alike(&system->model->layout))
        return "the relays send different bits";
    return NULL;
}

/// Whether decoding rests on the remains of one slot in a deep fade, while the other is strong.
static bool rests_on_deep_fades(const RlModel *model) {
    RlPredictor *predictor = rl_predictor_create(model, RL_EXIT, true);
    bool rests = false;
    for (unsigned faint = 0; faint < 2 && model->layout.slots > 1; faint++) {
        RlReception heard[RL_BUDGET_SLOTS];
        for (unsigned slot = 0; slot < RL_BUDGET_SLOTS; slot++)
            heard[slot] = RL_NOT_HEARD;
        // A bit tells a little less than snr / ln 2.
        heard[faint].snr =
            RL_FAINT_INFORMATION * M_LN2 / rl_layout_slot_size(&model->layout, faint);
        heard[1 - faint].snr = INFINITY;
        rests |= rl_predictor_converges(predictor, heard, RL_INFORMATION_BITS) &&
                 rl_predictor_rests_on_faint_slots(predictor, heard);
    }
    rl_predictor_destroy(predictor);
    return rests;
}

void rl_add_outage(json_t *document, const RlSystem *system) {
    const RlBudget budget = rl_system_budget(system, 0);
    json_object_set_new(
        document, "averaging",
        json_string(rl_fading_suits_quadrature(&budget) ? "quadrature" : "sampling"));
    RlSystem context = *system;
    if (system->model->ensemble.types > 0)
        add_curve(document, system, "outage", (RlJudge){bpsk_margin, NULL, &context});
    else
        for (uint32_t i = 0; i < rl_system_point_count(system); i++)
            json_object_set_new(json_array_get(json_object_get(document, "points"), i), "outage",
                                json_null());
    if (!has_erasure_link(&system->experiment->plan.network))
        add_curve(document, system, "outage_gaussian", (RlJudge){gaussian_margin, NULL, &context});
}

void rl_add_predicted_rates(json_t *document, const RlSystem *system, RlMethod method) {
    if (obstacle(system, method)) {
        rl_theory_note(document, "No FER or BER is predicted: %s.", obstacle(system, method));
        return;
    }
    RlRegion *region = rl_region_create(system->model);
    add_curve(document, system, "fer", rl_region_judge(region));
    rl_region_destroy(region);
    if (rests_on_deep_fades(system->model))
        rl_theory_note(document,
                       "The predicted FER and BER cannot be trusted, and may be many times too "
                       "low: they count on a slot in a deep fade, which carries almost no "
                       "information. That is enough for an endless code, but a finite one needs "
                       "far more. Simulate it instead.");
}
