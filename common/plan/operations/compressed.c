/// Compress-forward: the relay describes its erased word exactly, in about as few bits as the
/// destination's own word leaves necessary.
#include <math.h>

#include "base/memory.h"
#include "plan/operations/compress/codec.h"
#include "plan/operations/compress/subset.h"

static const RlKeySpec KEYS[] = {
    {RL_INCLUDE(rl_compress_keys)},
    {RL_INCLUDE(rl_forwarding_keys)},
    {0},
};

const RlCompressSettings *rl_compress_settings_of(const RlPlan *plan) {
    RL_FOR_PLAN (transmission, plan)
        if (transmission->operation == &rl_send_compressed)
            return transmission->settings;
    return NULL;
}

static void read_keys(const RlSection *section, RlPlan *plan, RlTransmission *transmission) {
    (void)plan;
    rl_compress_settings_read(section, transmission->settings);
    rl_section_refuse(section, "part", "a description is of use only as a whole");
}

static const RlLink *erasure_link(const RlPlan *plan, const RlTransmission *transmission,
                                  const RlTransmission *word, uint32_t node, RlError *error) {
    const RlLinkSettings *link = rl_link_to(plan, word, node);
    if (!link || !rl_model_is_erasure(link->model))
        rl_error_set_at(error, link ? link->place : transmission->place,
                        "compress-forward describes words of 0, 1 and erased, so the source's "
                        "links must have the model 'bec'");
    return link ? link->at_point : NULL;
}

/// The relay and the destination each hear the word once, and only the destination hears the relay.
static void check(const RlPlan *plan, RlTransmission *transmission, RlError *error) {
    RlCompressSettings *settings = transmission->settings;
    const RlTransmission *word = rl_first_input(plan, transmission);
    const uint32_t destination = plan->flows[rl_lowest(transmission->flows)].to;
    bool is_plain = rl_set_size(transmission->flows) == 1 && word->operation == &rl_send_codeword &&
                    rl_listens_to(plan, transmission, destination);
    RL_FOR_PLAN (other, plan)
        is_plain &= other == word || other == transmission ||
                    !(rl_is_input(plan, transmission, other) ||
                      (other->flows & word->flows && rl_listens_to(plan, other, destination)));
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        is_plain &= node == destination || !rl_listens_to(plan, transmission, node);
    if (!is_plain) {
        rl_error_set_at(error, transmission->place,
                        "'send: compressed' describes one code word of one flow to that flow's "
                        "destination, which must hear that word, and nothing else of the flow");
        return;
    }
    settings->point_count = plan->network.point_count;
    settings->relay_link = erasure_link(plan, transmission, word, transmission->sender, error);
    settings->direct_link = erasure_link(plan, transmission, word, destination, error);
    const RlLinkSettings *onward = rl_link_to(plan, transmission, destination);
    if (!rl_model_is_perfect(onward->model))
        rl_error_set_at(error, onward->place,
                        "a compressing relay's bits have no protection against errors, so its "
                        "link must have the model 'ideal'");
}

static void release(void *settings) {
    rl_relay_codes_release(&((RlCompressSettings *)settings)->given);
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

static double ones_per_symbol(RlCompressMethod method, const RlRelayCodes *codes) {
    const double bit_degree = 1 / rl_degrees_nodes_per_edge(&codes->binning.lambda);
    return method == RL_NESTED ? rl_ldgm_rate(&codes->ldgm) * (codes->ldgm.degree + bit_degree)
                               : bit_degree;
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
    const double ones = symbols * ones_per_symbol(settings->method, &codes);
    const uint32_t bits =
        (uint32_t)(rl_relay_rate(settings->method, &codes, erasure) * symbols) + 1;
    const double longest = bits + excess_bits(settings->method, &codes, erasure, symbols);
    resolve_defaults(transmission, &codes);
    rl_relay_codes_release(&codes);
    if (ones > RL_MAX_MATRIX_ONES)
        rl_error_set_at(error, transmission->place,
                        "the relay's matrices would have %.0f ones, and the limit is %d (2^25); "
                        "lower their degrees, or the code's length",
                        ones, RL_MAX_MATRIX_ONES);
    if (longest > RL_MAX_SLOT_BITS)
        rl_error_set_at(error, transmission->place,
                        "slot %u has up to %.0f bits where the relay's erasure rate is %g; the "
                        "limit is %d (2^21), so use a shorter code",
                        transmission->slot, longest, erasure, RL_MAX_SLOT_BITS);
    return bits;
}

static bool build(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    RlCompressSettings *settings = transmission->settings;
    const RlCode *code = plan->code;
    const uint32_t symbols = code->sent.count;
    settings->source_rate = (double)code->k / symbols;
    if (!rl_is_whole_word(plan, transmission))
        return RL_FAIL_AT(error, transmission->place,
                          "'send: compressed' describes a whole code word, without 'part' or 'rv'");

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

/// Default codes suit each point's erasure rates, so a thread draws them anew when the point
/// changes.
typedef struct {
    uint32_t point;
    RlCompressCodec *codec;
} Workspace;

static void destroy_workspace(void *workspace) {
    rl_compress_codec_destroy(((Workspace *)workspace)->codec);
    free(workspace);
}

static RlCompressCodec *codec_for(const RlWork *work, bool for_destination) {
    if (!*work->workspace)
        *work->workspace = RL_NEW(Workspace, 1);
    Workspace *workspace = *work->workspace;
    if (!workspace->codec || workspace->point != work->frame.point) {
        rl_compress_codec_destroy(workspace->codec);
        workspace->point = work->frame.point;
        workspace->codec = rl_compress_codec_create(work->transmission->settings, work->plan->code,
                                                    workspace->point, for_destination);
    }
    return workspace->codec;
}

static void forward(const RlWork *work, RlSignal *signal) {
    rl_compress_codec_compress(codec_for(work, false), work, signal);
}

static void decode(const RlWork *work, RlDecoded *decoded) {
    rl_compress_codec_decode(codec_for(work, true), work, decoded);
}

const RlOperation rl_send_compressed = {
    .name = "compressed",
    .help = "On erasure links, an exact description of what it heard.",
    .action = "compressed",
    .keys = KEYS,
    .settings_size = sizeof(RlCompressSettings),
    .varying_length = true,
    .inactivates = true,
    .read = read_keys,
    .check = check,
    .release = release,
    .forward = forward,
    .build = build,
    .decode = decode,
    .destroy_workspace = destroy_workspace,
};
