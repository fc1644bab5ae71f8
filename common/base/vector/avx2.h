/// base/vector.h for AVX2.
#pragma once

#include <immintrin.h>

#define RL_FOR_LEVEL(name) name##_avx2
enum { RL_VECTOR_REGISTERS = 16 };

typedef __m256i Native;
#define X86(operation) _mm256_##operation
#include "base/vector/x86.h"

RL_KERNEL_PART Words v_load_widened(const uint8_t *from) {
    return (Words)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)from));
}

RL_KERNEL_PART Bytes v_larger(Bytes a, Bytes b, Bytes smaller) {
    (void)smaller;
    return v_max(a, b);
}

RL_KERNEL_PART Bytes v_look_up(const uint8_t table[16], Bytes index) {
    const Native repeated = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table));
    return (Bytes)_mm256_shuffle_epi8(repeated, (Native)index);
}

RL_KERNEL_PART Bytes v_where_equal(Bytes a, Bytes b, Bytes then, Bytes otherwise) {
    return v_where_negative((Bytes)(a == b), then, otherwise);
}

RL_KERNEL_PART Bytes v_where_negative(Bytes sign, Bytes then, Bytes otherwise) {
    return (Bytes)_mm256_blendv_epi8((Native)otherwise, (Native)then, (Native)sign);
}

RL_KERNEL_PART Bytes v_negate_where_negative(Bytes sign, Bytes value) {
    return (Bytes)_mm256_sign_epi8((Native)value, (Native)(sign | 1));
}

RL_KERNEL_PART uint64_t v_negative_bytes(Bytes v) {
    return (uint32_t)_mm256_movemask_epi8((Native)v);
}

RL_KERNEL_PART Bytes x86_order_packed(Native packed) {
    return (Bytes)_mm256_permutevar8x32_epi32(packed, (Native)(Ints){0, 4, 1, 5, 2, 6, 3, 7});
}

RL_KERNEL_PART WideProduct v_multiply_wide(Words a, uint32_t b) {
    const Native factor = (Native)v_words(b);
    const Floats even = (Floats)_mm256_mul_epu32((Native)a, factor);
    const Floats odd = (Floats)_mm256_mul_epu32(_mm256_srli_epi64((Native)a, 32), factor);
    return (WideProduct){(Words)_mm256_shuffle_ps(even, odd, 0xdd), a * b};
}

RL_KERNEL_PART Words v_reorder_as_high(Words v) {
    return (Words)_mm256_shuffle_epi32((Native)v, 0xd8);
}

RL_KERNEL_PART uint64_t v_negative_words(Words v) {
    return (uint32_t)_mm256_movemask_ps((Floats)v);
}

RL_KERNEL_PART Floats v_floats_where_negative(Words sign, Floats then, Floats otherwise) {
    return _mm256_blendv_ps(otherwise, then, (Floats)sign);
}

RL_KERNEL_PART FloatsPair v_interleave_floats(Floats a, Floats b) {
    const Floats low = _mm256_unpacklo_ps(a, b);
    const Floats high = _mm256_unpackhi_ps(a, b);
    return (FloatsPair){_mm256_permute2f128_ps(low, high, 0x20),
                        _mm256_permute2f128_ps(low, high, 0x31)};
}

RL_KERNEL_PART FloatsPair v_deinterleave_floats(Floats first, Floats second) {
    const Floats low = _mm256_permute2f128_ps(first, second, 0x20);
    const Floats high = _mm256_permute2f128_ps(first, second, 0x31);
    return (FloatsPair){_mm256_shuffle_ps(low, high, 0x88), _mm256_shuffle_ps(low, high, 0xdd)};
}
