/// One vocabulary for AVX2, AVX-512 and NEON, so that a kernel is written once. The build compiles
/// each file of `vector_sources` for every level, with RL_VECTOR_BYTES 16, 32 or 64.
///
/// The types are the compiler's own vectors. C's operators work on them lane by lane, a scalar
/// operand stands for a vector of copies, and a cast between two of them keeps the bits. Float
/// operators round as they do on scalars. This file declares what C has no operator for, and
/// base/vector/ has a header for each instruction set that defines it.
#pragma once

#include <stdint.h>

#include "base/simd.h"

typedef uint8_t Bytes __attribute__((vector_size(RL_VECTOR_BYTES)));
typedef uint16_t Shorts __attribute__((vector_size(RL_VECTOR_BYTES)));
typedef uint32_t Words __attribute__((vector_size(RL_VECTOR_BYTES)));
typedef int32_t Ints __attribute__((vector_size(RL_VECTOR_BYTES)));
typedef float Floats __attribute__((vector_size(RL_VECTOR_BYTES)));

/// The lanes of `Words`, `Ints` and `Floats`.
enum { RL_VECTOR_WORDS = RL_VECTOR_BYTES / 4 };

// Every lane the same.

RL_KERNEL_PART Bytes v_bytes(uint8_t value) {
    return (Bytes){0} + value;
}

RL_KERNEL_PART Words v_words(uint32_t value) {
    return (Words){0} + value;
}

RL_KERNEL_PART Floats v_floats(float value) {
    return value - (Floats){0}; // unlike an addition, this keeps -0
}

// Memory, at any alignment.

typedef Bytes UnalignedBytes __attribute__((aligned(1), may_alias));

RL_KERNEL_PART Bytes v_load(const void *from) {
    return *(const UnalignedBytes *)from;
}

RL_KERNEL_PART Words v_load_words(const void *from) {
    return (Words)v_load(from);
}

RL_KERNEL_PART Floats v_load_floats(const void *from) {
    return (Floats)v_load(from);
}

/// RL_VECTOR_WORDS bytes, each widened to a word.
RL_KERNEL_PART Words v_load_widened(const uint8_t *from);

RL_KERNEL_PART void v_store(void *to, Bytes v) {
    *(UnalignedBytes *)to = v;
}

RL_KERNEL_PART void v_store_words(void *to, Words v) {
    v_store(to, (Bytes)v);
}

RL_KERNEL_PART void v_store_floats(void *to, Floats v) {
    v_store(to, (Bytes)v);
}

// Bytes as unsigned numbers.

RL_KERNEL_PART Bytes v_min(Bytes a, Bytes b);
RL_KERNEL_PART Bytes v_max(Bytes a, Bytes b);
/// The same, given the minimum, which is faster on some CPUs.
RL_KERNEL_PART Bytes v_larger(Bytes a, Bytes b, Bytes smaller);
RL_KERNEL_PART Bytes v_mean(Bytes a, Bytes b); ///< rounded up
RL_KERNEL_PART Bytes v_add_up_to_255(Bytes a, Bytes b);
RL_KERNEL_PART Bytes v_subtract_down_to_0(Bytes a, Bytes b);
/// Entry `index - RL_TABLE_START` of the table, or 0 beyond its end.
RL_KERNEL_PART Bytes v_look_up(const uint8_t table[16], Bytes index);
/// From `then` where a equals b, and from `otherwise` elsewhere.
RL_KERNEL_PART Bytes v_where_equal(Bytes a, Bytes b, Bytes then, Bytes otherwise);
/// The lanes of four vectors, in order, each limited to the range from 0 to 255.
RL_KERNEL_PART Bytes v_narrow_unsigned(const Ints v[4]);

// Bytes as signed numbers.

RL_KERNEL_PART Bytes v_abs(Bytes v); ///< 128 for -128
RL_KERNEL_PART Bytes v_add_saturated(Bytes a, Bytes b);
RL_KERNEL_PART Bytes v_subtract_saturated(Bytes a, Bytes b);
RL_KERNEL_PART Bytes v_where_negative(Bytes sign, Bytes then, Bytes otherwise);
RL_KERNEL_PART Bytes v_negate_where_negative(Bytes sign, Bytes value);
/// A bit for each lane that is negative.
RL_KERNEL_PART uint64_t v_negative_bytes(Bytes v);
/// The lanes of four vectors, in order, each limited to the range from -128 to 127.
RL_KERNEL_PART Bytes v_narrow(const Ints v[4]);

// Words.

typedef struct {
    Words high, low;
} WideProduct;

/// `high` has its lanes in the order that v_reorder_as_high() gives, which saves shuffles.
RL_KERNEL_PART WideProduct v_multiply_wide(Words a, uint32_t b);
/// It is its own inverse.
RL_KERNEL_PART Words v_reorder_as_high(Words v);
RL_KERNEL_PART Words v_min_words(Words a, Words b);
/// A bit for each lane whose top bit is set.
RL_KERNEL_PART uint64_t v_negative_words(Words v);

// Floats.

/// These two give a NaN if `b` is one. CPUs differ if only `a` is, and for 0 against -0.
RL_KERNEL_PART Floats v_min_floats(Floats a, Floats b);
RL_KERNEL_PART Floats v_max_floats(Floats a, Floats b);
RL_KERNEL_PART Floats v_sqrt(Floats v);
/// From `then` where the top bit of `sign` is set, and from `otherwise` elsewhere.
RL_KERNEL_PART Floats v_floats_where_negative(Words sign, Floats then, Floats otherwise);

RL_KERNEL_PART Floats v_abs_floats(Floats v) {
    return (Floats)((Words)v & 0x7fffffff);
}

/// Negated where the top bit of `sign` is set.
RL_KERNEL_PART Floats v_flip_signs(Words sign, Floats v) {
    return (Floats)((Words)v ^ (sign & 0x80000000));
}

RL_KERNEL_PART Floats v_to_floats(Ints v) {
    return __builtin_convertvector(v, Floats);
}

/// Towards 0. The result must fit, but a NaN gives 0 or less.
RL_KERNEL_PART Ints v_truncate(Floats v) {
    return __builtin_convertvector(v, Ints);
}

/// Twice RL_VECTOR_WORDS values.
typedef struct {
    Floats first, second;
} FloatsPair;

/// a0 b0 a1 b1 and so on.
RL_KERNEL_PART FloatsPair v_interleave_floats(Floats a, Floats b);
/// The inverse: the even values of both vectors, and then the odd ones.
RL_KERNEL_PART FloatsPair v_deinterleave_floats(Floats first, Floats second);

#if RL_VECTOR_BYTES == 16
#include "base/vector/neon.h"
#elif RL_VECTOR_BYTES == 32
#include "base/vector/avx2.h"
#else
#include "base/vector/avx512.h"
#endif
