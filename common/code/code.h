/// A code: its matrix, what each column is for, and its encoder.
#pragma once

#include <stdatomic.h>

#include "code/columns.h"
#include "code/crc.h"
#include "code/ensemble.h"
#include "code/generator.h"
#include "code/nr/layout.h"

/// What a family makes. All but the matrix may stay empty.
typedef struct {
    RlMatrix *matrix;
    RlColumns sent;        ///< in the order of sending; empty for all of them
    RlColumns information; ///< empty to have them chosen
    RlColumns known;       ///< shortened: always zero, and known to every receiver
    RlColumns parity_hint; ///< where to look for parity first; empty for the last columns
} RlBlueprint;

/// A CRC that is part of a code: the encoder computes it, and k does not count it.
typedef struct {
    RlCrc crc;
    RlColumns covered;
    uint32_t first;  ///< the column of its first bit
    uint32_t copies; ///< 1, or one in each code block, at the same columns of that block
} RlWordCrc;

/// Read-only once made, so threads share it.
typedef struct RlCode {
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

    /// A 5G code's word is one or more words of `block` side by side, and `encoder` is that of a
    /// block. For other codes these are all zero.
    struct RlCode *block;
    RlNrLayout nr;
    RlWordCrc *crcs; ///< in the order of encoding
    size_t crc_count;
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

/// Whether the code's own CRCs hold in a decided word; true if it has none. A CRC with an
/// erased bit is passed over: where only the information bits are sent, it is not known.
bool rl_code_crcs_hold(const RlCode *code, const RlBit *word);

/// The columns that a transmission of the word carries, in sending order, for the caller to
/// release. Only a 5G code's depend on the redundancy version and the modulation. A version above 0
/// needs rl_code_design_add_versions().
RlColumns rl_code_sent_columns(const RlCode *code, uint32_t version, uint32_t bits_per_symbol);
