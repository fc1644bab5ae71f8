/// Cyclic redundancy checks of up to 32 bits. A CRC follows its message, highest power first.
#pragma once

#include <stdbool.h>

#include "base/bits.h"

/// A state is the shift register, mirrored: bit i is the i-th bit of the CRC so far.
typedef struct {
    uint32_t bits;          ///< 0 for none
    uint32_t polynomial;    ///< mirrored too
    uint32_t start;         ///< the state before the first bit
    uint32_t table[8][256]; ///< the state that a byte leaves, with 0 to 7 zero bytes after it
} RlCrc;

/// The register starts from zero, as in 5G NR. `polynomial` is written without its highest power.
RlCrc rl_crc_of_polynomial(uint32_t bits, uint32_t polynomial);

/// A topology's `crc`: 0, 16 (0x1021), 24 (0x864cfb) or 32 bits (0x04c11db7). The register starts
/// from all ones, so that the all-zero word, which satisfies every parity check, fails the CRC.
RlCrc rl_crc_create(uint32_t bits);

/// The state after `length` more bits.
uint32_t rl_crc_update(const RlCrc *crc, uint32_t state, const RlBit *bits, size_t length);

/// Overwrites the last bits of a message of `length` with the CRC of those before.
void rl_crc_append(const RlCrc *crc, RlBit *message, size_t length);
bool rl_crc_holds(const RlCrc *crc, const RlBit *message, size_t length);
