/// Gauss-Jordan elimination on [matrix | identity]. The polynomials are no field, so a column may
/// have no invertible entry although the matrix is regular. Euclid's algorithm on whole rows makes
/// the pivot the greatest common divisor of the column and x^z - 1, which is 1 if any pivot exists.
#include "code/circulant_inverse.h"

#include "base/memory.h"
#include "base/simd.h"

/// A row of polynomials is a dense matrix, whose row t has their coefficients of x^t. Multiplying
/// all of them by a power of x then only moves whole words.
typedef struct {
    RlDense coefficients;
    int degree; ///< of the entry in the pivot's column; -1 for 0
} Row;

/// The degree of an entry that has no term above x^`at_most`.
static int degree_of(const Row *row, uint32_t column, int at_most) {
    while (at_most >= 0 && !rl_dense_get(&row->coefficients, (uint32_t)at_most, column))
        at_most--;
    return at_most;
}

/// Adds x^`power` times `from`.
RL_VECTORISED static void add_multiple(RlDense *to, const RlDense *from, uint32_t power) {
    uint64_t *restrict sum = to->words;
    const uint64_t *restrict terms = from->words;
    const size_t wrapped = power * from->row_words;
    const size_t straight = from->rows * from->row_words - wrapped;
    for (size_t w = 0; w < straight; w++)
        sum[wrapped + w] ^= terms[w];
    for (size_t w = 0; w < wrapped; w++)
        sum[w] ^= terms[straight + w];
}

/// Leaves the greatest common divisor of two rows' entries in `pivot`, and 0 in `other`.
static void eliminate(Row *pivot, Row *other, uint32_t column) {
    while (other->degree >= 0) {
        if (pivot->degree < 0 || pivot->degree > other->degree) {
            const Row lower = *other;
            *other = *pivot;
            *pivot = lower;
            continue;
        }
        add_multiple(&other->coefficients, &pivot->coefficients,
                     (uint32_t)(other->degree - pivot->degree));
        other->degree = degree_of(other, column, other->degree - 1);
    }
}

/// Makes an invertible pivot 1. x^z - 1 is the entry of a row of zeros, so Euclid's first step on
/// that and the pivot leaves a multiple of the pivot's row.
static void normalise(Row *pivot, uint32_t column) {
    const uint32_t z = pivot->coefficients.rows;
    Row remainder = {.coefficients = rl_dense_create(z, pivot->coefficients.columns)};
    add_multiple(&remainder.coefficients, &pivot->coefficients, z - (uint32_t)pivot->degree);
    remainder.degree = degree_of(&remainder, column, (int)z - 1);
    eliminate(pivot, &remainder, column);
    rl_dense_release(&remainder.coefficients);
}

static bool clear_column(Row *rows, uint32_t size, uint32_t column) {
    Row *pivot = &rows[column];
    for (uint32_t r = 0; r < size; r++)
        rows[r].degree = degree_of(&rows[r], column, (int)pivot->coefficients.rows - 1);
    for (uint32_t r = column + 1; r < size; r++)
        eliminate(pivot, &rows[r], column);
    if (pivot->degree > 0)
        normalise(pivot, column);
    if (pivot->degree != 0)
        return false;
    for (uint32_t r = 0; r < column; r++)
        eliminate(pivot, &rows[r], column);
    return true;
}

RlDense rl_circulant_inverse(const RlDense *first_rows, uint32_t z) {
    const uint32_t size = first_rows->rows;
    Row *rows = RL_NEW(Row, size);
    for (uint32_t r = 0; r < size; r++) {
        rows[r].coefficients = rl_dense_create(z, 2 * size);
        rl_dense_flip(&rows[r].coefficients, 0, size + r);
        for (uint32_t bit = 0; bit < size * z; bit++)
            if (rl_dense_get(first_rows, r, bit))
                rl_dense_flip(&rows[r].coefficients, bit % z, bit / z);
    }
    uint32_t cleared = 0;
    while (cleared < size && clear_column(rows, size, cleared))
        cleared++;
    RlDense inverse = rl_dense_create(cleared == size ? size : 0, size * z);
    for (uint32_t r = 0; r < inverse.rows; r++)
        for (uint32_t bit = 0; bit < size * z; bit++)
            if (rl_dense_get(&rows[r].coefficients, bit % z, size + bit / z))
                rl_dense_flip(&inverse, r, bit);
    for (uint32_t r = 0; r < size; r++)
        rl_dense_release(&rows[r].coefficients);
    free(rows);
    return inverse;
}

void rl_circulant_next_row(const uint64_t *row, uint32_t blocks, uint32_t z, uint64_t *next) {
    const size_t bits = (size_t)blocks * z;
    for (size_t w = 0; 64 * w < bits; w++)
        next[w] = row[w] << 1 | (w > 0 ? row[w - 1] >> 63 : 0);
    // Each block's last bit has gone into the next block, and belongs at the start of its own.
    for (size_t first = 0, end = z; first < bits; first = end, end += z) {
        const uint64_t last = row[(end - 1) / 64] >> (end - 1) % 64 & 1;
        next[first / 64] ^= last << first % 64;
        if (end < rl_round_up(bits, 64))
            next[end / 64] ^= last << end % 64;
    }
}
