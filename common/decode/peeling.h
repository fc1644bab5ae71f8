/// Peeling: a check with one erased bit gives that bit. It ends at the largest stopping set.
#pragma once

#include "base/bits.h"
#include "code/matrix.h"

/// Added to the count of a row whose syndrome bit is erased, so that the count never comes near 1.
enum { RL_UNUSABLE_ROW = 1 << 30 };

/// All that peeling needs of a row, in one place so that an edge costs one cache miss.
typedef struct {
    uint32_t erased; ///< how many of its bits are
    /// Bit 0 is the sum of its known bits and its right-hand side. The rest is the XOR of its
    /// erased columns' numbers, which is the column itself once one is left.
    uint32_t sum;
} RlRowState;

static inline RlBit rl_row_parity(RlRowState row) {
    return row.sum & 1;
}

static inline uint32_t rl_row_columns(RlRowState row) {
    return row.sum >> 1;
}

/// Enters the value of one of a row's erased bits, and returns how many are left.
static inline uint32_t rl_row_learn(RlRowState *row, uint32_t column, RlBit bit) {
    row->sum ^= column << 1 | bit;
    return --row->erased;
}

typedef struct {
    RlMatrix *columns; ///< the transpose, with z = 1
    RlRowState *rows;
    uint32_t *ready;
} RlPeeler;

RlPeeler rl_peeler_create(const RlMatrix *matrix);
void rl_peeler_release(RlPeeler *peeler);

/// Fills in as many of the word's erased bits as it can, and returns the number of rounds.
/// `syndrome` is what each row sums to: RL_ERASED where that is unknown, or NULL for all 0.
uint32_t rl_peel_coset(RlPeeler *peeler, const RlBit *syndrome, RlBit *word);

/// The same for a code word.
static inline uint32_t rl_peel(RlPeeler *peeler, RlBit *word) {
    return rl_peel_coset(peeler, NULL, word);
}

/// Whether the last word ended with every check complete and satisfied.
bool rl_peeler_checks_hold(const RlPeeler *peeler);
