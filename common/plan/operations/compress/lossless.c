#include "plan/operations/compress/lossless.h"

#include <math.h>

#include "base/memory.h"
#include "plan/operations/compress/subset.h"

static bool is_whole(const RlTransmission *transmission) {
    return transmission->stretch[0] == 0 && transmission->stretch[1] == 1;
}

/// The relay and the destination each hear the whole word once, and only the destination hears the
/// relay.
static bool has_three_nodes(const RlPlan *plan, const RlTransmission *transmission,
                            const RlTransmission *word, uint32_t destination) {
    bool is_plain =
        rl_set_size(transmission->flows) == 1 && word->operation == &rl_send_codeword &&
        is_whole(word) && is_whole(transmission) && word->waveform.bits_per_symbol <= 2 &&
        transmission->waveform.bits_per_symbol <= 2 &&
        json_integer_value(json_object_get(word->resolved, "rv")) == 0 &&
        rl_listens_to(plan, word, destination) && rl_listens_to(plan, transmission, destination);
    RL_FOR_PLAN (other, plan)
        is_plain &= other == word || other == transmission ||
                    !(rl_is_input(plan, transmission, other) ||
                      (other->flows & word->flows && rl_listens_to(plan, other, destination)));
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        is_plain &= node == destination || !rl_listens_to(plan, transmission, node);
    return is_plain;
}

bool rl_lossless_takes(const RlPlan *plan, const RlTransmission *transmission) {
    RlCompressSettings *settings = transmission->settings;
    const RlTransmission *word = rl_first_input(plan, transmission);
    const uint32_t destination = plan->flows[rl_lowest(transmission->flows)].to;
    if (settings->levels != 3 || !settings->bins || settings->symbols > 0 ||
        settings->relay_code.family || !has_three_nodes(plan, transmission, word, destination))
        return false;
    const RlLinkSettings *relay = rl_link_to(plan, word, transmission->sender);
    const RlLinkSettings *direct = rl_link_to(plan, word, destination);
    if (!rl_model_is_erasure(relay->model) || !rl_model_is_erasure(direct->model) ||
        !rl_model_is_perfect(rl_link_to(plan, transmission, destination)->model))
        return false;
    settings->point_count = plan->network.point_count;
    settings->relay_link = relay->at_point;
    settings->direct_link = direct->at_point;
    return true;
}

/// With one point, the defaults are the same throughout, and the results can spell them out.
static void resolve_defaults(const RlTransmission *transmission, const RlRelayCodes *codes) {
    const RlCompressSettings *settings = transmission->settings;
    if (settings->point_count > 1)
        return;
    if (settings->method == RL_NESTED && settings->given.ldgm.lambda.count == 0)
        json_object_set_new(transmission->resolved, "ldgm", rl_ldgm_json(&codes->ldgm));
    if (settings->given.binning.lambda.count == 0)
        json_object_set_new(transmission->resolved, "binning", rl_ldpc_json(&codes->binning));
}

/// What a message may take beyond its nominal length. The set of erasures varies by chance, and is
/// allowed six deviations. A quantiser must flip at least as much as its word is too short.
static double excess_bits(RlCompressMethod method, const RlRelayCodes *codes, double erasure,
                          uint32_t symbols) {
    enum { SET_SIZE_BITS = 32 };
    if (method == RL_NESTED)
        return SET_SIZE_BITS +
               symbols * (0.002 + RL_MAX(2 - erasure - rl_ldgm_rate(&codes->ldgm), 0));
    const double more = 6 * sqrt(erasure * (1 - erasure) / symbols);
    const double worst = RL_MIN(RL_MIN(erasure, 1 - erasure) + more, 0.5);
    return SET_SIZE_BITS + symbols * (rl_binary_entropy(worst) - rl_binary_entropy(erasure));
}

/// Refuses a point whose codes are too large to draw, or whose messages the relay could not send.
/// Returns the nominal length of its slot.
static uint32_t check_point(const RlTransmission *transmission, uint32_t point, RlError *error) {
    const RlCompressSettings *settings = transmission->settings;
    const uint32_t symbols = transmission->whole_bits;
    const double erasure = rl_compress_erasures(settings, point).relay;
    RlRelayCodes codes = rl_relay_codes(settings, point, symbols);
    const uint32_t bits =
        (uint32_t)(rl_relay_rate(settings->method, &codes, erasure) * symbols) + 1;
    const double longest = bits + excess_bits(settings->method, &codes, erasure, symbols);
    resolve_defaults(transmission, &codes);
    rl_relay_codes_release(&codes);
    rl_check_relay_matrices(settings, rl_compress_erasures(settings, point), symbols,
                            transmission->place, error);
    if (longest > RL_MAX_SLOT_BITS)
        rl_error_set_at(error, transmission->place,
                        "slot %u has up to %.0f bits where the relay's erasure rate is %g; the "
                        "limit is %d (2^21), so use a shorter code",
                        transmission->slot, longest, erasure, RL_MAX_SLOT_BITS);
    return bits;
}

bool rl_lossless_build(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    RlCompressSettings *settings = transmission->settings;
    const RlCode *code = plan->code;
    const uint32_t symbols = code->sent.count;
    settings->source_rate = (double)code->k / symbols;
    uint32_t most_bits = 0;
    for (uint32_t point = 0; point < settings->point_count && rl_ok(error); point++) {
        const uint32_t bits = check_point(transmission, point, error);
        if (point == 0)
            transmission->bits = bits;
        most_bits = RL_MAX(most_bits, bits);
        plan->corrected |= rl_binning_is_enlarged(settings, point, symbols);
    }
    // Beyond the longest point's length there is room to flip every sum.
    const size_t longest = most_bits + rl_subset_capacity(2 * (size_t)symbols);
    transmission->capacity = (uint32_t)RL_MIN(longest, RL_MAX_SLOT_BITS);
    return rl_ok(error);
}
