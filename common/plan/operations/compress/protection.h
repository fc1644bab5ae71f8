/// What carries a description over the relay's link: a CRC, and then words of a channel code. In a
/// slot of fixed length the words are repeated until it is full.
#pragma once

#include "code/code.h"
#include "decode/settings.h"

/// Read-only once made, so threads share it.
typedef struct {
    RlCode *code;        ///< NULL for none: a word is then one bit
    RlCrc crc;           ///< of 0 bits for none
    uint32_t most_words; ///< of one description
    uint32_t slot_bits;  ///< 0 if the slot is as long as its description needs
    bool interleaves;    ///< each word is spread over the whole slot
} RlProtection;

/// The words that a description of `length` bits takes, and the bits in one word.
uint32_t rl_protection_words(const RlProtection *protection, size_t length);
uint32_t rl_protection_word_bits(const RlProtection *protection);

/// The longest description.
size_t rl_protection_room(const RlProtection *protection);

/// For one thread at a time. The protection must outlive it.
typedef struct RlProtector RlProtector;

RlProtector *rl_protector_create(const RlProtection *protection);
void rl_protector_destroy(RlProtector *protector);

/// The protector's buffer for one description.
RlBit *rl_protector_description(RlProtector *protector);

/// Writes the slot for the first `length` bits in that buffer, and returns its length.
uint32_t rl_protector_encode(RlProtector *protector, size_t length, RlBit *slot);

/// Fills the buffer from a slot's LLRs. Returns the length with any padding, or 0 if the
/// description has not arrived. The last two arguments must be the same in every call.
size_t rl_protector_decode(RlProtector *protector, const float *llr, uint32_t length,
                           const RlDecoderSettings *settings, bool erasures_only);
