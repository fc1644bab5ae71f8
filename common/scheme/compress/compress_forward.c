/// Compress-forward: the relay describes its erased word exactly, in about as few bits as the
/// destination's own word leaves necessary.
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

static bool build(RlScheme *scheme, RlError *error) {
    const RlCompressSettings *settings = scheme->settings;
    const RlCode *code = scheme->distributed.code;
    const uint32_t symbols = code->sent.count;
    rl_distributed_add_columns(&scheme->distributed, rl_columns_copy(&code->sent));

    RlRelayCodes codes = rl_relay_codes(settings, 0, symbols);
    const double ones = symbols * ones_per_symbol(settings->method, &codes);
    const double rate = rl_relay_rate(settings->method, &codes, settings->relay_link->probability);
    resolve_defaults(scheme, &codes);
    rl_relay_codes_release(&codes);
    if (ones > RL_MAX_MATRIX_ONES)
        return RL_FAIL_AT(error, scheme->place,
                          "the relay's matrices would have %.0f ones, and the limit is %d (2^25); "
                          "lower their degrees, or the code's length",
                          ones, RL_MAX_MATRIX_ONES);

    // Beyond the first point's length there is room to flip every sum, or for any other point.
    scheme->slot_bits[1] = (uint32_t)(rate * symbols) + 1;
    const size_t longest = scheme->slot_bits[1] + rl_subset_capacity(2 * (size_t)symbols);
    scheme->slot_capacity[1] = (uint32_t)RL_MIN(longest, RL_MAX_SLOT_BITS);
    return true;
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
    .keys = RL_NAMES("method", "ldgm", "binning", "iterations"),
    .behaviour = &COMPRESSING_RELAY,
    .settings_size = sizeof(RlCompressSettings),
    .read = read_keys,
    .build = build,
    .release = release,
};
