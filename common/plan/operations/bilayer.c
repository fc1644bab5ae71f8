/// Bilayer: one of several layers of repeat-accumulate parity over the information bits.
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "code/accumulator.h"
#include "plan/operations/table.h"

enum { LARGEST_DV = 64, MOST_LAYERS = 32 };

typedef struct {
    uint32_t parity; ///< 0 for the source's n - k
    uint32_t dv;
    uint32_t layer; ///< from 1
    RlPlace place;
} Settings;

const RlKeySpec rl_bilayer_keys[] = {
    {"parity", "The bits of that parity; by default n - k.", RL_INTEGER(1, RL_MAX_SLOT_BITS)},
    {"dv", "The checks of that layer on each information bit.", RL_INTEGER(1, LARGEST_DV),
     .by_default = "2"},
    {0},
};

static const RlKeySpec KEYS[] = {
    {"layer", "Which layer, from 1. All are built together, and share `parity` and `dv`.",
     RL_INTEGER(1, MOST_LAYERS), .by_default = "1"},
    {RL_INCLUDE(rl_bilayer_keys)},
    {RL_INCLUDE(rl_message_keys)},
    {0},
};

static void read_keys(const RlSection *section, RlPlan *plan, RlTransmission *transmission) {
    (void)plan;
    Settings *settings = transmission->settings;
    settings->layer = rl_get_count(section, "layer");
    settings->parity = rl_get_count(section, "parity");
    settings->dv = rl_get_count(section, "dv");
    settings->place = rl_section_place(section, "parity");
}

/// The layers take the source's circulants where that changes nothing but their ends: they then
/// have z accumulators side by side, in place of one. A coupled code needs that for its window, so
/// there the length is rounded up and the surplus left unsent.
static uint32_t choose_z(const RlPlan *plan, uint32_t parity, uint32_t dv) {
    enum { ROWS_FOR_EACH_EDGE = 4 };
    const RlCode *code = plan->code;
    const uint32_t z = code->matrix->z;
    if (plan->code_design.coupled_lift > 0)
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
static RlMatrix *grow_layers(const RlPlan *plan, uint32_t z, uint32_t rows, uint32_t dv,
                             uint32_t layers) {
    enum { STRETCH_ROWS_FOR_EACH_EDGE = 2 };
    const RlCode *code = plan->code;
    const uint64_t key =
        RL_CACHE_KEY("bilayer", code->hash, z, rows, dv, layers, plan->code_design.coupled_lift);
    RlMatrix *cached = rl_cache_find_matrix(plan->distributed.cache, key);
    if (cached)
        return cached;
    RlColumns information = information_blocks(code, z);
    // Checks that joined far parts of a coupled code would reach out of every window.
    const uint32_t most = RL_MIN(rows, information.count) / (STRETCH_ROWS_FOR_EACH_EDGE * dv);
    const uint32_t stretches = plan->code_design.coupled_lift > 0 && z > 1 ? RL_MAX(most, 1) : 1;
    RlGraphPlan graph = plan_source(code->matrix, z);
    for (uint32_t layer = 0; layer < layers; layer++)
        rl_plan_accumulator(&graph,
                            (RlAccumulator){&information, dv, rows, stretches, layer * stretches});
    RlDraws draws = rl_draws_for(code->hash, "bilayer");
    RlMatrix *all = rl_plan_grow(&graph, &draws) ? rl_plan_matrix(&graph, z) : NULL;
    if (all)
        rl_cache_add_matrix(plan->distributed.cache, key, all);
    free(graph.edges);
    rl_columns_release(&information);
    return all;
}

static bool check_size(const RlPlan *plan, const Settings *settings, uint32_t parity,
                       uint32_t layers, RlError *error) {
    const RlCode *code = plan->code;
    const double ones = (double)rl_matrix_ones(code->matrix) +
                        layers * ((double)code->k * settings->dv + 2.0 * parity);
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

static bool add_layers(RlPlan *plan, const Settings *settings, uint32_t parity, RlError *error) {
    uint32_t layers = 0;
    RL_FOR_PLAN (transmission, plan)
        if (transmission->operation == &rl_send_bilayer)
            layers = RL_MAX(layers, ((const Settings *)transmission->settings)->layer);
    if (!check_size(plan, settings, parity, layers, error))
        return false;
    const uint32_t z = choose_z(plan, parity, settings->dv);
    const uint32_t rows = (parity + z - 1) / z;
    RlMatrix *all = grow_layers(plan, z, rows, settings->dv, layers);
    if (!all)
        return RL_FAIL_AT(error, settings->place,
                          "found no layer with dv = %u; lower it, or raise 'parity'", settings->dv);
    for (uint32_t layer = 0; layer < layers && rl_ok(error); layer++) {
        const RlExtension extension = {.owner = &rl_send_bilayer,
                                       .number = layer + 1,
                                       .checks =
                                           take_layer(all, plan->code->n / z, rows, layer, layers)};
        rl_distributed_add_extension(&plan->distributed, extension, error);
    }
    rl_matrix_destroy(all);
    return rl_ok(error);
}

static bool choose_bits(RlPlan *plan, const RlTransmission *transmission, RlPart *part,
                        RlError *error) {
    const Settings *settings = transmission->settings;
    const RlCode *code = plan->code;
    const uint32_t parity =
        settings->parity ? settings->parity : code->sent.count - RL_MIN(code->k, code->sent.count);
    json_object_set_new(transmission->resolved, "parity", json_integer(parity));
    if (!rl_distributed_find_extension(&plan->distributed, &rl_send_bilayer, settings->layer) &&
        !add_layers(plan, settings, parity, error))
        return false;
    part->extension =
        rl_distributed_find_extension(&plan->distributed, &rl_send_bilayer, settings->layer);
    part->columns = rl_columns_range(code->n, parity);
    return true;
}

const RlOperation rl_send_bilayer = {
    .name = "bilayer",
    .help = "A second repeat-accumulate parity over the information bits.",
    .action = "forwarded",
    .keys = KEYS,
    .shared_keys = RL_NAMES("parity", "dv"),
    .settings_size = sizeof(Settings),
    .read = read_keys,
    .choose_bits = choose_bits,
};
