/// Inverts a square matrix of dense circulants, as a matrix of polynomials modulo x^z - 1. That
/// takes 1/z of the operations that elimination on its bits does.
#pragma once

#include "code/dense.h"

/// `first_rows` has the first row of each block row. Returns the first rows of the inverse, for the
/// caller to release; or no rows, if the matrix is singular.
RlDense rl_circulant_inverse(const RlDense *first_rows, uint32_t z);

/// Writes the row below `row` in a block row: each of its `blocks` rotated by one lane.
void rl_circulant_next_row(const uint64_t *row, uint32_t blocks, uint32_t z, uint64_t *next);
