/// Split-extend: the sender splits the code's checks, and sends the new bits that join the parts.
#include "base/bounds.h"
#include "plan/operations/split/split.h"
#include "plan/operations/table.h"

typedef struct {
    uint32_t parts;
    RlSplitRule rule;
} Settings;

const RlKeySpec rl_split_extend_keys[] = {
    {"parts", "The parts of each check.", RL_INTEGER(2, RL_SPLIT_MAX_PARTS), .by_default = "2"},
    {"split", "How a check's bits are shared among its parts.",
     RL_CHOICE("search", "alternate", "contiguous"), .by_default = "search"},
    {0},
};

static const RlKeySpec KEYS[] = {
    {RL_INCLUDE(rl_split_extend_keys)},
    {RL_INCLUDE(rl_message_keys)},
    {0},
};

static void read_keys(const RlSection *section, RlPlan *plan, RlTransmission *transmission) {
    (void)plan;
    Settings *settings = transmission->settings;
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

static RlSplit choose_split(const RlPlan *plan, const Settings *settings) {
    const RlCode *code = plan->code;
    if (settings->rule != RL_SPLIT_SEARCH)
        return rl_split_deal(code->matrix, settings->parts, settings->rule, NULL);
    // A decoding wave needs every part to span the whole coupling, as dealing in turn makes it.
    if (plan->code_design.coupled_lift > 0)
        return rl_split_deal(code->matrix, settings->parts, RL_SPLIT_ALTERNATE, NULL);
    const uint64_t key = RL_CACHE_KEY("split", code->hash, code->matrix->z, settings->parts);
    const size_t blocks = rl_matrix_blocks(code->matrix);
    uint16_t *cached = rl_cache_find_split(plan->distributed.cache, key, blocks);
    if (cached)
        return (RlSplit){code->matrix, settings->parts, cached};
    const RlSplit split = rl_split_search(code, settings->parts);
    rl_cache_add_split(plan->distributed.cache, key, split.part, blocks);
    return split;
}

static bool choose_bits(RlPlan *plan, const RlTransmission *transmission, RlPart *part,
                        RlError *error) {
    const Settings *settings = transmission->settings;
    const RlCode *code = plan->code;
    const uint32_t new_bits = count_new_bits(code->matrix, settings->parts);
    if (new_bits == 0)
        return RL_FAIL_AT(error, transmission->place,
                          "split-extend splits the code's checks, and this code has none of two "
                          "bits or more; use another code, or the scheme bilayer");
    if (new_bits > RL_MAX_SLOT_BITS)
        return RL_FAIL_AT(error, transmission->place,
                          "with 'parts' %u a relay sends %u bits, and a slot's limit is %d (2^21); "
                          "lower it",
                          settings->parts, new_bits, RL_MAX_SLOT_BITS);
    part->extension = rl_distributed_find_extension(&plan->distributed, &rl_send_split_extend, 0);
    if (!part->extension) {
        const RlSplit split = choose_split(plan, settings);
        const RlExtension extension = {.owner = &rl_send_split_extend,
                                       .checks = rl_split_matrix(&split),
                                       .replaces_checks = true};
        free(split.part);
        part->extension = rl_distributed_add_extension(&plan->distributed, extension, error);
    }
    if (part->extension)
        part->columns = rl_columns_range(code->n, new_bits);
    return part->extension != NULL;
}

const RlOperation rl_send_split_extend = {
    .name = "split-extend",
    .help = "The sums over the parts of each check. All such transmissions share one split.",
    .action = "forwarded",
    .keys = KEYS,
    .shared_keys = RL_NAMES("parts", "split"),
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .choose_bits = choose_bits,
};
