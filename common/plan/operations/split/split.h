/// Splitting checks (Savin's split-extension). The parts of a check become checks of their own, in
/// a chain: a new bit joins each part to the next, and is the sum of all parts up to there.
#pragma once

#include "code/code.h"

enum { RL_SPLIT_MAX_PARTS = 4096 };

typedef enum { RL_SPLIT_SEARCH, RL_SPLIT_ALTERNATE, RL_SPLIT_CONTIGUOUS } RlSplitRule;

/// A block row splits as a whole, so a quasi-cyclic matrix stays so.
typedef struct {
    const RlMatrix *matrix;
    uint32_t parts;
    uint16_t *part; ///< for each block of the matrix; the holder frees them
} RlSplit;

/// A check with fewer bits than `parts` has a part for each.
static inline uint32_t rl_split_row_parts(const RlSplit *split, uint32_t row) {
    const uint32_t degree = rl_row_degree(split->matrix, row);
    return degree < split->parts ? degree : split->parts;
}

/// Deals each row's blocks out by one of the two fixed rules. It takes them from left to right or,
/// with `column_keys`, by the falling key of their block column.
RlSplit rl_split_deal(const RlMatrix *matrix, uint32_t parts, RlSplitRule rule,
                      const uint32_t *column_keys);

/// A split with a low decoding threshold that breaks many short cycles. Its parts are as even in
/// size as those of the fixed rules. It depends on its arguments alone.
RlSplit rl_split_search(const RlCode *code, uint32_t parts);

/// The parts of each row in turn, over the matrix's columns and then the new bits, in that order
/// too.
RlMatrix *rl_split_matrix(const RlSplit *split) __attribute__((returns_nonnull));
