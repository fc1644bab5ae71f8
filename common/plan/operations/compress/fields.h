/// Whole numbers in a string of bits, highest bit first: the header of a description.
#pragma once

#include "base/bits.h"

/// The bits that a number from 0 to `most` needs.
static inline unsigned rl_field_width(uint32_t most) {
    return 32 - (unsigned)__builtin_clz(most | 1);
}

/// Writes a field, and moves `next` past it.
static inline void rl_field_put(RlBit **next, uint32_t value, unsigned width) {
    while (width-- > 0)
        *(*next)++ = value >> width & 1;
}

/// Reads a field, and moves `next` past it.
static inline uint32_t rl_field_get(const RlBit **next, unsigned width) {
    uint32_t value = 0;
    while (width-- > 0)
        value = 2 * value + (*(*next)++ & 1U);
    return value;
}
