/// From a decoder's decision to a message, and whether it can be trusted.
#pragma once

#include "engine/decoder_cache.h"

/// Without redundancy every word satisfies the checks, so they cannot confirm a decoding. A CRC
/// can, and so can LLRs that leave no doubt.
bool rl_can_be_checked(const RlPlan *plan, const RlGraph *graph, const float *llr);

/// Writes the message of word `w` of the decision in `word`. Returns whether its checks hold. It
/// points `word` at that word if it is whole, which may be in `encoder`, and else at NULL.
bool rl_decoded_message(const RlPlan *plan, const RlCachedDecoder *entry, uint32_t w,
                        bool checks_hold, RlEncoder *encoder, const RlBit **word, RlBit *message);
