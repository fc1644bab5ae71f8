/// Compress-forward: the relay describes its erased word exactly, in about as few bits as the
/// destination's own word leaves necessary.
#include <math.h>

#include "base/memory.h"
#include "scheme/compress/bench.h"
#include "scheme/compress/subset.h"

extern const RlSchemeType rl_scheme_compress_forward;

const RlCompressSettings *rl_compress_settings_of(const RlScheme *scheme) {
    return scheme->type == &rl_scheme_compress_forward ? scheme->settings : NULL;
}

static void read_keys(const RlSection *section, RlScheme *scheme) {
    rl_compress_settings_read(section, scheme->links, scheme->link_count, scheme->relays,
                              scheme->settings);
}

static void release(void *settings) {
    rl_relay_codes_release(&((RlCompressSettings *)settings)->given);
}

/// With one point, the defaults are the same throughout, and the results can spell them out.
static void resolve_defaults(const RlScheme *scheme, const RlRelayCodes *codes) {
    const RlCompressSettings *settings = scheme->settings;
    if (settings->point_count > 1)
        return;
    if (settings->method == RL_NESTED && settings->given.ldgm.lambda.count == 0)
        json_object_set_new(scheme->resolved, "ldgm", rl_ldgm_json(&codes->ldgm));
    if (settings->given.binning.lambda.count == 0)
        json_object_set_new(scheme->resolved, "binning", rl_ldpc_json(&codes->binning));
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
static uint32_t check_point(const RlScheme *scheme, uint32_t point, RlError *error) {
    const RlCompressSettings *settings = scheme->settings;
    const uint32_t symbols = scheme->distributed.code->sent.count;
    const double erasure = rl_compress_erasures(settings, point).relay;
    RlRelayCodes codes = rl_relay_codes(settings, point, symbols);
    const double ones = symbols * ones_per_symbol(settings->method, &codes);
    const uint32_t bits =
        (uint32_t)(rl_relay_rate(settings->method, &codes, erasure) * symbols) + 1;
    const double longest = bits + excess_bits(settings->method, &codes, erasure, symbols);
    resolve_defaults(scheme, &codes);
    rl_relay_codes_release(&codes);
    if (ones > RL_MAX_MATRIX_ONES)
        rl_error_set_at(error, scheme->place,
                        "the relay's matrices would have %.0f ones, and the limit is %d (2^25); "
                        "lower their degrees, or the code's length",
                        ones, RL_MAX_MATRIX_ONES);
    if (longest > RL_MAX_SLOT_BITS)
        rl_error_set_at(error, scheme->place,
                        "slot 1 has up to %.0f bits where the relay's erasure rate is %g; the "
                        "limit is %d (2^21), so use a shorter code",
                        longest, erasure, RL_MAX_SLOT_BITS);
    return bits;
}

static bool build(RlScheme *scheme, RlError *error) {
    RlCompressSettings *settings = scheme->settings;
    const RlCode *code = scheme->distributed.code;
    const uint32_t symbols = code->sent.count;
    settings->source_rate = (double)code->k / symbols;
    rl_distributed_add_columns(&scheme->distributed, rl_columns_copy(&code->sent));

    uint32_t most_bits = 0;
    for (uint32_t point = 0; point < settings->point_count && rl_ok(error); point++) {
        const uint32_t bits = check_point(scheme, point, error);
        if (point == 0)
            scheme->slot_bits[1] = bits;
        most_bits = RL_MAX(most_bits, bits);
        scheme->corrected |= rl_binning_is_enlarged(settings, point, symbols);
    }
    // Beyond the longest point's length there is room to flip every sum.
    const size_t longest = most_bits + rl_subset_capacity(2 * (size_t)symbols);
    scheme->slot_capacity[1] = (uint32_t)RL_MIN(longest, RL_MAX_SLOT_BITS);
    return rl_ok(error);
}

/// Default codes suit each point's erasure rates, so a thread draws them anew when the point
/// changes.
typedef struct {
    bool for_destination;
    uint32_t point;
    RlCompressBench *bench;
} Workspace;

static void *create_workspace(const RlScheme *scheme, bool for_destination) {
    (void)scheme;
    Workspace *workspace = RL_NEW(Workspace, 1);
    workspace->for_destination = for_destination;
    return workspace;
}

static void destroy_workspace(void *workspace) {
    rl_compress_bench_destroy(((Workspace *)workspace)->bench);
    free(workspace);
}

static RlCompressBench *bench_for(const RlWork *work) {
    Workspace *workspace = work->workspace;
    if (!workspace->bench || workspace->point != work->frame.point) {
        rl_compress_bench_destroy(workspace->bench);
        workspace->point = work->frame.point;
        workspace->bench =
            rl_compress_bench_create(work->scheme->settings, work->scheme->distributed.code,
                                     workspace->point, workspace->for_destination);
    }
    return workspace->bench;
}

static void relay(const RlWork *work, RlSignal *signal) {
    rl_compress_bench_relay(bench_for(work), work, signal);
}

static void destination(const RlWork *work, RlDelivery *delivery) {
    rl_compress_bench_decode(bench_for(work), work, delivery);
}

static const RlBehaviour COMPRESSING_RELAY = {
    .varying_length = true,
    .inactivates = true,
    .relay = relay,
    .destination = destination,
    .create_workspace = create_workspace,
    .destroy_workspace = destroy_workspace,
};

const RlSchemeType rl_scheme_compress_forward = {
    .name = "compress-forward",
    .help = "On erasure links, the relay sends its word compressed.",
    .keys = rl_compress_keys,
    .behaviour = &COMPRESSING_RELAY,
    .settings_size = sizeof(RlCompressSettings),
    .read = read_keys,
    .build = build,
    .release = release,
};
