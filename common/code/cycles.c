#include "code/cycles.h"

#include "base/memory.h"
#include "code/tanner.h"

enum { STEPS = 1 << 23, FEWEST_STEPS = 256, MOST_STEPS = 1 << 13, MOST_PAIRS = 1 << 22 };

/// The graph of the transpose, in which a search from a block of `matrix` finds the bits near its
/// bit, on paths that avoid its check. Block i is column socket i.
static RlTanner transposed_graph(const RlMatrix *matrix) {
    RlMatrix *transpose = rl_matrix_transpose(matrix);
    uint32_t *next = transpose->row_start;
    RlTanner graph = rl_tanner_create(
        matrix->z, rl_duplicate(next, matrix->block_columns + 1, sizeof *next),
        matrix->block_columns,
        rl_duplicate(matrix->row_start, matrix->block_rows + 1, sizeof *next), matrix->block_rows);
    for (uint32_t b = 0; b < rl_matrix_blocks(matrix); b++)
        rl_tanner_join(&graph, b, next[matrix->blocks[b].column]++, matrix->blocks[b].shift);
    rl_matrix_destroy(transpose);
    return graph;
}

static void fill_row(RlCycles *cycles, RlTanner *graph, uint32_t row, RlReach reach) {
    const uint32_t first = graph->columns.start[row];
    const size_t degree = graph->columns.start[row + 1] - first;
    float *table = cycles->weights + cycles->start[row];
    for (uint32_t i = 0; i + 1 < degree; i++) {
        rl_tanner_search(graph, first + i, reach);
        for (uint32_t j = i + 1; j < degree; j++) {
            const RlNearness nearness = rl_tanner_nearness(graph, first + j);
            const float weight =
                nearness.bits < 8 ? nearness.paths / (float)(1U << 4 * nearness.bits) : 0;
            table[i * degree + j] = table[j * degree + i] = weight;
            cycles->total += weight;
        }
    }
}

RlCycles rl_cycles_find(const RlMatrix *matrix) {
    RlCycles cycles = {.start = RL_NEW(size_t, matrix->block_rows + 1)};
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        const size_t degree = rl_row_degree(matrix, row);
        cycles.start[row + 1] = cycles.start[row] + degree * degree;
    }
    const uint32_t steps = RL_MIN(STEPS / RL_MAX(rl_matrix_blocks(matrix), 1), MOST_STEPS);
    if (steps < FEWEST_STEPS || cycles.start[matrix->block_rows] > MOST_PAIRS)
        return cycles;
    cycles.weights = RL_NEW(float, cycles.start[matrix->block_rows]);
    RlTanner graph = transposed_graph(matrix);
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        fill_row(&cycles, &graph, row, (RlReach){.steps = steps});
    rl_tanner_release(&graph);
    return cycles;
}

void rl_cycles_release(RlCycles *cycles) {
    free(cycles->weights);
    free(cycles->start);
}
