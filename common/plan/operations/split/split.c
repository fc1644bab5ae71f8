#include "plan/operations/split/split.h"

#include "base/memory.h"

static int compare_falling(const void *a, const void *b) {
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;
    return (left < right) - (left > right);
}

RlSplit rl_split_deal(const RlMatrix *matrix, uint32_t parts, RlSplitRule rule,
                      const uint32_t *column_keys) {
    RL_REQUIRE(parts > 0);
    const RlSplit split = {matrix, parts, RL_NEW(uint16_t, rl_matrix_blocks(matrix))};
    // A key above, and the block's number inverted below, so that no two are equal.
    uint64_t *order = RL_NEW(uint64_t, matrix->block_columns);
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        const uint32_t degree = rl_row_degree(matrix, row);
        const uint64_t count = rl_split_row_parts(&split, row);
        for (uint32_t i = 0, b = matrix->row_start[row]; i < degree; i++, b++)
            order[i] =
                (uint64_t)(column_keys ? column_keys[matrix->blocks[b].column] : 0) << 32 | ~b;
        qsort(order, degree, sizeof *order, compare_falling);
        for (uint32_t i = 0; i < degree; i++)
            split.part[~(uint32_t)order[i]] =
                (uint16_t)(rule == RL_SPLIT_ALTERNATE ? i % count : i * count / degree);
    }
    free(order);
    return split;
}

RlMatrix *rl_split_matrix(const RlSplit *split) {
    const RlMatrix *matrix = split->matrix;
    RlMatrixBuilder builder = {.z = matrix->z, .block_columns = matrix->block_columns};
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        const uint32_t top = builder.block_rows;
        RL_FOR_ROW (block, matrix, row)
            rl_builder_add(&builder, top + split->part[block - matrix->blocks], block->column,
                           block->shift);
        for (uint32_t part = 1; part < rl_split_row_parts(split, row); part++) {
            const uint32_t new_bit = builder.block_columns;
            rl_builder_add(&builder, top + part - 1, new_bit, 0);
            rl_builder_add(&builder, top + part, new_bit, 0);
        }
    }
    return rl_builder_finish(&builder);
}
