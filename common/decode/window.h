/// The sliding window, for spatially coupled codes. It holds the checks whose newest bits lie in
/// it. Messages stay as it moves, and so carry the decoding wave along.
#pragma once

#include "decode/circulants.h"

/// A matrix's rows in the order in which the window meets them.
typedef struct {
    RlChain chain;
    RlMatrix *matrix;
    uint32_t *first_row; ///< the block row at which each row of the protograph starts, and the end
} RlWindowOrder;

/// Rows beyond the chain's, such as a relay's layer, join it where their newest bits are.
RlWindowOrder rl_window_order_create(const RlMatrix *matrix, RlChain chain);
void rl_window_order_release(RlWindowOrder *order);

/// Slides over a loaded frame of the order's matrix, adds the iterations of every step to
/// `iterations`, and returns whether all checks hold.
bool rl_window_decode(RlCirculants *frame, const RlWindowOrder *order, uint32_t *iterations);
