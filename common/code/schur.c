#include "code/schur.h"

#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "code/circulant_inverse.h"

enum { PASS_WORDS = 4, PASS_ROWS = 64 * PASS_WORDS, STEPS_AHEAD = 4 };

/// A bit for each of the sums that one pass through the matrix works out.
typedef uint64_t Sums __attribute__((vector_size(8 * PASS_WORDS)));

/// Adds each row of a block row, times its weight, to `sums`.
RL_KERNEL_PART void add_weighted_rows(const RlMatrix *matrix, uint32_t row, const Sums *weights,
                                      Sums *sums) {
    RL_FOR_ROW (block, matrix, row)
        for (uint32_t lane = 0; lane < matrix->z; lane++)
            sums[rl_block_bit(block, matrix->z, lane)] ^= weights[lane];
}

/// Without circulants the steps are all over the memory. Each of these needs the one before.
RL_KERNEL_PART void prefetch(const RlMatrix *matrix, const RlSubstitution *step, const Sums *sums) {
    __builtin_prefetch(matrix->row_start + step[-3 * STEPS_AHEAD].row);
    const RlBlock *blocks = matrix->blocks + matrix->row_start[step[-2 * STEPS_AHEAD].row];
    __builtin_prefetch(blocks);
    __builtin_prefetch(blocks + rl_row_degree(matrix, step[-2 * STEPS_AHEAD].row) - 1);
    RL_FOR_ROW (block, matrix, step[-STEPS_AHEAD].row)
        __builtin_prefetch(sums + block->column, 1);
}

/// Adds up the spare rows by `weights`, then adds the steps' rows that cancel every solved column.
RL_VECTORISED static void substitute(const RlMatrix *matrix, const RlTriangle *triangle,
                                     const Sums *weights, Sums *sums) {
    const uint32_t z = matrix->z;
    memset(sums, 0, rl_matrix_columns(matrix) * sizeof *sums);
    for (size_t r = 0; r < triangle->spare_count; r++)
        add_weighted_rows(matrix, triangle->spare_rows[r], weights + r * z, sums);
    Sums *cancel = RL_NEW(Sums, z);
    for (uint32_t s = triangle->step_count; s-- > 0;) {
        if (z == 1 && s >= 3 * STEPS_AHEAD)
            prefetch(matrix, triangle->steps + s, sums);
        for (uint32_t lane = 0; lane < z; lane++)
            cancel[lane] = sums[rl_block_bit(&triangle->steps[s].pivot, z, lane)];
        add_weighted_rows(matrix, triangle->steps[s].row, cancel, sums);
    }
    free(cancel);
}

/// Bit j of word i changes places with bit i of word j.
static void transpose_square(uint64_t words[64]) {
    uint64_t mask = 0x00000000ffffffff;
    for (unsigned half = 32; half > 0; half /= 2, mask ^= mask << half) {
        for (unsigned i = 0; i < 64; i = (i + half + 1) & ~half) {
            const uint64_t swapped = (words[i] >> half ^ words[i + half]) & mask;
            words[i] ^= swapped << half;
            words[i + half] ^= swapped;
        }
    }
}

/// Turns up to 64 rows of `combinations`, from `top` on, into one word of each weight.
static void load_weights(const RlDense *combinations, uint32_t top, size_t word, Sums *weights) {
    for (size_t w = 0; w < combinations->row_words; w++) {
        uint64_t square[64] = {0};
        for (uint32_t i = 0; i < 64 && top + i < combinations->rows; i++)
            square[i] = rl_dense_row(combinations, top + i)[w];
        transpose_square(square);
        for (size_t i = 0; i < 64; i++)
            weights[64 * w + i][word] = square[i];
    }
}

typedef struct {
    const uint32_t *items;
    uint32_t count;
} ColumnList;

/// Turns one word of the listed sums into up to 64 rows of `out`, from `top` on.
static void store_sums(const Sums *sums, ColumnList columns, size_t word, uint32_t top,
                       RlDense *out) {
    for (uint32_t left = 0; left < columns.count; left += 64) {
        uint64_t square[64] = {0};
        for (uint32_t j = 0; j < 64 && left + j < columns.count; j++)
            square[j] = sums[columns.items[left + j]][word];
        transpose_square(square);
        for (uint32_t i = 0; i < 64 && top + i < out->rows; i++)
            rl_dense_row(out, top + i)[left / 64] = square[i];
    }
}

/// Each row of `combinations` names a sum of spare rows. The start of the same row of `out` gets
/// that sum's complement at the listed columns.
static void fill_complement(const RlMatrix *matrix, const RlTriangle *triangle,
                            const RlDense *combinations, ColumnList columns, RlDense *out) {
    Sums *weights = RL_NEW(Sums, 64 * combinations->row_words);
    Sums *sums = RL_NEW(Sums, rl_matrix_columns(matrix));
    for (uint32_t top = 0; top < out->rows; top += PASS_ROWS) {
        const uint32_t words = RL_MIN((out->rows - top + 63) / 64, PASS_WORDS);
        for (uint32_t word = 0; word < words; word++)
            load_weights(combinations, top + 64 * word, word, weights);
        substitute(matrix, triangle, weights, sums);
        for (uint32_t word = 0; word < words; word++)
            store_sums(sums, columns, word, top + 64 * word, out);
    }
    free(weights);
    free(sums);
}

/// Every `step`th row of the identity matrix.
static RlDense identity_rows(uint32_t size, uint32_t step) {
    RlDense rows = rl_dense_create(size / step, size);
    for (uint32_t row = 0; row < rows.rows; row++)
        rl_dense_flip(&rows, row, row * step);
    return rows;
}

/// The reduced form of [complement at some columns | combinations].
typedef struct {
    RlDense dense;
    uint32_t left; ///< the left half's columns, with padding
    uint32_t rank; ///< of the left half
} Reduced;

/// Releases the combinations, which are as large as the result.
static Reduced reduce(const RlMatrix *matrix, const RlTriangle *triangle, RlDense combinations,
                      ColumnList columns) {
    const uint32_t rows = combinations.rows;
    const uint32_t left = (uint32_t)rl_round_up(columns.count, 64);
    Reduced reduced = {rl_dense_create(rows, left + combinations.columns), left, 0};
    for (uint32_t row = 0; row < rows; row++)
        memcpy(rl_dense_row(&reduced.dense, row) + left / 64, rl_dense_row(&combinations, row),
               combinations.row_words * sizeof(uint64_t));
    fill_complement(matrix, triangle, &combinations, columns, &reduced.dense);
    rl_dense_release(&combinations);
    rl_dense_reduce(&reduced.dense);
    while (reduced.rank < rows && rl_dense_leading_column(&reduced.dense, reduced.rank) < left)
        reduced.rank++;
    return reduced;
}

/// The right half of `count` rows, from `first` on.
static RlDense combinations_of(const Reduced *reduced, uint32_t first, uint32_t count) {
    RlDense half = rl_dense_create(count, reduced->dense.columns - reduced->left);
    for (uint32_t row = 0; row < count; row++)
        memcpy(rl_dense_row(&half, row),
               rl_dense_row(&reduced->dense, first + row) + reduced->left / 64,
               half.row_words * sizeof(uint64_t));
    return half;
}

/// The first rows of the inverse, if the complement is a regular matrix of large circulants; or no
/// rows.
static RlDense invert_circulants(const RlMatrix *matrix, const RlTriangle *triangle) {
    enum { SMALLEST_Z = 8 }; // below this, M4RI's tables save more
    const uint32_t z = matrix->z;
    const uint32_t size = triangle->guess_count;
    if (z < SMALLEST_Z || size != triangle->spare_count * z ||
        !rl_triangle_guesses_whole_blocks(triangle, z))
        return (RlDense){0};
    uint32_t *by_rising_lane = RL_NEW(uint32_t, size);
    for (uint32_t g = 0; g < size; g++)
        by_rising_lane[g] = triangle->guesses[g] / z * z + g % z;
    RlDense first_lanes = identity_rows(size, z);
    RlDense complement = rl_dense_create(size / z, size);
    fill_complement(matrix, triangle, &first_lanes, (ColumnList){by_rising_lane, size},
                    &complement);
    const RlDense inverse = rl_circulant_inverse(&complement, z);
    rl_dense_release(&complement);
    rl_dense_release(&first_lanes);
    free(by_rising_lane);
    return inverse;
}

/// In the order of the guesses, whose blocks start with their last lane.
static RlDense all_rows(const RlDense *first_rows, uint32_t z) {
    RlDense all = rl_dense_create(first_rows->columns, first_rows->columns);
    for (uint32_t block = 0; block < first_rows->rows; block++) {
        uint32_t row = block * z + z - 1;
        memcpy(rl_dense_row(&all, row), rl_dense_row(first_rows, block),
               all.row_words * sizeof(uint64_t));
        for (; row > block * z; row--)
            rl_circulant_next_row(rl_dense_row(&all, row), first_rows->rows, z,
                                  rl_dense_row(&all, row - 1));
    }
    return all;
}

static uint32_t invert_bits(const RlMatrix *matrix, const RlTriangle *triangle, RlDense *inverse) {
    Reduced reduced = reduce(matrix, triangle, identity_rows(triangle->spare_count * matrix->z, 1),
                             (ColumnList){triangle->guesses, triangle->guess_count});
    const uint32_t free_guesses = triangle->guess_count - reduced.rank;
    if (free_guesses == 0)
        *inverse = combinations_of(&reduced, 0, reduced.rank);
    rl_dense_release(&reduced.dense);
    return free_guesses;
}

uint32_t rl_schur_invert(const RlMatrix *matrix, const RlTriangle *triangle, RlDense *inverse) {
    if (triangle->guess_count == 0) {
        *inverse = rl_dense_create(0, 0);
        return 0;
    }
    RlDense first_rows = invert_circulants(matrix, triangle);
    const bool is_inverted = first_rows.rows > 0;
    if (is_inverted)
        *inverse = all_rows(&first_rows, matrix->z);
    rl_dense_release(&first_rows);
    return is_inverted ? 0 : invert_bits(matrix, triangle, inverse);
}

/// The guesses, and then from the right the columns that are neither solved, guessed nor barred.
static uint32_t list_candidates(const RlMatrix *matrix, const RlTriangle *triangle,
                                const bool *barred, uint32_t *candidates) {
    bool *taken = rl_duplicate(barred, rl_matrix_columns(matrix), sizeof(bool));
    for (uint32_t s = 0; s < triangle->step_count; s++)
        memset(taken + (size_t)triangle->steps[s].pivot.column * matrix->z, true, matrix->z);
    uint32_t count = 0;
    for (; count < triangle->guess_count; count++) {
        candidates[count] = triangle->guesses[count];
        taken[candidates[count]] = true;
    }
    for (uint32_t column = rl_matrix_columns(matrix); column-- > 0;)
        if (!taken[column])
            candidates[count++] = column;
    free(taken);
    return count;
}

void rl_schur_complete_basis(const RlMatrix *matrix, RlTriangle *triangle, const bool *barred) {
    RlDense first_rows = invert_circulants(matrix, triangle);
    const bool is_basis = first_rows.rows > 0;
    rl_dense_release(&first_rows);
    if (is_basis)
        return;
    uint32_t *candidates = RL_NEW(uint32_t, rl_matrix_columns(matrix));
    const uint32_t count = list_candidates(matrix, triangle, barred, candidates);
    // The first few candidates use up most of the checks, so they are taken in batches. `unused`
    // has the sums of checks in which no candidate has appeared yet; those that stay are redundant.
    RlDense unused = identity_rows(triangle->spare_count * matrix->z, 1);
    const size_t batch_bits = (size_t)unused.rows * (unused.rows + 64);
    triangle->guess_count = 0;
    for (uint32_t first = 0; first < count && unused.rows > 0;) {
        const size_t width = RL_MAX(batch_bits / unused.rows, first);
        const ColumnList batch = {candidates + first, (uint32_t)RL_MIN(width, count - first)};
        Reduced reduced = reduce(matrix, triangle, unused, batch);
        for (uint32_t row = 0; row < reduced.rank; row++)
            triangle->guesses[triangle->guess_count++] =
                batch.items[rl_dense_leading_column(&reduced.dense, row)];
        unused = combinations_of(&reduced, reduced.rank, reduced.dense.rows - reduced.rank);
        rl_dense_release(&reduced.dense);
        first += batch.count;
    }
    rl_dense_release(&unused);
    free(candidates);
}
