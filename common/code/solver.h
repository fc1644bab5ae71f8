/// Computes some columns of a code word from the others: by substitution as far as the matrix's
/// structure goes, a whole circulant at a time, and by one dense product for the rest.
/// With the parity columns as its unknowns it is a systematic encoder.
#pragma once

#include "base/bits.h"
#include "base/error.h"
#include "code/matrix.h"

typedef struct RlSolver RlSolver;

/// For the columns marked `unknown`. If the other columns do not determine them it returns NULL,
/// with `free_bits` saying how many bits stay free. If it returns NULL with none free, the dense
/// part is too large, and `error` says so.
RlSolver *rl_solver_create(const RlMatrix *matrix, const bool *unknown, uint32_t *free_bits,
                           RlError *error);

/// Chooses parity columns as well. On entry `parity` marks those to try first; on return it marks a
/// basis of the matrix's columns, so their number is its rank. `barred` columns are never chosen.
RlSolver *rl_solver_create_encoder(const RlMatrix *matrix, bool *parity, const bool *barred,
                                   RlError *error);

/// Beyond so many checks in the dense part, elimination takes minutes and gigabytes.
enum { RL_MAX_DENSE = 1 << 15 };

/// Fails if graphs like `draft`, with circulants of size `z`, surely have too large a dense part
/// for the columns marked `unknown`, or with `may_choose` for those that an encoder would take
/// instead.
bool rl_solver_check_draft(const RlMatrix *draft, uint32_t z, const bool *unknown, bool may_choose,
                           RlError *error);

void rl_solver_destroy(RlSolver *solver);

/// The bytes of scratch memory that one thread needs.
size_t rl_solver_scratch_size(const RlSolver *solver);

/// Overwrites the unknown columns of `word`.
void rl_solver_solve(const RlSolver *solver, RlBit *word, uint8_t *scratch);
