/// Slepian-Wolf coding of a binary word, for a receiver that has an LLR of each bit.
///
/// The word's bin is its coset under an LDPC code. Its syndrome is taken in systematic form: the
/// places where it differs from the code word that has the same information bits. That form also
/// serves a code with punctured or repeated bits, so the 5G graphs give a good code of any rate.
#pragma once

#include "code/code.h"

/// Rates are so many steps, from 1, of this many in a bit.
enum { RL_BINNING_STEPS = 128 };

/// The step at which nearly every word of `count` bits is found, if the receiver lacks so many bits
/// of information on each. It is RL_BINNING_STEPS or more if the word must be sent as it is.
uint32_t rl_binning_step(double equivocation, uint32_t count);

/// For one thread at a time.
typedef struct RlBinning RlBinning;

/// With a 5G code, for a step below RL_BINNING_STEPS. NULL if there is no such code.
RlBinning *rl_binning_at_step(uint32_t count, uint32_t step);

/// With this code, which it shares.
RlBinning *rl_binning_of_code(RlCode *code);

void rl_binning_destroy(RlBinning *binning);

/// The length of a syndrome.
uint32_t rl_binning_checks(const RlBinning *binning);

void rl_binning_encode(RlBinning *binning, const RlBit *word, RlBit *syndrome);

/// The size of an LLR that leaves no doubt.
static const float RL_BINNING_CERTAIN = 40;

/// Replaces each LLR by what the syndrome and the other LLRs say of its bit. That is
/// RL_BINNING_CERTAIN in size, unless decoding fails.
void rl_binning_decode(RlBinning *binning, const RlBit *syndrome, float *llr);
