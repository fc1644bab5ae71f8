/// Orders a matrix's checks so that most solve one new block column each, by substitution: the
/// approximate triangular form of Richardson and Urbanke. What is left over is the dense part.
#pragma once

#include "code/matrix.h"

/// A block row, and the block in it whose column it solves.
typedef struct {
    uint32_t row;
    RlBlock pivot;
} RlSubstitution;

typedef struct {
    RlSubstitution *steps; ///< each needs only given, guessed and earlier columns
    uint32_t step_count;
    uint32_t *spare_rows; ///< block rows that solve nothing, and so constrain the guesses
    uint32_t spare_count;
    uint32_t *guesses; ///< unknown columns (single bits) that no step solves
    uint32_t guess_count;
} RlTriangle;

/// For the columns marked `unknown`, one flag for each bit. `guesses` has room for every column.
RlTriangle rl_triangle_create(const RlMatrix *matrix, const bool *unknown);
void rl_triangle_release(RlTriangle *triangle);

/// Whether the guesses are whole blocks, each from its last bit to its first.
bool rl_triangle_guesses_whole_blocks(const RlTriangle *triangle, uint32_t z);

/// Marks columns that substitution alone can solve, as many as a greedy search finds, wherever in
/// the matrix they are.
void rl_triangle_find_columns(const RlMatrix *matrix, bool *unknown);
