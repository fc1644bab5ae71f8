/// A code: its matrix, what each column is for, and its encoder.
#pragma once

#include <stdatomic.h>

#include "code/columns.h"
#include "code/ensemble.h"
#include "code/generator.h"

/// What a family makes. All but the matrix may stay empty.
typedef struct {
    RlMatrix *matrix;
    RlColumns sent;        ///< in the order of sending; empty for all of them
    RlColumns information; ///< empty to have them chosen
    RlColumns known;       ///< shortened: always zero, and known to every receiver
    RlColumns parity_hint; ///< where to look for parity first; empty for the last columns
} RlBlueprint;

/// Read-only once made, so threads share it.
typedef struct {
    RlMatrix *matrix;
    uint32_t n; ///< columns, sent or not
    uint32_t k;
    uint32_t rank;
    RlColumns sent;
    RlColumns information; ///< message bit i is in the i-th of these
    RlColumns known;
    RlSolver *encoder;
    RlGenerator *generator; ///< does the encoder's work faster; NULL for most codes
    uint64_t hash;          ///< of the matrix and the columns' roles
    atomic_uint references;
} RlCode;

RlBlueprint rl_blueprint_copy(const RlBlueprint *blueprint);
void rl_blueprint_release(RlBlueprint *blueprint);
uint64_t rl_blueprint_hash(const RlBlueprint *blueprint);

/// The base matrix of a quasi-cyclic blueprint, for the caller to destroy. NULL if none describes
/// it: if bits are known, if those of one block have different roles, or if they are not sent once
/// and in order.
RlProtograph *rl_blueprint_protograph(const RlBlueprint *blueprint);

/// Empties the blueprint, whether or not it succeeds. A failure is reported at `place`.
RlCode *rl_code_create(RlBlueprint *blueprint, RlPlace place, RlError *error);

/// The first and last steps of that, for a caller that has the columns, the rank and the encoder to
/// put in between. The code takes the matrix over.
RlCode *rl_code_begin(RlMatrix *matrix) __attribute__((returns_nonnull));
void rl_code_finish(RlCode *code);

/// Adds an owner. The code is freed once every owner has destroyed it.
RlCode *rl_code_share(RlCode *code);
void rl_code_destroy(RlCode *code);

/// Makes the n bits of `word` from the k of `message`. `scratch` is the encoder's.
void rl_code_encode(const RlCode *code, const RlBit *message, RlBit *word, uint8_t *scratch);
