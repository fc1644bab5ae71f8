/// A set of marked places as a bit string: their number, then an arithmetic code under which all
/// sets of that size are equally likely. So k of n take log2 C(n, k) + log2 n bits and at most
/// three more, whatever the probability of a mark was.
#pragma once

#include "base/bits.h"

/// The most bits that a set of `places` places takes.
static inline size_t rl_subset_capacity(size_t places) {
    return places + 32;
}

/// `marks` are 0 or 1. Returns the length of `code`.
size_t rl_subset_encode(const RlBit *marks, uint32_t places, RlBit *code);

/// Any string gives some set, and what follows a set's code does not change it.
void rl_subset_decode(const RlBit *code, size_t length, uint32_t places, RlBit *marks);
