/// Relays that forward decisions without decoding, and the LLRs of what comes through them.
///
/// Such a relay's LLRs are taken to be Gaussian, of mean `reliability` and twice that variance, as
/// rl_receiver_llrs() returns it. The signal's format tells receivers, whose demappers allow for
/// it. An infinite reliability, or 1e10 and more, says that the LLRs are not Gaussian.
#pragma once

#include "phy/signal.h"

/// Fills `signal->bits` with the signs of the LLRs, and sets the format.
void rl_forward_hard(const float *llr, uint32_t length, double reliability, RlSignal *signal);

/// Fills `signal->samples` with tanh(LLR / 2) at a mean power of 1, and sets the format.
void rl_forward_soft(const float *llr, uint32_t length, double reliability, RlSignal *signal);

/// Turns the LLRs that a link of `link_reliability` would give if it came from the bits' origin
/// into those through the hard or soft relay that sent `format`.
void rl_forwarded_llrs(RlSignalFormat format, double link_reliability, size_t count, float *llr);

/// The same where the link's reliability differs from bit to bit.
void rl_forwarded_llrs_each(RlSignalFormat format, const float *link_reliability, size_t count,
                            float *llr);

/// The reliability of the Gaussian link that has the same error rate as that path. For a soft relay
/// it has the same ratio of signal to uncorrelated noise.
double rl_forwarded_reliability(RlSignalFormat format, double link_reliability);

/// Soft decisions as an amplifier's signal with the same power and the same correlation with the
/// bits. Any other format is returned as it is.
RlSignalFormat rl_format_as_amplified(RlSignalFormat format);
