/// The code as a user sees it: a word is the bits that `send: codeword` sends, in that order, and a
/// matrix is in compressed sparse rows.
#pragma once

#include "plan/plan.h"
#include "relaylab.h"

/// The columns of a word's bits, for the caller to release.
RlColumns rl_word_columns(const RlPlan *plan);

/// The place in the word of each bit of a transmission, for the caller to release. A bit that is
/// not in the word has the place just past its end.
RlColumns rl_word_places(const RlPlan *plan, const RlTransmission *transmission);

bool rl_word_has_all_of(const RlPlan *plan, const RlTransmission *transmission);

RelaylabMatrix rl_sparse_rows_create(const RlMatrix *matrix);
void rl_sparse_rows_release(RelaylabMatrix *rows);

/// Whether each byte is 0 or 1.
bool rl_are_bits(const uint8_t *bytes, size_t count);

/// Whether no value is infinite or NaN.
bool rl_are_finite(const float *values, size_t count);
