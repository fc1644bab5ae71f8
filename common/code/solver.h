/// Computes some columns of a code word from the others: by substitution as far as the matrix's
/// structure goes, a whole circulant at a time, and by one dense product for the rest.
/// With the parity columns as its unknowns it is a systematic encoder.
#pragma once

#include "base/bits.h"
#include "base/error.h"
#include "code/dense.h"
#include "code/matrix.h"

/// Sums of blocks, as offsets into a scratch copy of the word. That copy holds each block twice in
/// a row, so that any rotation of it is one run of bytes.
typedef struct {
    uint32_t *words; ///< for each sum: its target, its number of terms, and the terms
    size_t size;
} RlSums;

/// Read-only once made, so threads share it.
typedef struct {
    uint32_t z, block_columns;
    uint32_t stride;     ///< of a block in the scratch copy
    RlSums before;       ///< the spare rows' syndrome, in blocks after the word's
    RlSums after;        ///< what the guesses change, and what `before` did not need
    uint32_t spare_rows; ///< in blocks
    uint32_t *guesses;   ///< as offsets into the scratch copy
    RlDense inverse;     ///< from that syndrome to the guesses
} RlSolver;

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

uint32_t rl_solver_stride(uint32_t z);

/// For one that comes from another process: whether its offsets stay within the scratch memory.
bool rl_solver_is_in_bounds(const RlSolver *solver);

/// The bytes of scratch memory that one thread needs.
size_t rl_solver_scratch_size(const RlSolver *solver);

/// Overwrites the unknown columns of `word`.
void rl_solver_solve(const RlSolver *solver, RlBit *word, uint8_t *scratch);
