#include "code/degrees.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "code/growth.h"
#include "code/solver.h"

enum { LARGEST_DEGREE = 4096 };

/// Fills `shares`, which is indexed by degree, and returns their sum.
static double read_shares(const RlSection *section, const char *key, const RlValue *map,
                          uint32_t lowest_degree, double *shares) {
    char degree_name[64];
    snprintf(degree_name, sizeof degree_name, "a degree in %s", key);
    bool *seen = RL_NEW(bool, LARGEST_DEGREE + 1);
    json_t *resolved = json_object();
    for (size_t at = 0; at < map->count; at++) {
        const RlEntry *entry = &map->entries[at];
        const int degree = (int)rl_value_integer(entry->key, degree_name, lowest_degree,
                                                 LARGEST_DEGREE, section->error);
        if (seen[degree])
            rl_error_set_at(section->error, entry->key->place,
                            "'%s' lists degree %d twice; list it once", key, degree);
        seen[degree] = true;
        shares[degree] = rl_value_number(entry->value, key, RL_FROM_TO(0, 1), section->error);
        char digits[16];
        snprintf(digits, sizeof digits, "%d", degree);
        json_object_set_new(resolved, digits, rl_json_number(shares[degree]));
    }
    rl_section_resolve(section, key, resolved);
    free(seen);
    double sum = 0;
    for (uint32_t degree = 0; degree <= LARGEST_DEGREE; degree++)
        sum += shares[degree];
    return sum;
}

RlDegrees rl_read_degrees(const RlSection *section, const char *key, uint32_t lowest_degree) {
    RlDegrees degrees = {0};
    const RlValue *map = rl_section_require(section, key);
    if (!map)
        return degrees;
    if (map->kind != RL_VALUE_MAP) {
        rl_error_set_at(section->error, map->place,
                        "'%s' must be a map from node degree to its share of the edges, like "
                        "{2: 0.3, 3: 0.7}, not %s",
                        key, rl_value_label(map).text);
        return degrees;
    }
    double *shares = RL_NEW(double, LARGEST_DEGREE + 1);
    const double sum = read_shares(section, key, map, lowest_degree, shares);
    if (fabs(sum - 1) > 0.01)
        rl_error_set_at(section->error, map->place,
                        "the shares in '%s' add up to %g; they must add up to 1", key, sum);
    for (uint32_t degree = 0; degree <= LARGEST_DEGREE; degree++)
        if (shares[degree] > 0)
            *RL_APPEND(degrees.shares, degrees.count) =
                (RlDegreeShare){degree, shares[degree] / sum};
    free(shares);
    return degrees;
}

RlDegreeSequence rl_degree_sequence(const RlDegrees *distribution, uint32_t count) {
    const RlDegreeSequence sequence = {RL_NEW(uint32_t, count), count};
    const double edges = count / rl_degrees_nodes_per_edge(distribution);
    double wanted = 0;
    uint32_t node = 0;
    for (size_t i = distribution->count; i-- > 0;) {
        wanted += edges * distribution->shares[i].share / distribution->shares[i].degree;
        while (node < count && node + 0.5 < wanted)
            sequence.degrees[node++] = distribution->shares[i].degree;
    }
    return sequence;
}

uint64_t rl_sequence_edges(RlDegreeSequence sequence) {
    uint64_t edges = 0;
    for (uint32_t node = 0; node < sequence.count; node++)
        edges += sequence.degrees[node];
    return edges;
}

void rl_sequence_fit(RlDegreeSequence sequence, uint64_t edges) {
    RL_REQUIRE(sequence.count > 0);
    uint64_t sum = rl_sequence_edges(sequence);
    for (uint64_t turn = 0; sum < edges; turn++, sum++)
        sequence.degrees[sequence.count - 1 - turn % sequence.count]++;
    for (uint64_t turn = 0; sum > edges; turn++) {
        uint32_t *degree = &sequence.degrees[turn % sequence.count];
        sum -= *degree > 0;
        *degree -= *degree > 0;
    }
}

/// Chains the columns of weight 2 through rows taken at random, and takes the edges that it uses
/// off the two sequences.
static void plan_chain(RlGraphPlan *plan, uint32_t *column_left, uint32_t *row_left,
                       RlDraws *draws) {
    uint32_t *rows = RL_NEW(uint32_t, plan->block_rows);
    uint32_t count = 0;
    for (uint32_t row = 0; row < plan->block_rows; row++)
        if (row_left[row] >= 2)
            rows[count++] = row;
    rl_draw_shuffle(draws, rows, count);
    uint32_t link = 0;
    for (uint32_t column = plan->block_columns; column-- > 0 && link + 1 < count;) {
        if (column_left[column] != 2)
            continue;
        for (uint32_t end = link; end <= link + 1; end++) {
            rl_plan_fix(plan, rows[end], column, 0);
            row_left[rows[end]]--;
        }
        column_left[column] = 0;
        link++;
    }
    free(rows);
}

/// Growing a long code takes most of a minute, so what its encoder would refuse is refused first.
static bool may_be_encodable(const RlGraphPlan *plan, RlError *error) {
    if (plan->block_rows <= RL_MAX_DENSE || plan->block_rows > plan->block_columns)
        return true;
    RlMatrix *draft = rl_plan_draft(plan);
    bool *parity = RL_NEW(bool, plan->block_columns);
    memset(parity + plan->block_columns - plan->block_rows, true, plan->block_rows);
    const bool fits = rl_solver_check_draft(draft, 1, parity, true, error);
    free(parity);
    rl_matrix_destroy(draft);
    return fits;
}

RlMatrix *rl_matrix_from_degrees(RlDegreeSequence columns, RlDegreeSequence rows, RlDraws *draws,
                                 RlError *error) {
    RL_REQUIRE(rl_sequence_edges(columns) == rl_sequence_edges(rows));
    if (!rl_growth_fits((RlMatrixSize){1, rows.count, columns.count, rl_sequence_edges(rows)},
                        error))
        return NULL;
    uint32_t *column_left = rl_duplicate(columns.degrees, columns.count, sizeof(uint32_t));
    uint32_t *row_left = rl_duplicate(rows.degrees, rows.count, sizeof(uint32_t));
    RlGraphPlan plan = {.z = 1, .block_rows = rows.count, .block_columns = columns.count};
    plan_chain(&plan, column_left, row_left, draws);
    for (uint32_t column = 0, row = 0; column < columns.count; column++) {
        for (uint32_t edge = 0; edge < column_left[column]; edge++) {
            while (row_left[row] == 0)
                row++;
            row_left[row]--;
            rl_plan_add(&plan, row, column, 0);
        }
    }
    RlMatrix *matrix = may_be_encodable(&plan, error) && rl_plan_grow(&plan, draws)
                           ? rl_plan_matrix(&plan, 1)
                           : NULL;
    free(plan.edges);
    free(column_left);
    free(row_left);
    return matrix;
}
