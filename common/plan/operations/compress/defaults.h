/// The relay's codes for a topology that names none. They need no linear program, which the daemons
/// do not link, and cost a little more than those of `relaylab design`. The caller frees them.
#pragma once

#include "plan/operations/compress/ensembles.h"

RlLdgm rl_default_ldgm(double relay_erasure, uint32_t symbols);
RlLdpc rl_default_binning(const RlLdgm *ldgm, RlErasures erasures, uint32_t symbols);
RlLdpc rl_default_syndrome_code(RlErasures erasures, uint32_t symbols);

/// The margins of those binning codes shrink as the word grows, but their distance from an ideal
/// code does not. Words longer than this may therefore need larger codes.
enum { RL_SHORT_WORD = 20000 };

/// Whether the default binning code would lose too many frames. With the syndrome method, checks
/// that a source's code of this rate has to spare make up for it.
bool rl_default_binning_falls_short(RlErasures erasures, uint32_t symbols);
bool rl_default_syndrome_falls_short(RlErasures erasures, uint32_t symbols, double source_rate);

/// The codes to use then.
RlLdpc rl_enlarged_binning(const RlLdgm *ldgm, RlErasures erasures);
RlLdpc rl_enlarged_syndrome_code(RlErasures erasures, uint32_t symbols);

/// One check on each bit alone, so that the syndrome is the word itself.
RlLdpc rl_identity_binning(void);
