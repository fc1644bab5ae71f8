#include "plan/operations/compress/settings.h"

#include <strings.h>

#include "base/memory.h"
#include "code/degrees.h"
#include "plan/operations/compress/belief.h"
#include "plan/operations/compress/defaults.h"

enum { MAX_LDGM_DEGREE = 16, MAX_BIT_DEGREE = RL_BELIEF_MAX_DEGREE - MAX_LDGM_DEGREE };

const char *const rl_compress_methods[] = {"nested", "syndrome", NULL};

static const RlKeySpec LDGM_KEYS[] = {
    {"lambda", "The sums' degrees.", RL_DEGREES, .required = true},
    {"degree", "The sums that each bit of the quantised word is in.",
     RL_INTEGER(1, MAX_LDGM_DEGREE), .required = true},
    {0},
};

static const RlKeySpec BINNING_KEYS[] = {
    {"lambda", "The bits' degrees.", RL_DEGREES, .required = true},
    {"rho", "The checks' degrees.", RL_DEGREES, .required = true},
    {0},
};

const RlKeySpec rl_compress_keys[] = {
    {"method",
     "A nested LDGM-LDPC code, or the weak places and a syndrome of the signs. By default `nested` "
     "if the source's links are `bec`, and otherwise `syndrome`.",
     RL_CHOICE_OF(rl_compress_methods)},
    {"levels", "The relay quantises each LLR to so many. The middle one of three is \"erased\".",
     RL_INTEGER(2, 4), .by_default = "3"},
    {"ldgm", "For `nested`: the quantiser's code.",
     RL_EITHER({RL_CHOICE("auto")}, {RL_NULL}, {RL_MAP(LDGM_KEYS)}), .by_default = "auto"},
    {"binning", "The code whose syndrome the relay sends.",
     RL_EITHER({RL_CHOICE("auto", "none")}, {RL_NULL}, {RL_MAP(BINNING_KEYS)}),
     .by_default = "auto"},
    {"iterations", "For `nested`: the most rounds of belief propagation.", RL_INTEGER(1, 100000),
     .by_default = "1000"},
    {"symbols", "Fixes the length of the relay's slot. The description is fitted to it.",
     RL_INTEGER(1, RL_MAX_SLOT_BITS)},
    {"relay_code",
     "The code that protects the description, in as many words as that takes. By default it is the "
     "source's, and `none` on an `ideal` link.",
     RL_EITHER({RL_CHOICE("none")}, {RL_MAP(rl_code_keys)})},
    {0},
};

static bool is_none(const RlSection *scheme, const char *key) {
    const RlValue *value = rl_section_take(scheme, key);
    if (!value || strcasecmp(value->text, "none") != 0)
        return false;
    rl_section_resolve(scheme, key, json_string("none"));
    return true;
}

/// Whether the topology spells the code out, where it could leave it out or write `auto`.
static bool is_given(const RlSection *scheme, const char *key) {
    const RlValue *value = rl_section_take(scheme, key);
    if (value && value->kind != RL_VALUE_NULL && strcasecmp(value->text, "auto") != 0)
        return true;
    rl_section_resolve(scheme, key, json_string("auto"));
    return false;
}

static RlLdgm read_ldgm(const RlSection *scheme) {
    const RlSection section = rl_section_child(scheme, "ldgm");
    RlLdgm ldgm = {.lambda = rl_read_degrees(&section, "lambda", 1)};
    ldgm.degree = rl_get_count(&section, "degree");
    if (rl_section_finish(&section) && rl_ldgm_rate(&ldgm) > 4)
        rl_error_set_at(section.error, section.place,
                        "'ldgm' turns each symbol into %.3g bits, where 2 always suffice and 4 is "
                        "the limit; raise 'degree', or lower the degrees in 'lambda'",
                        rl_ldgm_rate(&ldgm));
    return ldgm;
}

static RlLdpc read_binning(const RlSection *scheme, RlCompressMethod method) {
    const RlSection section = rl_section_child(scheme, "binning");
    RlLdpc binning = {.lambda = rl_read_degrees(&section, "lambda", 1)};
    binning.rho = rl_read_degrees(&section, "rho", 1);
    if (!rl_section_finish(&section))
        return binning;
    const uint32_t heaviest = binning.lambda.shares[binning.lambda.count - 1].degree;
    if (method == RL_NESTED && heaviest > MAX_BIT_DEGREE)
        rl_error_set_at(section.error, rl_section_place(&section, "lambda"),
                        "'lambda' has degree %u, and the limit for the nested method is %d",
                        heaviest, MAX_BIT_DEGREE);
    if (rl_ldpc_redundancy(&binning) > 3)
        rl_error_set_at(section.error, section.place,
                        "'binning' has %.3g checks for each bit, and the limit is 3; 'lambda' is "
                        "for the bits, and 'rho' for the checks",
                        rl_ldpc_redundancy(&binning));
    return binning;
}

static void read_slot(const RlSection *section, uint32_t bits_per_symbol,
                      RlCompressSettings *settings) {
    settings->symbols = rl_get_count(section, "symbols");
    settings->symbols_place = rl_section_place(section, "symbols");
    settings->is_unprotected = is_none(section, "relay_code");
    if (settings->is_unprotected || !rl_section_has(section, "relay_code"))
        return;
    const RlSection code = rl_section_child(section, "relay_code");
    RlCodeDesign *design = &settings->relay_code;
    if (rl_code_design_read(&code, bits_per_symbol, design) &&
        design->bits_per_symbol != bits_per_symbol)
        rl_error_set_at(section->error, code.place,
                        "'relay_code' is for another modulation than the relay's; give its 'rate' "
                        "in place of 'mcs'");
}

void rl_compress_settings_read(const RlSection *section, bool on_erasure_links,
                               uint32_t bits_per_symbol, RlCompressSettings *settings) {
    settings->method = (RlCompressMethod)rl_get_choice_or(
        section, "method", on_erasure_links ? RL_NESTED : RL_SYNDROME);
    // Erasure links have three levels by nature, and their resolved topologies do not say so.
    const bool quantises = !on_erasure_links || rl_section_has(section, "levels");
    settings->levels = quantises ? rl_get_count(section, "levels") : 3;
    settings->levels_place = rl_section_place(section, "levels");
    if (settings->method == RL_NESTED && settings->levels != 3)
        rl_error_set_at(section->error, settings->levels_place,
                        "the method nested needs 3 'levels': 0, 1 and erased; use those, or the "
                        "method syndrome");
    if (settings->method == RL_NESTED) {
        settings->iterations = rl_get_count(section, "iterations");
        if (is_given(section, "ldgm"))
            settings->given.ldgm = read_ldgm(section);
    } else {
        rl_section_refuse(section, "ldgm", "only the method nested has a quantiser");
        rl_section_refuse(section, "iterations", "only the method nested passes beliefs");
    }
    settings->bins = !is_none(section, "binning");
    if (settings->bins && is_given(section, "binning"))
        settings->given.binning = read_binning(section, settings->method);
    read_slot(section, bits_per_symbol, settings);
}

void rl_compress_settings_release(RlCompressSettings *settings) {
    rl_relay_codes_release(&settings->given);
    rl_code_design_release(&settings->relay_code);
    rl_code_destroy(settings->protection.code);
    rl_code_destroy(settings->binning_code);
}

static RlDegrees copy_degrees(RlDegrees degrees) {
    return (RlDegrees){rl_duplicate(degrees.shares, degrees.count, sizeof *degrees.shares),
                       degrees.count};
}

static bool default_falls_short(const RlCompressSettings *settings, RlErasures erasures,
                                uint32_t symbols) {
    return settings->method == RL_NESTED
               ? rl_default_binning_falls_short(erasures, symbols)
               : rl_default_syndrome_falls_short(erasures, symbols, settings->source_rate);
}

RlRelayCodes rl_relay_codes(const RlCompressSettings *settings, uint32_t point, uint32_t symbols) {
    return rl_relay_codes_for(settings, rl_compress_erasures(settings, point), symbols, true);
}

RlRelayCodes rl_relay_codes_for(const RlCompressSettings *settings, RlErasures erasures,
                                uint32_t symbols, bool bins) {
    const RlRelayCodes *given = &settings->given;
    RlRelayCodes codes = {0};
    if (given->ldgm.lambda.count > 0)
        codes.ldgm = (RlLdgm){copy_degrees(given->ldgm.lambda), given->ldgm.degree};
    else if (settings->method == RL_NESTED)
        codes.ldgm = rl_default_ldgm(erasures.relay, symbols);

    if (given->binning.lambda.count > 0)
        codes.binning =
            (RlLdpc){copy_degrees(given->binning.lambda), copy_degrees(given->binning.rho)};
    else if (!bins)
        codes.binning = rl_identity_binning();
    else if (default_falls_short(settings, erasures, symbols))
        codes.binning = settings->method == RL_NESTED
                            ? rl_enlarged_binning(&codes.ldgm, erasures)
                            : rl_enlarged_syndrome_code(erasures, symbols);
    else if (settings->method == RL_NESTED)
        codes.binning = rl_default_binning(&codes.ldgm, erasures, symbols);
    else
        codes.binning = rl_default_syndrome_code(erasures, symbols);
    return codes;
}

bool rl_check_relay_matrices(const RlCompressSettings *settings, RlErasures erasures,
                             uint32_t symbols, RlPlace place, RlError *error) {
    RlRelayCodes codes = rl_relay_codes_for(settings, erasures, symbols, true);
    const double bit_degree = 1 / rl_degrees_nodes_per_edge(&codes.binning.lambda);
    const double ones =
        symbols * (settings->method == RL_NESTED
                       ? rl_ldgm_rate(&codes.ldgm) * (codes.ldgm.degree + bit_degree)
                       : bit_degree);
    rl_relay_codes_release(&codes);
    return ones <= RL_MAX_MATRIX_ONES ||
           RL_FAIL_AT(error, place,
                      "the relay's matrices would have %.0f ones, and the limit is %d (2^25); "
                      "lower their degrees, or the code's length",
                      ones, RL_MAX_MATRIX_ONES);
}

bool rl_binning_is_enlarged(const RlCompressSettings *settings, uint32_t point, uint32_t symbols) {
    if (!default_falls_short(settings, rl_compress_erasures(settings, point), symbols))
        return false;
    if (settings->given.binning.lambda.count == 0)
        return true;
    // Results spell the default out, and must read back as the same experiment.
    RlCompressSettings automatic = *settings;
    automatic.given.binning = (RlLdpc){0};
    RlRelayCodes codes = rl_relay_codes(&automatic, point, symbols);
    json_t *enlarged = rl_ldpc_json(&codes.binning),
           *given = rl_ldpc_json(&settings->given.binning);
    const bool same = json_equal(enlarged, given);
    json_decref(enlarged);
    json_decref(given);
    rl_relay_codes_release(&codes);
    return same;
}

void rl_relay_codes_release(RlRelayCodes *codes) {
    free(codes->ldgm.lambda.shares);
    rl_ldpc_release(&codes->binning);
}

double rl_relay_rate(RlCompressMethod method, const RlRelayCodes *codes, double relay_erasure) {
    const double checks = rl_ldpc_redundancy(&codes->binning);
    return method == RL_NESTED ? checks * rl_ldgm_rate(&codes->ldgm)
                               : checks + rl_binary_entropy(relay_erasure);
}
