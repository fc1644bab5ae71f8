#include "code/base_matrix.h"

#include <string.h>

#include "base/memory.h"
#include "code/dense.h"
#include "code/family.h"

enum { MOST_COLUMNS = 512, MOST_EDGES = 8192, NONE = UINT32_MAX };

static bool check_rows(const RlSection *section, const char *key, const RlValue *list) {
    if (list->kind != RL_VALUE_LIST || list->count == 0)
        return RL_FAIL_AT(section->error, list->place,
                          "'%s' must be a list of rows like [[1, 2, 0], [2, 1, 1]], not %s", key,
                          list->kind == RL_VALUE_LIST ? "empty" : rl_value_label(list).text);
    const size_t columns = list->entries[0].value->count;
    for (size_t r = 0; r < list->count; r++) {
        const RlValue *row = list->entries[r].value;
        if (row->kind != RL_VALUE_LIST)
            return RL_FAIL_AT(section->error, row->place,
                              "each row of '%s' must be a list, as in [[3, 3, 3]], not %s", key,
                              rl_value_label(row).text);
        if (row->count != columns)
            return RL_FAIL_AT(section->error, row->place,
                              "this row of '%s' has %zu entries; it needs %zu, like the first", key,
                              row->count, columns);
    }
    if (columns <= list->count || columns > MOST_COLUMNS)
        return RL_FAIL_AT(section->error, list->place,
                          "'%s' is %zu by %zu; it needs more columns than rows, up to the limit of "
                          "%d",
                          key, list->count, columns, MOST_COLUMNS);
    return true;
}

static void check_edges(const RlSection *section, const char *key, const RlProtograph *base) {
    const RlPlace place = rl_section_place(section, key);
    uint32_t edges = 0;
    for (uint32_t column = 0; column < base->columns; column++) {
        const uint32_t degree = rl_protograph_column_degree(base, column);
        edges += degree;
        if (degree == 0)
            rl_error_set_at(section->error, place,
                            "column %u of '%s' (from 0) is all zeros; each needs an edge", column,
                            key);
    }
    for (uint32_t row = 0; row < base->rows; row++)
        if (rl_protograph_row_degree(base, row) == 0)
            rl_error_set_at(section->error, place,
                            "row %u of '%s' (from 0) is all zeros; remove it", row, key);
    if (edges > MOST_EDGES)
        rl_error_set_at(section->error, place, "'%s' has %u edges; the limit is %d", key, edges,
                        MOST_EDGES);
}

RlProtograph *rl_read_base_matrix(const RlSection *section, const char *key) {
    const RlValue *list = rl_section_require(section, key);
    if (!list || !check_rows(section, key, list))
        return NULL;
    RlProtograph *base =
        rl_protograph_create((uint32_t)list->count, (uint32_t)list->entries[0].value->count);
    json_t *rows = json_array();
    for (uint32_t row = 0; row < base->rows; row++) {
        json_t *entries = json_array();
        for (uint32_t column = 0; column < base->columns; column++) {
            const RlValue *entry = list->entries[row].value->entries[column].value;
            const int64_t edges =
                rl_value_integer(entry, key, 0, RL_MAX_PARALLEL_EDGES, section->error);
            *rl_protograph_at(base, row, column) = (uint8_t)edges;
            json_array_append_new(entries, json_integer(edges));
        }
        json_array_append_new(rows, entries);
    }
    rl_section_resolve(section, key, rows);
    check_edges(section, key, base);
    if (rl_ok(section->error))
        return base;
    rl_protograph_destroy(base);
    return NULL;
}

uint32_t rl_base_fit_length(const RlSection *section, const char *key, const RlProtograph *base,
                            uint32_t columns, uint32_t length) {
    // Parallel edges need as many copies to go to.
    const uint32_t shortest = rl_protograph_largest_entry(base);
    const uint32_t lift = RL_MAX(length / columns, shortest);
    if (length != lift * columns)
        rl_error_set_at(section->error, rl_section_place(section, key),
                        "%s = %u does not fit the base matrix: it must be a multiple of %u, and at "
                        "least %u; the nearest are %u and %u",
                        key, length, columns, shortest * columns, lift * columns,
                        (lift + 1) * columns);
    double edges = 0;
    for (uint32_t row = 0; row < base->rows; row++)
        edges += rl_protograph_row_degree(base, row);
    rl_check_matrix_ones(section, key, edges * lift);
    return lift;
}

typedef struct {
    const RlProtograph *base;
    uint32_t column_of[MOST_COLUMNS * 2]; ///< for each row; a root code joins two base matrices
    bool tried[MOST_COLUMNS * 2];
} Matching;

static Matching matching_create(const RlProtograph *base) {
    Matching matching = {.base = base};
    RL_REQUIRE(base->rows <= RL_COUNT(matching.tried));
    memset(matching.column_of, 0xff, sizeof matching.column_of);
    return matching;
}

static bool augment(Matching *matching, uint32_t column) {
    for (uint32_t row = 0; row < matching->base->rows; row++) {
        if (matching->tried[row] || !*rl_protograph_at(matching->base, row, column))
            continue;
        matching->tried[row] = true;
        if (matching->column_of[row] == NONE || augment(matching, matching->column_of[row])) {
            matching->column_of[row] = column;
            return true;
        }
    }
    return false;
}

/// Finds a row for one more column, if need be by moving others to new ones.
static bool match(Matching *matching, uint32_t column) {
    memset(matching->tried, false, sizeof matching->tried);
    return augment(matching, column);
}

bool rl_base_can_solve(const RlProtograph *base, const bool *unknown) {
    Matching matching = matching_create(base);
    for (uint32_t column = 0; column < base->columns; column++)
        if (unknown[column] && !match(&matching, column))
            return false;
    return true;
}

/// The marked columns modulo 2, last first.
static RlDense reversed_parities(const RlProtograph *base, const bool *marks) {
    RlDense dense = rl_dense_create(base->rows, base->columns);
    for (uint32_t row = 0; row < base->rows; row++)
        for (uint32_t column = 0; column < base->columns; column++)
            if (marks[column] && *rl_protograph_at(base, row, column) % 2)
                rl_dense_flip(&dense, row, base->columns - 1 - column);
    return dense;
}

uint32_t rl_base_rank(const RlProtograph *base, const bool *unknown) {
    RlDense dense = reversed_parities(base, unknown);
    const uint32_t rank = rl_dense_reduce(&dense);
    rl_dense_release(&dense);
    return rank;
}

bool rl_base_choose_information(RlProtograph *base) {
    memset(base->information, true, base->columns);
    RlDense dense = reversed_parities(base, base->information);
    Matching matching = matching_create(base);
    uint32_t parity = rl_dense_reduce(&dense);
    for (uint32_t row = 0; row < parity; row++) {
        const uint32_t column = base->columns - 1 - rl_dense_leading_column(&dense, row);
        base->information[column] = !match(&matching, column);
    }
    rl_dense_release(&dense);
    for (uint32_t column = base->columns; column-- > 0 && parity < base->rows;) {
        if (base->information[column] && match(&matching, column)) {
            base->information[column] = false;
            parity++;
        }
    }
    return parity == base->rows;
}
