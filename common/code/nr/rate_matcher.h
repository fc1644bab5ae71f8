/// Rate matching of 5G NR (3GPP TS 38.212, 5.4.2 and 5.5): bit selection from a full circular
/// buffer, bit interleaving, and the concatenation of the code blocks, for one layer.
#pragma once

#include "code/columns.h"
#include "code/nr/layout.h"

/// The layout's n columns in sending order, for the caller to release. Any `version` but 0 needs a
/// layout with all rows. Bits beyond the last whole symbol go to the last block, and come last.
RlColumns rl_nr_match_rate(const RlNrLayout *layout, uint32_t version, uint32_t bits_per_symbol);
