#include "code/matrix.h"

#include <string.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/memory.h"

/// Smaller circulants help neither the decoder nor the encoder.
enum { SMALLEST_USEFUL_Z = 4 };

void rl_builder_add(RlMatrixBuilder *builder, uint32_t row, uint32_t column, uint32_t shift) {
    *RL_APPEND(builder->blocks, builder->count) = (RlPlacedBlock){row, column, shift % builder->z};
    builder->block_rows = RL_MAX(builder->block_rows, row + 1);
    builder->block_columns = RL_MAX(builder->block_columns, column + 1);
}

void rl_builder_append_row(RlMatrixBuilder *builder, const RlMatrix *matrix, uint32_t row) {
    RL_REQUIRE(builder->z == matrix->z || builder->z == 1);
    for (uint32_t lane = 0; lane < matrix->z / builder->z; lane++) {
        const uint32_t new_row = builder->block_rows++;
        RL_FOR_ROW (block, matrix, row) {
            const uint32_t column =
                builder->z == 1 ? rl_block_bit(block, matrix->z, lane) : block->column;
            rl_builder_add(builder, new_row, column, block->shift);
        }
    }
}

RlMatrix *rl_matrix_create(RlMatrixSize size) {
    RlMatrix *matrix = RL_NEW(RlMatrix, 1);
    *matrix =
        (RlMatrix){size.z, size.block_rows, size.block_columns,
                   RL_NEW(uint32_t, (size_t)size.block_rows + 2), RL_NEW(RlBlock, size.blocks)};
    return matrix;
}

/// The middle of a counting sort. Before it, row_start[r + 2] holds row r's size; after it,
/// `next_block` fills the rows, and leaves row_start right.
static void add_up_row_sizes(RlMatrix *matrix) {
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        matrix->row_start[row + 2] += matrix->row_start[row + 1];
}

static RlBlock *next_block(RlMatrix *matrix, uint32_t row) {
    return &matrix->blocks[matrix->row_start[row + 1]++];
}

RlMatrix *rl_matrix_transpose(const RlMatrix *matrix) {
    const uint32_t z = matrix->z;
    RlMatrix *transpose = rl_matrix_create(
        (RlMatrixSize){z, matrix->block_columns, matrix->block_rows, rl_matrix_blocks(matrix)});
    for (uint32_t b = 0; b < rl_matrix_blocks(matrix); b++)
        transpose->row_start[matrix->blocks[b].column + 2]++;
    add_up_row_sizes(transpose);
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        RL_FOR_ROW (block, matrix, row)
            *next_block(transpose, block->column) =
                (RlBlock){row, block->shift ? z - block->shift : 0};
    return transpose;
}

/// Sorted by row and column, with whatever shares a place side by side.
static RlMatrix *sort_blocks(const RlMatrixBuilder *builder) {
    const uint32_t z = builder->z;
    RlMatrix *transpose = rl_matrix_create(
        (RlMatrixSize){z, builder->block_columns, builder->block_rows, builder->count});
    for (size_t b = 0; b < builder->count; b++)
        transpose->row_start[builder->blocks[b].column + 2]++;
    add_up_row_sizes(transpose);
    for (size_t b = 0; b < builder->count; b++) {
        const RlPlacedBlock *block = &builder->blocks[b];
        *next_block(transpose, block->column) = (RlBlock){block->row, (z - block->shift) % z};
    }
    RlMatrix *matrix = rl_matrix_transpose(transpose);
    rl_matrix_destroy(transpose);
    return matrix;
}

/// Removes equal neighbours in pairs. Returns whether different blocks still share a place.
static bool cancel_pairs(RlMatrix *matrix) {
    bool shared = false;
    uint32_t kept = 0;
    for (uint32_t row = 0, next = 0; row < matrix->block_rows; row++) {
        const uint32_t end = matrix->row_start[row + 1];
        for (; next < end; next++) {
            const RlBlock block = matrix->blocks[next];
            const bool same_place =
                kept > matrix->row_start[row] && matrix->blocks[kept - 1].column == block.column;
            if (same_place && matrix->blocks[kept - 1].shift == block.shift) {
                kept--;
            } else {
                shared |= same_place;
                matrix->blocks[kept++] = block;
            }
        }
        matrix->row_start[row + 1] = kept;
    }
    return shared;
}

RlMatrix *rl_builder_finish(RlMatrixBuilder *builder) {
    RlMatrix *matrix = sort_blocks(builder);
    free(builder->blocks);
    *builder = (RlMatrixBuilder){.z = builder->z};
    if (!cancel_pairs(matrix))
        return matrix;
    RlMatrix *expanded = rl_matrix_expand(matrix);
    rl_matrix_destroy(matrix);
    return expanded;
}

void rl_matrix_destroy(RlMatrix *matrix) {
    if (!matrix)
        return;
    free(matrix->row_start);
    free(matrix->blocks);
    free(matrix);
}

RlMatrix *rl_matrix_copy(const RlMatrix *matrix) {
    const uint32_t blocks = rl_matrix_blocks(matrix);
    RlMatrix *copy = rl_matrix_create(rl_matrix_size(matrix));
    memcpy(copy->row_start, matrix->row_start, (matrix->block_rows + 1) * sizeof(uint32_t));
    memcpy(copy->blocks, matrix->blocks, blocks * sizeof(RlBlock));
    return copy;
}

RlMatrix *rl_matrix_expand(const RlMatrix *matrix) {
    if (matrix->z == 1)
        return rl_matrix_copy(matrix);
    RlMatrixBuilder builder = {.z = 1, .block_columns = rl_matrix_columns(matrix)};
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        rl_builder_append_row(&builder, matrix, row);
    return rl_builder_finish(&builder);
}

/// Whether rows `first` to `first + z` of a matrix with z = 1 are a row of circulant permutations.
static bool is_block_row(const RlMatrix *flat, uint32_t first, uint32_t z) {
    const uint32_t degree = rl_row_degree(flat, first);
    const RlBlock *top = flat->blocks + flat->row_start[first];
    for (uint32_t i = 1; i < degree; i++)
        if (top[i].column / z == top[i - 1].column / z)
            return false;
    for (uint32_t lane = 1; lane < z; lane++) {
        if (rl_row_degree(flat, first + lane) != degree)
            return false;
        const RlBlock *ones = flat->blocks + flat->row_start[first + lane];
        for (uint32_t i = 0; i < degree; i++)
            if (ones[i].column !=
                rl_block_bit(&(RlBlock){top[i].column / z, top[i].column % z}, z, lane))
                return false;
    }
    return true;
}

static bool has_circulants(const RlMatrix *flat, uint32_t z) {
    if (flat->block_rows % z != 0 || flat->block_columns % z != 0)
        return false;
    for (uint32_t first = 0; first < flat->block_rows; first += z)
        if (!is_block_row(flat, first, z))
            return false;
    return true;
}

RlMatrix *rl_matrix_contract(const RlMatrix *matrix) {
    uint32_t z = matrix->z == 1 ? matrix->block_rows : 0;
    while (z >= SMALLEST_USEFUL_Z && !has_circulants(matrix, z))
        z--;
    if (z < SMALLEST_USEFUL_Z)
        return rl_matrix_copy(matrix);
    RlMatrixBuilder builder = {
        .z = z, .block_rows = matrix->block_rows / z, .block_columns = matrix->block_columns / z};
    for (uint32_t first = 0; first < matrix->block_rows; first += z)
        RL_FOR_ROW (one, matrix, first)
            rl_builder_add(&builder, first / z, one->column / z, one->column % z);
    return rl_builder_finish(&builder);
}

uint32_t rl_matrix_largest_degree(const RlMatrix *matrix) {
    uint32_t largest = 0;
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        largest = RL_MAX(largest, rl_row_degree(matrix, row));
    return largest;
}

uint64_t rl_matrix_hash(const RlMatrix *matrix) {
    uint64_t hash = rl_matrix_columns(matrix);
    uint32_t *columns = RL_NEW(uint32_t, matrix->block_columns);
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        for (uint32_t lane = 0; lane < matrix->z; lane++) {
            size_t count = 0;
            RL_FOR_ROW (block, matrix, row)
                columns[count++] = rl_block_bit(block, matrix->z, lane);
            hash = XXH64(columns, count * sizeof *columns, hash);
        }
    }
    free(columns);
    return hash;
}
