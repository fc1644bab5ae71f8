/// Base matrices that a user types, and what they imply for every lifting of them.
#pragma once

#include "code/ensemble.h"
#include "config/section.h"

enum { RL_MAX_PARALLEL_EDGES = 64 };

/// The type of a key that rl_read_base_matrix() reads.
#define RL_BASE_MATRIX                                                                             \
    RL_LIST_OF(RL_LIST_OF(RL_INTEGER(0, RL_MAX_PARALLEL_EDGES)), .min = 1), .min = 1

/// Reads a required list of rows. It has more columns than rows, and none of either is empty.
/// NULL after a failure.
RlProtograph *rl_read_base_matrix(const RlSection *section, const char *key);

/// The lifting factor that turns `columns` base columns into the `length` that `key` gave. Refuses
/// a length that does not fit, with the nearest that do.
uint32_t rl_base_fit_length(const RlSection *section, const char *key, const RlProtograph *base,
                            uint32_t columns, uint32_t length);

/// Whether each marked column can have a row of its own. If not, no lifting determines those
/// columns from the others.
bool rl_base_can_solve(const RlProtograph *base, const bool *unknown);

/// The rank of the marked columns modulo 2. If it is less than their number, then every lifting
/// makes them dependent.
uint32_t rl_base_rank(const RlProtograph *base, const bool *unknown);

/// Marks as information all but one parity column for each row. Parity is taken from the right,
/// first from columns that are independent modulo 2. False if some row can have none.
bool rl_base_choose_information(RlProtograph *base);
