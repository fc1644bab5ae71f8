/// Repairs base matrices whose parity part is singular modulo 2, as one with even column weights
/// is. Its checks then add up to zero in every lifting, unless one edge or circulant is added or
/// left out.
#pragma once

#include "code/ensemble.h"

/// Sets of columns, each as many as there are rows, that the other columns must determine.
typedef struct {
    const bool *marks[2];
    size_t count;
} RlUnknowns;

/// Returns, for each entry of the base matrix, the blocks to add to its lifting: -1, 0 or 1, as few
/// as it finds. The caller frees them. NULL if it finds no way.
int8_t *rl_base_repair_rank(const RlProtograph *base, RlUnknowns unknowns);
