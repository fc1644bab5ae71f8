#include "decode/window.h"

#include "base/memory.h"

/// The position along the chain of each block row. The caller frees them.
static uint32_t *place_rows(const RlMatrix *matrix, RlChain chain) {
    typedef struct {
        uint32_t position, next; ///< where its checks start, and the position after the last so far
    } Column;
    const uint32_t chain_rows = chain.matrix_rows / matrix->z;
    uint32_t *positions = RL_NEW(uint32_t, matrix->block_rows);
    Column *columns = RL_NEW(Column, matrix->block_columns);
    for (uint32_t row = 0; row < chain_rows; row++) {
        const uint32_t position = positions[row] =
            (uint32_t)((uint64_t)row * chain.rows / chain_rows);
        RL_FOR_ROW (block, matrix, row) {
            Column *column = &columns[block->column];
            // The first checks of a ring also hold its last columns, which come up again after a
            // gap.
            *column = (Column){position > column->next ? position : column->position, position + 1};
        }
    }
    for (uint32_t row = chain_rows; row < matrix->block_rows; row++) {
        bool on_chain = false;
        RL_FOR_ROW (block, matrix, row) {
            positions[row] = RL_MAX(positions[row], columns[block->column].position);
            on_chain |= columns[block->column].next > 0;
        }
        if (!on_chain)
            positions[row] = positions[row - 1];
    }
    free(columns);
    return positions;
}

RlWindowOrder rl_window_order_create(const RlMatrix *matrix, RlChain chain) {
    uint32_t *positions = place_rows(matrix, chain);
    uint32_t *start = RL_NEW(uint32_t, chain.rows + 2);
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        start[positions[row] + 2]++;
    for (uint32_t position = 0; position < chain.rows; position++)
        start[position + 2] += start[position + 1];
    RlMatrixBuilder builder = {
        .z = matrix->z, .block_rows = matrix->block_rows, .block_columns = matrix->block_columns};
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        const uint32_t new_row = start[positions[row] + 1]++;
        RL_FOR_ROW (block, matrix, row)
            rl_builder_add(&builder, new_row, block->column, block->shift);
    }
    free(positions);
    return (RlWindowOrder){chain, rl_builder_finish(&builder), start};
}

void rl_window_order_release(RlWindowOrder *order) {
    rl_matrix_destroy(order->matrix);
    free(order->first_row);
}

/// The rows of `span` positions, which go on around a ring.
static RlRowRange rows_at(const RlWindowOrder *order, uint32_t position, uint32_t span) {
    const uint32_t all = order->matrix->block_rows;
    const uint32_t positions = order->chain.rows;
    uint32_t end = order->first_row[RL_MIN(position + span, positions)];
    if (order->chain.tail_biting && position + span > positions)
        end += order->first_row[position + span - positions];
    return (RlRowRange){order->first_row[position] % all, end - order->first_row[position], all};
}

static bool word_is_decoded(RlCirculants *frame) {
    const uint32_t rows = frame->matrix->block_rows;
    rl_circulants_select_rows(frame, (RlRowRange){0, rows, rows});
    return !rl_circulants_failing(frame, 1);
}

bool rl_window_decode(RlCirculants *frame, const RlWindowOrder *order, uint32_t *iterations) {
    const RlDecoderSettings *settings = &frame->passing.settings;
    const uint32_t positions = order->chain.rows;
    const uint32_t step = settings->window.step / order->chain.columns_per_position;
    const uint32_t span =
        RL_MIN(settings->window.columns / order->chain.columns_per_position, positions);
    for (uint32_t moved = 0; moved < settings->window.laps * positions; moved += step) {
        rl_circulants_select_rows(frame, rows_at(order, moved % positions, span));
        const bool window_holds = rl_circulants_iterate(frame, settings->iterations, iterations);
        const bool seen_all = moved + span >= positions;
        if (window_holds && seen_all && settings->early_stop && word_is_decoded(frame))
            return true;
    }
    return word_is_decoded(frame);
}
