/// A lifting of any base matrix.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/base_matrix.h"
#include "code/family.h"
#include "code/lifting.h"

static const RlKeySpec KEYS[] = {
    {"base", "A list of rows, whose entries count parallel edges.", RL_BASE_MATRIX,
     .required = true},
    {"n", "The columns after lifting, punctured ones too.", RL_INTEGER(1, RL_MAX_SLOT_BITS),
     .required = true},
    {"punctured", "The columns of `base` that are not sent, from 0.", RL_INDICES},
    {"information", "The columns of `base` that carry the message, from 0.", RL_INDICES},
    {RL_INCLUDE(rl_code_seed_keys)},
    {0},
};

/// Marks the listed columns, and returns their number.
static uint32_t read_columns(const RlSection *section, const char *key, uint32_t columns,
                             bool *marks) {
    const RlIndices listed = rl_get_indices(section, key, columns);
    for (uint32_t i = 0; i < listed.count; i++)
        marks[listed.items[i]] = true;
    free(listed.items);
    return listed.count;
}

static void resolve_columns(const RlSection *section, const char *key, uint32_t columns,
                            const bool *marks) {
    json_t *list = json_array();
    for (uint32_t column = 0; column < columns; column++)
        if (marks[column])
            json_array_append_new(list, json_integer(column));
    rl_section_resolve(section, key, list);
}

static void read_information(const RlSection *section, RlProtograph *base) {
    const RlPlace place = rl_section_place(section, "information");
    if (!rl_base_choose_information(base))
        rl_error_set_at(
            section->error, rl_section_place(section, "base"),
            "some rows of 'base' have fewer columns between them than they are rows, so "
            "no lifting has independent checks; remove a row, or add edges");
    if (!rl_section_has(section, "information"))
        return;
    bool *parity = RL_NEW(bool, base->columns);
    const uint32_t count = read_columns(section, "information", base->columns, parity);
    for (uint32_t column = 0; column < base->columns; column++) {
        base->information[column] = parity[column];
        parity[column] = !parity[column];
    }
    if (count != base->columns - base->rows)
        rl_error_set_at(section->error, place,
                        "'information' lists %u columns, but a base matrix of %u by %u has %u",
                        count, base->rows, base->columns, base->columns - base->rows);
    else if (!rl_base_can_solve(base, parity))
        rl_error_set_at(section->error, place,
                        "the 'information' columns do not determine the word: the others cannot "
                        "each have a row of their own; choose other columns, or leave the key out");
    free(parity);
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    RlProtograph *base = design->protograph = rl_read_base_matrix(section, "base");
    if (!base)
        return;
    const uint32_t n = rl_get_count(section, "n");
    const uint32_t punctured = read_columns(section, "punctured", base->columns, base->punctured);
    if (punctured > base->rows)
        rl_error_set_at(section->error, rl_section_place(section, "punctured"),
                        "'punctured' leaves fewer bits to send than the message has; list %u "
                        "columns at most",
                        base->rows);
    read_information(section, base);
    resolve_columns(section, "punctured", base->columns, base->punctured);
    resolve_columns(section, "information", base->columns, base->information);
    *(RlLifting *)design->settings =
        (RlLifting){.base = base,
                    .lift = rl_base_fit_length(section, "n", base, base->columns, n),
                    .seed = rl_read_code_seed(section)};
}

static bool build(const RlCodeDesign *design, RlBlueprint *blueprint, RlError *error) {
    return rl_lift(design->settings, blueprint, design->place, error);
}

const RlFamily rl_family_protograph = {
    .name = "protograph",
    .help = "A lifting of a base matrix.",
    .keys = KEYS,
    .settings_size = sizeof(RlLifting),
    .read = read_keys,
    .build = build,
};
