/// Split-extend: each relay splits the code's checks, and sends the new bits that join the parts.
#include "base/bounds.h"
#include "scheme/scheme.h"
#include "scheme/split.h"

typedef struct {
    uint32_t parts;
    RlSplitRule rule;
} Settings;

static const RlKeySpec KEYS[] = {
    {"parts", "The parts of each check.", RL_INTEGER(2, RL_SPLIT_MAX_PARTS), .by_default = "2"},
    {"split", "How a check's bits are shared among its parts.",
     RL_CHOICE("search", "alternate", "contiguous"), .by_default = "search"},
    {0},
};

static void read_keys(const RlSection *section, RlScheme *scheme) {
    Settings *settings = scheme->settings;
    settings->parts = rl_get_count(section, "parts");
    settings->rule = (RlSplitRule)rl_get_choice(section, "split");
}

static uint32_t count_new_bits(const RlMatrix *matrix, uint32_t parts) {
    uint32_t blocks = 0;
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        if (rl_row_degree(matrix, row) > 0)
            blocks += rl_split_row_parts(&(RlSplit){matrix, parts, NULL}, row) - 1;
    return blocks * matrix->z;
}

static RlSplit choose_split(const RlScheme *scheme) {
    const Settings *settings = scheme->settings;
    const RlCode *code = scheme->distributed.code;
    if (settings->rule != RL_SPLIT_SEARCH)
        return rl_split_deal(code->matrix, settings->parts, settings->rule, NULL);
    // A decoding wave needs every part to span the whole coupling, as dealing in turn makes it.
    if (scheme->code_design->coupled_lift > 0)
        return rl_split_deal(code->matrix, settings->parts, RL_SPLIT_ALTERNATE, NULL);
    const uint64_t key = RL_CACHE_KEY("split", code->hash, code->matrix->z, settings->parts);
    const size_t blocks = rl_matrix_blocks(code->matrix);
    uint16_t *cached = rl_cache_find_split(scheme->cache, key, blocks);
    if (cached)
        return (RlSplit){code->matrix, settings->parts, cached};
    const RlSplit split = rl_split_search(code, settings->parts);
    rl_cache_add_split(scheme->cache, key, split.part, blocks);
    return split;
}

static bool build(RlScheme *scheme, RlError *error) {
    const Settings *settings = scheme->settings;
    RlDistributedCode *distributed = &scheme->distributed;
    const RlCode *code = distributed->code;
    const uint32_t new_bits = count_new_bits(code->matrix, settings->parts);
    if (new_bits == 0)
        return RL_FAIL_AT(error, scheme->place,
                          "split-extend splits the code's checks, and this code has none of two "
                          "bits or more; use another code, or the scheme bilayer");
    if (new_bits > RL_MAX_SLOT_BITS)
        return RL_FAIL_AT(error, scheme->place,
                          "with 'parts' %u a relay sends %u bits, and a slot's limit is %d (2^21); "
                          "lower it",
                          settings->parts, new_bits, RL_MAX_SLOT_BITS);
    const RlSplit split = choose_split(scheme);
    RlMatrix *checks = rl_split_matrix(&split);
    free(split.part);
    rl_distributed_add_columns(distributed, rl_columns_copy(&code->sent));
    rl_distributed_add_extension(distributed, checks, rl_columns_range(code->n, new_bits), true,
                                 error);
    rl_distributed_repeat(distributed, scheme->slot_count);
    return rl_ok(error);
}

const RlSchemeType rl_scheme_split_extend = {
    .name = "split-extend",
    .help = "A relay splits each check, and sends the sums over the parts.",
    .keys = KEYS,
    .behaviour = &rl_decoding_relay,
    .takes_harq = true,
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .build = build,
};
