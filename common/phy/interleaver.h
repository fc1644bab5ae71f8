/// The random interleaver. It depends only on the seed and the slot's length, so slots that carry
/// the same bits have them in the same order, and can be combined before they are demapped.
#pragma once

#include "code/columns.h"

/// The columns in interleaved order, for the caller to release. The first `boosted` are shuffled
/// among themselves, so that shaping keeps its meaning.
RlColumns rl_interleave(const RlColumns *columns, uint64_t seed, uint32_t boosted);
