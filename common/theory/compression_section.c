/// The bounds and curves of compress-forward. Rates are in bits for each bit that the relay
/// describes.
#include "plan/operations/compress/curves.h"
#include "plan/operations/compress/settings.h"
#include "theory/description.h"
#include "theory/sections.h"

enum { EBP_STEPS = 100 };

/// The default codes leave margins that suit the length. This one stands in where `code` has no
/// `n`.
enum { USUAL_LENGTH = 100000 };

static double information(RlReception reception) {
    return 1 - rl_reception_equivocation(reception);
}

static double joint_information(RlReception first, RlReception second) {
    rl_reception_combine(&first, &second, 1);
    return information(first);
}

/// What the relay's slot can carry.
static double onward_capacity(const RlHop *hop, uint32_t destination) {
    const RlTransmission *own = hop->transmission;
    const RlCompressSettings *settings = own->settings;
    const RlPlan *plan = hop->setting->layout->plan;
    if (!rl_listens_to(plan, own, destination))
        return 0;
    if (settings->symbols == 0 && rl_model_is_perfect(rl_link_to(plan, own, destination)->model))
        return INFINITY;
    return information(hop->onward) * own->bits / settings->count;
}

static json_t *rates_of(const RlHop *hop, uint32_t destination) {
    const RlReception direct =
        rl_budget_receive_mean(hop->setting->budget, *hop->inputs, destination);
    const double onward = onward_capacity(hop, destination);
    const double into_destination = information(direct) + onward;
    const double cut_set = fmin(joint_information(direct, hop->heard), into_destination);
    const double decoding = fmin(information(hop->heard), into_destination);
    const double compressing = joint_information(direct, rl_description_within(hop, onward));
    return json_pack("{sosososo}", "cut_set", rl_theory_number(cut_set), "decode_forward_bound",
                     rl_theory_number(decoding), "compress_forward_bound",
                     rl_theory_number(compressing), "slepian_wolf",
                     rl_theory_number(rl_description_slepian_wolf(hop)));
}

typedef struct {
    RlHop hop;
    double sum;
} Mean;

static void add_fade(void *context, double probability, double snr, double offset) {
    (void)offset;
    Mean *mean = context;
    mean->hop.heard = rl_in_noise(snr);
    mean->sum += probability * rl_description_slepian_wolf(&mean->hop);
}

/// Over the fades of the link to the relay.
static double mean_slepian_wolf(const RlHop *hop) {
    const RlPlan *plan = hop->setting->layout->plan;
    const uint32_t relay = hop->transmission->sender;
    const RlLinkSettings *link = rl_link_to(plan, *hop->inputs, relay);
    if (!link->model->fades)
        return rl_description_slepian_wolf(hop);
    RlReception fades = hop->heard;
    fades.fast_fades = rl_fade_law(link->model->fading(link->at_point),
                                   plan->network.nodes[relay].receiver.antennas);
    Mean mean = {*hop, 0};
    rl_reception_visit(fades, add_fade, &mean);
    return mean.sum;
}

static json_t *bounds_at(const RlSystem *system, const RlTransmission *own, uint32_t point) {
    const RlPlan *plan = &system->experiment->plan;
    RlFrameSetting setting =
        rl_system_setting(system, rl_system_level(system, point), rl_capacity_judge(system));
    const RlTransmission *input = rl_first_input(plan, own);
    const uint32_t destination = plan->flows[rl_lowest(own->flows)].to;
    const RlHop hop = {&setting,
                       own,
                       &input,
                       1,
                       rl_budget_receive_mean(system->budget, input, own->sender),
                       rl_budget_receive_mean(system->budget, own, destination)};
    return rl_budget_fades(system->budget)
               ? json_pack("{so}", "slepian_wolf", rl_theory_number(mean_slepian_wolf(&hop)))
               : rates_of(&hop, destination);
}

/// Whether a relay describes one transmission of a flow, which comes straight from its encoder.
static bool has_one_input(const RlPlan *plan, const RlTransmission *own) {
    uint32_t inputs = 0;
    RL_FOR_PLAN (input, plan)
        inputs += rl_is_input(plan, own, input);
    return inputs == 1 && !rl_first_input(plan, own)->heard && rl_set_size(own->flows) == 1;
}

static void note_model(json_t *document, const RlPlan *plan) {
    rl_theory_note(
        document,
        rl_plan_quantises(plan)
            ? "Binning is taken as ideal. A description arrives where the source's code "
              "would on its link or, with a 'relay_code', where capacity allows that rate."
            : "Decoding is judged for the source's code alone, once the destination "
              "has the relay's word.");
}

void rl_add_compression_bounds(json_t *document, const RlSystem *system) {
    const RlPlan *plan = &system->experiment->plan;
    const RlTransmission *own = NULL;
    uint32_t count = 0;
    RL_FOR_PLAN (transmission, plan)
        if (transmission->operation == &rl_send_compressed && count++ == 0)
            own = transmission;
    if (!own)
        return;
    note_model(document, plan);
    if (!has_one_input(plan, own)) {
        rl_theory_note(document, "There is no Slepian-Wolf rate: the relay describes more than one "
                                 "transmission or flow, or another relay's signal.");
        return;
    }
    for (uint32_t i = 0; i < rl_system_point_count(system); i++)
        json_object_update_new(json_array_get(json_object_get(document, "points"), i),
                               bounds_at(system, own, i));
    if (rl_system_point_count(system) == 1)
        json_object_update_new(document, bounds_at(system, own, 0));
    if (count > 1)
        rl_theory_note(document,
                       "The rates of compress-forward are those of '%s' alone, in slot %u.",
                       plan->network.nodes[own->sender].name, own->slot);
}

static uint32_t source_symbols(const RlExperiment *experiment) {
    if (experiment->plan.code)
        return rl_slot_first(&experiment->plan, 0)->bits;
    const json_t *length = json_object_get(json_object_get(experiment->resolved, "code"), "n");
    return length ? (uint32_t)json_number_value(length) : USUAL_LENGTH;
}

static void append_point(json_t *curve, RlEbpPoint point) {
    json_array_append_new(curve, json_pack("[oo]", rl_theory_number(point.from_binning),
                                           rl_theory_number(point.from_ldgm)));
}

void rl_add_compression_curves(json_t *document, const RlSystem *system) {
    const RlCompressSettings *settings = rl_compress_settings_of(&system->experiment->plan);
    if (settings->method != RL_NESTED) {
        rl_theory_note(document,
                       "There are no EBP curves: only 'method: nested' has an LDGM code.");
        return;
    }
    RlRelayCodes codes = rl_relay_codes(settings, 0, source_symbols(system->experiment));
    json_t *ldgm = json_array(), *binning = json_array();
    for (int step = 0; step <= EBP_STEPS; step++) {
        // At 1 itself both curves are 0 / 0.
        const double x = step < EBP_STEPS ? (double)step / EBP_STEPS : 0.9999;
        append_point(ldgm, rl_ldgm_ebp(&codes.ldgm, rl_compress_erasures(settings, 0), x));
        append_point(binning, rl_binning_ebp(&codes.binning, x));
    }
    json_object_set_new(document, "curves", json_pack("{soso}", "ldgm", ldgm, "binning", binning));
    json_object_set_new(document, "curves_at", rl_system_point_json(system, 0));
    rl_relay_codes_release(&codes);
}
