#include <math.h>

#include "base/memory.h"
#include "theory/description.h"
#include "theory/region.h"
#include "theory/required.h"
#include "theory/sections.h"

/// What sampling may draw for one curve, which takes a few seconds, and the least for one point.
static const double FADES_PER_CURVE = 2e7, MOST_FADES = 6e6, FEWEST_FADES = 3e5;
static const double FADES_IN_A_SEARCH = 1e6, FADES_ON_A_LINE = 6e4;

static double gaussian_margin(void *layout, bool is_relay, const RlReception *heard) {
    (void)is_relay;
    return rl_layout_gaussian_margin(layout, heard);
}

static void set_rate(json_t *point, const char *key, double rate, double error, bool sampled) {
    json_object_set_new(point, key, rl_theory_significant(rate, 5));
    if (!sampled)
        return;
    char *error_key = rl_text_format("%s_error", key);
    json_object_set_new(point, error_key, rl_theory_significant(error, 2));
    free(error_key);
}

/// One judge's error rates, and the fields that take them.
typedef struct {
    const RlSystem *system;
    RlJudge judge;
    const char *key;
    const char *throughput_key; ///< NULL for neither that nor the rates of each flow
    bool for_a_line, is_sampled;
} Curve;

static bool must_sample(const RlSystem *system) {
    RlFrameSetting setting = rl_system_setting(system, 0, rl_capacity_judge(system));
    return !rl_fading_suits_quadrature(&setting);
}

/// Of losing any flow. `air_time` is set only by quadrature.
static RlFadingRates rates_at(const Curve *curve, double level, double fades, double *air_time) {
    RlFrameSetting setting = rl_system_setting(curve->system, level, curve->judge);
    return curve->is_sampled ? rl_fading_sample(&setting, ~(RlFlowSet)0, fades)
                             : rl_fading_integrate(&setting, air_time);
}

static double targeted_rate(const void *context, double level) {
    const Curve *curve = context;
    const RlFadingRates rates = rates_at(curve, level, FADES_IN_A_SEARCH, &(double){0});
    return curve->system->experiment->study.axis.target.is_ber ? rates.ber : rates.fer;
}

static json_t *child(json_t *object, const char *key) {
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_object());
    return json_object_get(object, key);
}

/// Returns how many flows arrive on average. Each is sampled by itself, since one may fail far more
/// seldom than another.
static double add_flows(json_t *point, const Curve *curve, double level, RlFadingRates of_any,
                        double fades) {
    const RlPlan *plan = &curve->system->experiment->plan;
    double delivered = 0;
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        RlFrameSetting setting = rl_system_setting(curve->system, level, curve->judge);
        const RlFadingRates rates =
            plan->flow_count > 1 ? rl_fading_sample(&setting, 1U << flow, fades) : of_any;
        if (plan->names_flows)
            set_rate(child(child(point, "flows"), plan->flows[flow].name), curve->key, rates.fer,
                     rates.fer_error, curve->is_sampled);
        delivered += 1 - rates.fer;
    }
    return delivered;
}

static void add_point(json_t *point, const Curve *curve, double level, double fades) {
    double air_time = 0;
    const RlFadingRates rates = rates_at(curve, level, fades, &air_time);
    set_rate(point, curve->key, rates.fer, rates.fer_error, curve->is_sampled);
    if (curve->judge.bit_errors)
        set_rate(point, "ber", rates.ber, rates.ber_error, curve->is_sampled);
    if (!curve->throughput_key)
        return;
    const double delivered = add_flows(point, curve, level, rates, fades);
    RlFrameSetting setting = rl_system_setting(curve->system, level, curve->judge);
    if (curve->is_sampled)
        air_time = rl_fading_sample_air_time(&setting, fades);
    if (!curve->system->experiment->plan.varying_length)
        json_object_set_new(point, curve->throughput_key,
                            rl_theory_significant(delivered / air_time, 5));
}

static void add_curve(json_t *document, Curve curve) {
    const RlSystem *system = curve.system;
    const uint32_t flows = system->experiment->plan.flow_count;
    const double estimates = rl_system_point_count(system) * (flows > 1 ? flows + 1.0 : 1);
    const double fades = curve.for_a_line
                             ? FADES_ON_A_LINE
                             : fmax(FEWEST_FADES, fmin(FADES_PER_CURVE / estimates, MOST_FADES));
    curve.is_sampled = must_sample(system);
    for (uint32_t i = 0; i < rl_system_point_count(system); i++)
        add_point(json_array_get(json_object_get(document, "points"), i), &curve,
                  rl_system_level(system, i), fades);
    if (curve.judge.bit_errors || !system->experiment->study.axis.target.is_ber)
        rl_required_search(document, system, curve.judge.bit_errors ? "predicted" : curve.key,
                           targeted_rate, &curve);
}

static bool has_binary_link(const RlNetwork *network) {
    for (size_t i = 0; i < network->link_count; i++)
        if (rl_model_is_binary(network->links[i].model))
            return true;
    return false;
}

/// Why there is no predicted FER, or NULL.
static const char *obstacle(const RlSystem *system, RlMethod method) {
    const RlPlan *plan = &system->experiment->plan;
    const RlLayout *layout = &system->model->layout;
    if (!system->model->protograph || system->model->ensemble.types == 0)
        return "they need a protograph, and the graph that the destination decodes has none";
    if (rl_plan_quantises(plan))
        return "the LLRs behind a quantiser are not Gaussian";
    if (method != RL_EXIT)
        return "under fading only the method 'exit' gives them";
    if (has_binary_link(&plan->network))
        return "fading and binary links are mixed";
    for (size_t i = 0; i < plan->network.link_count; i++)
        if (rl_coherence(plan, &plan->network.links[i]).is_fast)
            return "slow and fast fading are mixed";
    if (layout->selection_count > 2)
        return "the relays send different bits";
    return layout->interval_count > 2 ? "a word meets more than two fades in turn" : NULL;
}

/// Whether decoding rests on the remains of one slot in a deep fade, while the other is strong.
static bool rests_on_deep_fades(const RlModel *model) {
    const RlLayout *layout = &model->layout;
    RlPredictor *predictor = rl_predictor_create(model, RL_EXIT, true);
    bool rests = false;
    for (unsigned faint = 0; faint < 2 && layout->interval_count > 1; faint++) {
        RlReception heard[2];
        // A bit tells a little less than snr / ln 2.
        heard[faint] = rl_in_noise(RL_FAINT_INFORMATION * M_LN2 /
                                   layout->selections[layout->intervals[faint].selection].size);
        heard[1 - faint] = rl_in_noise(INFINITY);
        rests |= rl_predictor_converges(predictor, heard, RL_INFORMATION_BITS) &&
                 rl_predictor_rests_on_faint_slots(predictor, heard);
    }
    rl_predictor_destroy(predictor);
    return rests;
}

/// Whether some node may have to send the XOR of two signals that it heard together.
static bool demaps_xors(const RlPlan *plan) {
    RL_FOR_PLAN (own, plan)
        RL_FOR_SLOT (other, plan, own->slot)
            RL_FOR_PLAN (later, plan)
                if (other->choice > own->choice && later->slot > own->slot &&
                    later->flows == (own->flows ^ other->flows) &&
                    rl_listens_to(plan, own, later->sender) &&
                    rl_listens_to(plan, other, later->sender))
                    return true;
    return false;
}

void rl_add_outage(json_t *document, const RlSystem *system, bool for_a_line) {
    const RlPlan *plan = &system->experiment->plan;
    json_object_set_new(document, "averaging",
                        json_string(must_sample(system) ? "sampling" : "quadrature"));
    if (system->model->ensemble.types > 0)
        add_curve(document, (Curve){system, rl_capacity_judge(system), "outage", "throughput",
                                    .for_a_line = for_a_line});
    else
        for (uint32_t i = 0; i < rl_system_point_count(system); i++)
            json_object_set_new(json_array_get(json_object_get(document, "points"), i), "outage",
                                json_null());
    const RlJudge gaussian = {gaussian_margin, NULL, &system->model->layout, true};
    if (demaps_xors(plan))
        rl_theory_note(document, "There is no outage with Gaussian inputs: the sum of two such "
                                 "signals tells nothing of an XOR.");
    else if (!for_a_line && !has_binary_link(&plan->network) && !rl_plan_quantises(plan))
        add_curve(document, (Curve){system, gaussian, "outage_gaussian",
                                    .throughput_key = "throughput_gaussian"});
}

void rl_add_predicted_rates(json_t *document, const RlSystem *system, RlMethod method,
                            bool for_a_line) {
    if (obstacle(system, method)) {
        rl_theory_note(document, "No FER or BER is predicted: %s.", obstacle(system, method));
        return;
    }
    RlRegion *region = rl_region_create(system->model);
    add_curve(document,
              (Curve){system, rl_region_judge(region), .key = "fer", .for_a_line = for_a_line});
    rl_region_destroy(region);
    if (rests_on_deep_fades(system->model))
        rl_theory_note(document,
                       "The predicted FER and BER cannot be trusted, and may be many times too "
                       "low: they count on a slot in a deep fade, which carries almost no "
                       "information. That is enough for an endless code, but a finite one needs "
                       "far more. Simulate it instead.");
}
