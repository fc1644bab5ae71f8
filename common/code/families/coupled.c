/// Regular spatially coupled codes. The base matrix has dc / dv columns at each position of a
/// chain, and those at position p are in rows p to p + dv - 1.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/family.h"
#include "code/growth.h"

enum { LARGEST_DV = 32, LARGEST_DC = 256, MOST_COLUMNS = 8192 };

static const RlKeySpec KEYS[] = {
    {"dv", "The degree of a bit.", RL_INTEGER(2, LARGEST_DV), .required = true},
    {"dc", "The degree of a check: a multiple of `dv`.", RL_INTEGER(2, LARGEST_DC),
     .required = true},
    {"columns", "The columns of the base matrix.", RL_INTEGER(1, MOST_COLUMNS), .required = true},
    {"lift", "The size of its circulants.", RL_INTEGER(1, RL_MAX_SLOT_BITS), .required = true},
    {"ends", "Whether the chain wraps round.", RL_CHOICE("tail-biting", "terminated"),
     .by_default = "tail-biting"},
    {RL_INCLUDE(rl_code_seed_keys)},
    {0},
};

/// One pass along the chain solves the last column of each position. The dv - 1 further rows of a
/// terminated chain take the column before it, at the last positions.
static RlProtograph *couple(uint32_t dv, uint32_t width, uint32_t positions, bool tail_biting) {
    const uint32_t rows = tail_biting ? positions : positions + dv - 1;
    RlProtograph *base = rl_protograph_create(rows, positions * width);
    for (uint32_t column = 0; column < base->columns; column++) {
        const uint32_t position = column / width;
        for (uint32_t step = 0; step < dv; step++)
            *rl_protograph_at(base, (position + step) % rows, column) = 1;
        const uint32_t parity = !tail_biting && position + dv > positions ? 2 : 1;
        base->information[column] = column % width + parity < width;
    }
    return base;
}

/// Returns the columns at each position.
static uint32_t check_shape(const RlSection *section, uint32_t dv, uint32_t dc, uint32_t columns) {
    const uint32_t width = RL_MAX(dc / dv, 2);
    const uint32_t below = RL_MAX(columns - columns % width, dc);
    if (dc != width * dv)
        rl_error_set_at(section->error, rl_section_place(section, "dc"),
                        "'dc' must be a multiple of dv = %u, and at least twice it, such as %u or "
                        "%u, not %u",
                        dv, width * dv, (width + 1) * dv, dc);
    else if (columns != below)
        rl_error_set_at(
            section->error, rl_section_place(section, "columns"),
            "'columns' must be a multiple of dc / dv = %u, and at least dc, not %u; the "
            "nearest are %u and %u",
            width, columns, below, below + width);
    return width;
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    const uint32_t dv = rl_get_count(section, "dv");
    const uint32_t dc = rl_get_count(section, "dc");
    const uint32_t columns = rl_get_count(section, "columns");
    design->coupled_lift = rl_get_count(section, "lift");
    design->tail_biting = rl_get_choice(section, "ends") == 0;
    *(uint64_t *)design->settings = rl_read_code_seed(section);
    const uint32_t width = design->position_columns = check_shape(section, dv, dc, columns);
    const double n = (double)columns * design->coupled_lift;
    if (n > RL_MAX_SLOT_BITS)
        rl_error_set_at(section->error, rl_section_place(section, "lift"),
                        "'columns' times 'lift' is %.0f bits; a slot's limit is %d (2^21)", n,
                        RL_MAX_SLOT_BITS);
    rl_check_matrix_ones(section, "lift", n * dv);
    if (rl_ok(section->error))
        design->protograph = couple(dv, width, columns / width, design->tail_biting);
}

static bool build(const RlCodeDesign *design, RlBlueprint *blueprint, RlError *error) {
    (void)error;
    const RlProtograph *base = design->protograph;
    const uint32_t z = design->coupled_lift;
    RlGraphPlan plan = {.z = z, .block_rows = base->rows, .block_columns = base->columns};
    for (uint32_t column = 0; column < base->columns; column++) {
        for (uint32_t row = 0; row < base->rows; row++)
            if (*rl_protograph_at(base, row, column))
                rl_plan_add(&plan, row, column, (uint32_t)plan.count);
        if (!base->information[column])
            rl_columns_add(&blueprint->parity_hint, column * z, z);
    }
    RlDraws draws = rl_draws_for(*(const uint64_t *)design->settings, "coupled");
    rl_plan_grow(&plan, &draws); // cannot fail: an edge that is alone in its pool keeps its row
    blueprint->matrix = rl_plan_matrix(&plan, z);
    free(plan.edges);
    return true;
}

const RlFamily rl_family_coupled = {
    .name = "coupled",
    .help = "A spatially coupled code.",
    .keys = KEYS,
    .settings_size = sizeof(uint64_t),
    .read = read_keys,
    .build = build,
};
