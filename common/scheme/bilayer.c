/// Bilayer: each relay sends a repeat-accumulate parity of its own over the information bits.
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "code/accumulator.h"
#include "scheme/scheme.h"

enum { LARGEST_DV = 64 };

typedef struct {
    uint32_t parity; ///< 0 for the source's n - k
    uint32_t dv;
    RlPlace place;
} Settings;

static const RlKeySpec KEYS[] = {
    {"parity", "The bits of that parity; by default n - k.", RL_INTEGER(1, RL_MAX_SLOT_BITS)},
    {"dv", "The checks of that layer on each information bit.", RL_INTEGER(1, LARGEST_DV),
     .by_default = "2"},
    {0},
};

static void read_keys(const RlSection *section, RlScheme *scheme) {
    Settings *settings = scheme->settings;
    settings->parity = rl_get_count_or(section, "parity", 0);
    settings->dv = rl_get_count(section, "dv");
    settings->place = rl_section_place(section, "parity");
}

/// The layers take the source's circulants where that changes nothing but their ends: they then
/// have z accumulators side by side, in place of one. A coupled code needs that for its window, so
/// there the length is rounded up and the surplus left unsent.
static uint32_t choose_z(const RlScheme *scheme, uint32_t parity, uint32_t dv) {
    enum { ROWS_FOR_EACH_EDGE = 4 };
    const RlCode *code = scheme->distributed.code;
    const uint32_t z = code->matrix->z;
    if (scheme->code_design->coupled_lift > 0)
        return parity / z >= dv ? z : 1;
    bool fits = parity % z == 0 && parity / z >= ROWS_FOR_EACH_EDGE * dv;
    for (size_t r = 0; r < code->information.run_count; r++)
        fits &=
            code->information.runs[r].first % z == 0 && code->information.runs[r].length % z == 0;
    return fits ? z : 1;
}

/// The blocks of z columns that hold an information bit.
static RlColumns information_blocks(const RlCode *code, uint32_t z) {
    bool *marks = RL_NEW(bool, code->n);
    rl_columns_mark(&code->information, marks, true);
    RlColumns blocks = {0};
    for (uint32_t block = 0; block < code->n / z; block++)
        if (memchr(marks + (size_t)block * z, true, z))
            rl_columns_add(&blocks, block, 1);
    free(marks);
    return blocks;
}

/// The source's checks, so that the layers avoid short cycles with them too.
static RlGraphPlan plan_source(const RlMatrix *matrix, uint32_t z) {
    RlMatrix *source = z == 1 ? rl_matrix_expand(matrix) : rl_matrix_copy(matrix);
    RlGraphPlan plan = {
        .z = z, .block_rows = source->block_rows, .block_columns = source->block_columns};
    for (uint32_t row = 0; row < source->block_rows; row++)
        RL_FOR_ROW (block, source, row)
            rl_plan_fix(&plan, row, block->column, block->shift);
    rl_matrix_destroy(source);
    return plan;
}

/// One layer's rows, over the source's columns and then its own.
static RlMatrix *take_layer(const RlMatrix *all, uint32_t source_columns, uint32_t rows,
                            uint32_t layer, uint32_t layers) {
    const uint32_t top = all->block_rows - (layers - layer) * rows;
    RlMatrixBuilder builder = {.z = all->z};
    for (uint32_t row = 0; row < rows; row++)
        RL_FOR_ROW (block, all, top + row)
            rl_builder_add(&builder, row,
                           block->column - (block->column < source_columns ? 0 : layer * rows),
                           block->shift);
    return rl_builder_finish(&builder);
}

/// The source's matrix with every layer below it, or NULL.
static RlMatrix *grow_layers(const RlScheme *scheme, uint32_t z, uint32_t rows, uint32_t dv) {
    enum { STRETCH_ROWS_FOR_EACH_EDGE = 2 };
    const RlCode *code = scheme->distributed.code;
    const uint64_t key = RL_CACHE_KEY("bilayer", code->hash, z, rows, dv, scheme->slot_count - 1,
                                      scheme->code_design->coupled_lift);
    RlMatrix *cached = rl_cache_find_matrix(scheme->cache, key);
    if (cached)
        return cached;
    RlColumns information = information_blocks(code, z);
    // Checks that joined far parts of a coupled code would reach out of every window.
    const uint32_t most = RL_MIN(rows, information.count) / (STRETCH_ROWS_FOR_EACH_EDGE * dv);
    const uint32_t stretches = scheme->code_design->coupled_lift > 0 && z > 1 ? RL_MAX(most, 1) : 1;
    RlGraphPlan plan = plan_source(code->matrix, z);
    for (uint32_t layer = 0; layer + 1 < scheme->slot_count; layer++)
        rl_plan_accumulator(&plan,
                            (RlAccumulator){&information, dv, rows, stretches, layer * stretches});
    RlDraws draws = rl_draws_for(code->hash, "bilayer");
    RlMatrix *all = rl_plan_grow(&plan, &draws) ? rl_plan_matrix(&plan, z) : NULL;
    if (all)
        rl_cache_add_matrix(scheme->cache, key, all);
    free(plan.edges);
    rl_columns_release(&information);
    return all;
}

static bool check_size(const RlScheme *scheme, uint32_t parity, RlError *error) {
    const Settings *settings = scheme->settings;
    const RlCode *code = scheme->distributed.code;
    const double ones = (double)rl_matrix_ones(code->matrix) +
                        (scheme->slot_count - 1) * ((double)code->k * settings->dv + 2.0 * parity);
    if (parity < settings->dv)
        return RL_FAIL_AT(error, settings->place,
                          "'parity' is %u%s, but each information bit needs dv = %u checks; set it "
                          "to that or more",
                          parity, settings->parity ? "" : " (the code's n - k)", settings->dv);
    if (ones > RL_MAX_MATRIX_ONES)
        return RL_FAIL_AT(error, settings->place,
                          "with its layers the matrix would have %.0f ones, and the limit is %d "
                          "(2^25); lower 'parity' or 'dv'",
                          ones, RL_MAX_MATRIX_ONES);
    return true;
}

static bool build(RlScheme *scheme, RlError *error) {
    const Settings *settings = scheme->settings;
    RlDistributedCode *distributed = &scheme->distributed;
    const RlCode *code = distributed->code;
    const uint32_t parity =
        settings->parity ? settings->parity : code->sent.count - RL_MIN(code->k, code->sent.count);
    json_object_set_new(scheme->resolved, "parity", json_integer(parity));
    if (!check_size(scheme, parity, error))
        return false;
    const uint32_t z = choose_z(scheme, parity, settings->dv);
    const uint32_t rows = (parity + z - 1) / z;
    RlMatrix *all = grow_layers(scheme, z, rows, settings->dv);
    if (!all)
        return RL_FAIL_AT(error, settings->place,
                          "found no layer with dv = %u; lower it, or raise 'parity'", settings->dv);
    rl_distributed_add_columns(distributed, rl_columns_copy(&code->sent));
    const uint32_t layers = scheme->slot_count - 1;
    for (uint32_t layer = 0; layer < layers && rl_ok(error); layer++)
        rl_distributed_add_extension(distributed, take_layer(all, code->n / z, rows, layer, layers),
                                     rl_columns_range(code->n, parity), false, error);
    rl_matrix_destroy(all);
    return rl_ok(error);
}

const RlSchemeType rl_scheme_bilayer = {
    .name = "bilayer",
    .help = "A relay sends a second repeat-accumulate parity over the information bits.",
    .keys = KEYS,
    .behaviour = &rl_decoding_relay,
    .takes_harq = true,
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .build = build,
};
