#include "code/triangle.h"

#include <string.h>

#include "base/memory.h"

enum { NONE = UINT32_MAX };

/// The rows of a matrix, sorted by how many of their columns are still open.
typedef struct {
    uint32_t *degree, *next, *previous;
    uint32_t *first; ///< for each degree
    uint32_t lowest, highest;
} Queue;

static void queue_insert(Queue *queue, uint32_t row) {
    const uint32_t degree = queue->degree[row];
    if (degree == 0)
        return;
    queue->next[row] = queue->first[degree];
    queue->previous[row] = NONE;
    if (queue->first[degree] != NONE)
        queue->previous[queue->first[degree]] = row;
    queue->first[degree] = row;
    queue->lowest = RL_MIN(queue->lowest, degree);
}

static Queue queue_create(const RlMatrix *matrix, const bool *open) {
    const uint32_t rows = matrix->block_rows;
    Queue queue = {RL_NEW(uint32_t, rows),
                   RL_NEW(uint32_t, rows),
                   RL_NEW(uint32_t, rows),
                   RL_NEW(uint32_t, matrix->block_columns + 1),
                   1,
                   matrix->block_columns};
    memset(queue.first, 0xff, (matrix->block_columns + 1) * sizeof(uint32_t));
    for (uint32_t row = 0; row < rows; row++) {
        RL_FOR_ROW (block, matrix, row)
            queue.degree[row] += open[block->column];
        queue_insert(&queue, row);
    }
    return queue;
}

static void queue_release(Queue *queue) {
    free(queue->degree);
    free(queue->next);
    free(queue->previous);
    free(queue->first);
}

/// The row with the fewest open columns, but at least one; or NONE.
static uint32_t queue_lowest(Queue *queue) {
    while (queue->lowest <= queue->highest && queue->first[queue->lowest] == NONE)
        queue->lowest++;
    return queue->lowest <= queue->highest ? queue->first[queue->lowest] : NONE;
}

static void close_column(Queue *queue, const RlMatrix *transpose, bool *open, uint32_t column) {
    open[column] = false;
    RL_FOR_ROW (block, transpose, column) {
        const uint32_t row = block->column;
        if (queue->previous[row] == NONE)
            queue->first[queue->degree[row]] = queue->next[row];
        else
            queue->next[queue->previous[row]] = queue->next[row];
        if (queue->next[row] != NONE)
            queue->previous[queue->next[row]] = queue->previous[row];
        queue->degree[row]--;
        queue_insert(queue, row);
    }
}

/// The open block of a row whose column is in the most rows, so that closing it lowers the most
/// degrees.
static const RlBlock *heaviest_open_block(const RlMatrix *matrix, const RlMatrix *transpose,
                                          const bool *open, uint32_t row) {
    const RlBlock *heaviest = NULL;
    RL_FOR_ROW (block, matrix, row)
        if (open[block->column] && (!heaviest || rl_row_degree(transpose, block->column) >
                                                     rl_row_degree(transpose, heaviest->column)))
            heaviest = block;
    return heaviest;
}

static void find_steps(RlTriangle *triangle, const RlMatrix *matrix, bool *open) {
    RlMatrix *transpose = rl_matrix_transpose(matrix);
    Queue queue = queue_create(matrix, open);
    for (uint32_t row = queue_lowest(&queue); row != NONE; row = queue_lowest(&queue)) {
        const RlBlock *block = heaviest_open_block(matrix, transpose, open, row);
        if (queue.degree[row] == 1)
            triangle->steps[triangle->step_count++] = (RlSubstitution){row, *block};
        close_column(&queue, transpose, open, block->column);
    }
    queue_release(&queue);
    rl_matrix_destroy(transpose);
}

static void list_the_rest(RlTriangle *triangle, const RlMatrix *matrix, const bool *unknown) {
    bool *row_used = RL_NEW(bool, matrix->block_rows);
    bool *solved = RL_NEW(bool, matrix->block_columns);
    for (uint32_t s = 0; s < triangle->step_count; s++)
        row_used[triangle->steps[s].row] = solved[triangle->steps[s].pivot.column] = true;
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        if (!row_used[row] && rl_row_degree(matrix, row) > 0)
            triangle->spare_rows[triangle->spare_count++] = row;
    for (uint32_t column = rl_matrix_columns(matrix); column-- > 0;)
        if (unknown[column] && !solved[column / matrix->z])
            triangle->guesses[triangle->guess_count++] = column;
    free(row_used);
    free(solved);
}

RlTriangle rl_triangle_create(const RlMatrix *matrix, const bool *unknown) {
    RlTriangle triangle = {.steps = RL_NEW(RlSubstitution, matrix->block_rows),
                           .spare_rows = RL_NEW(uint32_t, matrix->block_rows),
                           .guesses = RL_NEW(uint32_t, rl_matrix_columns(matrix))};
    // A step writes a whole block, so a block that is partly given is left to the dense part.
    bool *open = RL_NEW(bool, matrix->block_columns);
    for (size_t column = 0; column < matrix->block_columns; column++)
        open[column] = !memchr(unknown + column * matrix->z, false, matrix->z);
    find_steps(&triangle, matrix, open);
    list_the_rest(&triangle, matrix, unknown);
    free(open);
    return triangle;
}

void rl_triangle_release(RlTriangle *triangle) {
    free(triangle->steps);
    free(triangle->spare_rows);
    free(triangle->guesses);
    *triangle = (RlTriangle){0};
}

bool rl_triangle_guesses_whole_blocks(const RlTriangle *triangle, uint32_t z) {
    bool whole = triangle->guess_count % z == 0;
    for (uint32_t g = 0; whole && g < triangle->guess_count; g++)
        whole = triangle->guesses[g] == triangle->guesses[g - g % z] / z * z + z - 1 - g % z;
    return whole;
}

void rl_triangle_find_columns(const RlMatrix *matrix, bool *unknown) {
    // The same search on the transpose: a column that only one open row has can be solved last.
    RlMatrix *transpose = rl_matrix_transpose(matrix);
    bool *open = RL_NEW(bool, matrix->block_rows);
    memset(open, true, matrix->block_rows);
    RlTriangle of_transpose = {.steps = RL_NEW(RlSubstitution, matrix->block_rows)};
    find_steps(&of_transpose, transpose, open);
    memset(unknown, false, rl_matrix_columns(matrix));
    for (uint32_t s = 0; s < of_transpose.step_count; s++)
        memset(unknown + (size_t)of_transpose.steps[s].row * matrix->z, true, matrix->z);
    rl_triangle_release(&of_transpose);
    free(open);
    rl_matrix_destroy(transpose);
}
