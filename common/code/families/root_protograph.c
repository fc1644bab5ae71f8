/// The rate-compatible root-protograph codes of Fang, Guan, Bi, Wang and Lau. The columns are
/// (Vi1, Vp1, Vp1' | Vi2, Vp2, Vp2'): `base` joins Vi and Vp of both halves, and `frame_base`
/// spans each half.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/base_matrix.h"
#include "code/family.h"
#include "code/lifting.h"

static const RlKeySpec KEYS[] = {
    {"k", "The information bits.", RL_INTEGER(1, RL_MAX_SLOT_BITS), .required = true},
    {"base", "The base matrix of rate 1/2, as a list of rows.", RL_BASE_MATRIX, .required = true},
    {"frame_base", "The base matrix that protects each half.", RL_BASE_MATRIX, .required = true},
    {RL_INCLUDE(rl_code_seed_keys)},
    {0},
};

static bool check_shapes(const RlSection *section, const RlProtograph *root,
                         const RlProtograph *frame) {
    if (root->rows % 2 != 0 || root->columns != 2 * root->rows)
        return RL_FAIL_AT(section->error, rl_section_place(section, "base"),
                          "'base' is %u by %u; it needs an even number of rows, and twice as many "
                          "columns, for Vi1, Vp1, Vi2 and Vp2",
                          root->rows, root->columns);
    if (frame->columns != root->rows + frame->rows)
        return RL_FAIL_AT(section->error, rl_section_place(section, "frame_base"),
                          "'frame_base' has %u columns; it needs %u: half of those of 'base', and "
                          "one more for each of its own rows",
                          frame->columns, root->rows + frame->rows);
    return true;
}

static RlProtograph *join(const RlProtograph *root, const RlProtograph *frame) {
    const uint32_t shared = root->columns / 2;
    RlProtograph *whole = rl_protograph_create(root->rows + 2 * frame->rows, 2 * frame->columns);
    for (uint32_t column = 0; column < whole->columns; column++) {
        const uint32_t half = column / frame->columns;
        const uint32_t within = column % frame->columns;
        for (uint32_t row = 0; within < shared && row < root->rows; row++)
            *rl_protograph_at(whole, row, column) =
                *rl_protograph_at(root, row, half * shared + within);
        for (uint32_t row = 0; row < frame->rows; row++)
            *rl_protograph_at(whole, root->rows + half * frame->rows + row, column) =
                *rl_protograph_at(frame, row, within);
        whole->information[column] = within < shared / 2;
    }
    return whole;
}

/// What a relay computes: the second half, and the first half's own parity Vp1', which makes the
/// set square. The caller frees the marks.
static bool *mark_relay_columns(const RlProtograph *whole) {
    bool *marks = RL_NEW(bool, whole->columns);
    for (uint32_t column = whole->columns - whole->rows; column < whole->columns; column++)
        marks[column] = true;
    return marks;
}

static void check_solvable(const RlSection *section, const RlProtograph *whole) {
    bool *marks = mark_relay_columns(whole);
    const bool relay_solves = rl_base_can_solve(whole, marks);
    for (uint32_t column = 0; column < whole->columns; column++)
        marks[column] = !whole->information[column];
    if (!rl_base_can_solve(whole, marks))
        rl_error_set_at(section->error, rl_section_place(section, "base"),
                        "Vi1 and Vi2 do not determine the word; each Vp column needs a row of its "
                        "own in 'base', and each of the last columns of 'frame_base' one there");
    else if (!relay_solves)
        rl_error_set_at(section->error, rl_section_place(section, "base"),
                        "a relay could not compute the second half from the first; each column in "
                        "the right half of 'base' needs a row of its own");
    free(marks);
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    const uint32_t k = rl_get_count(section, "k");
    RlProtograph *root = rl_read_base_matrix(section, "base");
    RlProtograph *frame = rl_read_base_matrix(section, "frame_base");
    if (root && frame && check_shapes(section, root, frame)) {
        const RlProtograph *whole = design->protograph = join(root, frame);
        check_solvable(section, whole);
        const uint32_t lift = rl_base_fit_length(section, "k", whole, root->rows, k);
        if ((double)lift * whole->columns > RL_MAX_SLOT_BITS)
            rl_error_set_at(section->error, rl_section_place(section, "k"),
                            "k = %u gives a word of %.0f bits; the limit is %d (2^21)", k,
                            (double)lift * whole->columns, RL_MAX_SLOT_BITS);
        *(RlLifting *)design->settings =
            (RlLifting){.base = whole, .lift = lift, .seed = rl_read_code_seed(section)};
    }
    rl_protograph_destroy(root);
    rl_protograph_destroy(frame);
}

static bool build(const RlCodeDesign *design, RlBlueprint *blueprint, RlError *error) {
    RlLifting lifting = *(const RlLifting *)design->settings;
    bool *relay_columns = mark_relay_columns(lifting.base);
    lifting.also_solvable = relay_columns;
    const bool built = rl_lift(&lifting, blueprint, design->place, error);
    free(relay_columns);
    return built;
}

const RlFamily rl_family_root_protograph = {
    .name = "root-protograph",
    .help = "A code with full diversity under coded cooperation.",
    .keys = KEYS,
    .settings_size = sizeof(RlLifting),
    .read = read_keys,
    .build = build,
};
