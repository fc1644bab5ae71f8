/// Sparse binary matrices. One type serves all: a quasi-cyclic matrix is a sparse matrix of z by z
/// circulant permutations, and one without structure is the case z = 1.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// Row i of the block has its one in column (i + shift) mod z.
typedef struct {
    uint32_t column;
    uint32_t shift;
} RlBlock;

typedef struct {
    uint32_t z;
    uint32_t block_rows;
    uint32_t block_columns;
    uint32_t *row_start; ///< row r has blocks[row_start[r]] up to blocks[row_start[r + 1]]
    RlBlock *blocks;     ///< in each row by rising column, and no column twice
} RlMatrix;

/// What the memory for a matrix, and for its decoder, depends on.
typedef struct {
    uint32_t z, block_rows, block_columns;
    size_t blocks;
} RlMatrixSize;

typedef struct {
    uint32_t row, column, shift;
} RlPlacedBlock;

/// Collects blocks in any order. Start it zeroed, but for the sizes.
typedef struct {
    uint32_t z;
    uint32_t block_rows;
    uint32_t block_columns;
    RlPlacedBlock *blocks;
    size_t count;
} RlMatrixBuilder;

/// Adds a block, with the shift taken mod z. The matrix grows to hold it.
void rl_builder_add(RlMatrixBuilder *builder, uint32_t row, uint32_t column, uint32_t shift);

/// Appends one block row of `matrix`: as it is if the builder has the same z, and as z rows of
/// single ones if the builder has z = 1.
void rl_builder_append_row(RlMatrixBuilder *builder, const RlMatrix *matrix, uint32_t row);

/// Makes the matrix, and empties the builder. Blocks in one place add up over GF(2); if they differ
/// the sum is no permutation, and the result has z = 1.
RlMatrix *rl_builder_finish(RlMatrixBuilder *builder) __attribute__((returns_nonnull));

/// With zeros in `row_start` and `blocks`, for the caller to fill.
RlMatrix *rl_matrix_create(RlMatrixSize size) __attribute__((returns_nonnull));
void rl_matrix_destroy(RlMatrix *matrix);

/// These return new matrices.
RlMatrix *rl_matrix_copy(const RlMatrix *matrix) __attribute__((returns_nonnull));
RlMatrix *rl_matrix_transpose(const RlMatrix *matrix) __attribute__((returns_nonnull));
RlMatrix *rl_matrix_expand(const RlMatrix *matrix) __attribute__((returns_nonnull)); ///< to z = 1

/// The same matrix in the largest blocks that it allows, which an alist file does not record.
RlMatrix *rl_matrix_contract(const RlMatrix *matrix) __attribute__((returns_nonnull));

/// The most blocks that any row has.
uint32_t rl_matrix_largest_degree(const RlMatrix *matrix);

/// A hash of where the ones are, whatever z is.
uint64_t rl_matrix_hash(const RlMatrix *matrix);

static inline uint32_t rl_matrix_rows(const RlMatrix *matrix) {
    return matrix->block_rows * matrix->z;
}

static inline uint32_t rl_matrix_columns(const RlMatrix *matrix) {
    return matrix->block_columns * matrix->z;
}

static inline uint32_t rl_matrix_blocks(const RlMatrix *matrix) {
    return matrix->row_start[matrix->block_rows];
}

static inline size_t rl_matrix_ones(const RlMatrix *matrix) {
    return (size_t)rl_matrix_blocks(matrix) * matrix->z;
}

static inline RlMatrixSize rl_matrix_size(const RlMatrix *matrix) {
    return (RlMatrixSize){matrix->z, matrix->block_rows, matrix->block_columns,
                          rl_matrix_blocks(matrix)};
}

/// The size of the same matrix with z = 1.
static inline RlMatrixSize rl_expanded_size(RlMatrixSize size) {
    return (RlMatrixSize){1, size.block_rows * size.z, size.block_columns * size.z,
                          size.blocks * size.z};
}

/// The memory that a matrix of this size takes.
static inline size_t rl_matrix_bytes(RlMatrixSize size) {
    return size.block_rows * sizeof(uint32_t) + size.blocks * sizeof(RlBlock);
}

static inline uint32_t rl_row_degree(const RlMatrix *matrix, uint32_t block_row) {
    return matrix->row_start[block_row + 1] - matrix->row_start[block_row];
}

/// The column of the one in row `lane` of a block.
static inline uint32_t rl_block_bit(const RlBlock *block, uint32_t z, uint32_t lane) {
    const uint32_t shifted = lane + block->shift;
    return block->column * z + (shifted < z ? shifted : shifted - z);
}

/// Runs the statement after it with `block` pointing at each block of a row in turn.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define RL_FOR_ROW(block, matrix, row)                                                             \
    for (const RlBlock *block = (matrix)->blocks + (matrix)->row_start[row],                       \
                       *block##_end = (matrix)->blocks + (matrix)->row_start[(row) + 1];           \
         block < block##_end; block++)
// NOLINTEND(bugprone-macro-parentheses)
