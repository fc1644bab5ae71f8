/// The syndrome method. The relay sends a syndrome of its word, with the erased bits as 0, and then
/// the set of those bits. To the destination that is an erasure problem, like the source's code.
#pragma once

#include "code/code.h"
#include "decode/inactivation.h"
#include "plan/operations/compress/ensembles.h"

/// The binning code's matrix. The caller destroys it.
RlMatrix *rl_syndrome_code_draw(const RlLdpc *binning, uint32_t symbols, uint64_t seed);

/// The most bits in a message.
size_t rl_syndrome_capacity(const RlMatrix *binning);

/// Compresses the relay's word, in which bits may be erased, and overwrites it. Returns the
/// message's length.
size_t rl_syndrome_compress(const RlMatrix *binning, RlBit *heard, RlBit *message);

/// The destination's workspace, for one thread at a time. The two codes must outlive it.
typedef struct RlSyndromeSolver RlSyndromeSolver;

RlSyndromeSolver *rl_syndrome_solver_create(const RlMatrix *binning, const RlCode *source);
void rl_syndrome_solver_destroy(RlSyndromeSolver *solver);

/// Works out as much of the relay's word as its message and the destination's word, `heard`,
/// determine. The result is the solver's, and good until its next call.
const RlBit *rl_syndrome_restore(RlSyndromeSolver *solver, bool eliminates, const RlBit *message,
                                 size_t length, const RlBit *heard);

/// If that left some of the relay's bits open, this solves its checks and the source's as one
/// system, so that the spare checks of either make up for the other. `word` is the source's, as far
/// as it is known, and `outcome` how its own decoding ended; both are updated.
void rl_syndrome_join(RlSyndromeSolver *solver, bool eliminates, RlBit *word,
                      RlErasureOutcome *outcome);
