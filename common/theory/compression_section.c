/// Compress-forward over two erasure links. Its bounds are in bits for each of the source's
/// symbols.
#include "plan/operations/compress/curves.h"
#include "plan/operations/compress/settings.h"
#include "theory/sections.h"

enum { EBP_STEPS = 100 };

/// The default codes leave margins that suit the length. This one stands in where `code` has no
/// `n`.
enum { USUAL_LENGTH = 100000 };

static json_t *bounds_at(RlErasures erasures) {
    return json_pack("{sososo}", "cut_set", rl_theory_number(1 - erasures.relay * erasures.direct),
                     "decode_forward_bound", rl_theory_number(1 - erasures.relay), "slepian_wolf",
                     rl_theory_number(rl_relay_equivocation(erasures)));
}

void rl_add_compression_bounds(json_t *document, const RlSystem *system) {
    const RlExperiment *experiment = system->experiment;
    const RlCompressSettings *settings = rl_compress_settings_of(&experiment->plan);
    for (uint32_t i = 0; i < rl_system_point_count(system); i++)
        json_object_update_new(
            json_array_get(json_object_get(document, "points"), i),
            bounds_at(rl_compress_erasures(settings, i * experiment->study.axis.stride)));
    if (rl_system_point_count(system) == 1)
        json_object_update_new(document, bounds_at(rl_compress_erasures(settings, 0)));
    rl_theory_note(document, "Decoding is judged for the source's code alone, once the destination "
                             "has the relay's word.");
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
