/// The relay's matrices. They are drawn uniformly but for repeated edges, because the analysis
/// counts on the random clusters that sums and checks of degree 2 form. Rows come by rising degree.
#pragma once

#include "base/bits.h"
#include "base/random.h"
#include "code/matrix.h"
#include "plan/operations/compress/ensembles.h"

/// Rows 2i and 2i + 1 are the two sums of symbol i. The columns are the quantised word.
RlMatrix *rl_ldgm_draw(const RlLdgm *ldgm, uint32_t symbols, RlDraws *draws);

RlMatrix *rl_ldpc_draw(const RlLdpc *ldpc, uint32_t columns, RlDraws *draws);

/// The sum of a word's bits over each row of a matrix with z = 1. An erased bit counts as 0.
void rl_sum_rows(const RlMatrix *matrix, const RlBit *word, RlBit *sums);
