/// Bit-interleaved QAM as parallel binary channels: one for each bit of a real value's label. Level
/// 0 is the sign, and each later level is less reliable.
#pragma once

#include "theory/reception.h"

typedef struct RlQamLevels RlQamLevels;

RlQamLevels *rl_qam_levels_create(uint32_t bits_per_symbol);
void rl_qam_levels_destroy(RlQamLevels *levels);

/// The Es/N0 at which BPSK tells as much as a bit of that level does, when the values arrive as
/// `values` says. The demapper is the exact one.
double rl_qam_level_snr(const RlQamLevels *levels, uint32_t level, RlReception values);
