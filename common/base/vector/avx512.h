/// base/vector.h for AVX-512 with BW and DQ.
#pragma once

#ifdef RL_EMULATE_VECTORS // tests run these kernels on any machine through SIMDe
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#else
#include <immintrin.h>
#endif

#define RL_FOR_LEVEL(name) name##_avx512
enum { RL_VECTOR_REGISTERS = 32 };

typedef __m512i Native;
#define X86(operation) _mm512_##operation
#include "base/vector/x86.h"

/// Lanes 0 to 15 are those of `a`, and 16 to 31 those of `b`.
RL_KERNEL_PART Words avx512_pick(Words a, Words b, Words lanes) {
    return (Words)_mm512_permutex2var_epi32((Native)a, (Native)lanes, (Native)b);
}

RL_KERNEL_PART Words v_load_widened(const uint8_t *from) {
#ifdef RL_EMULATE_VECTORS // SIMDe 0.7 lacks the intrinsic
    Words v;
    for (int i = 0; i < RL_VECTOR_WORDS; i++)
        v[i] = from[i];
    return v;
#else
    return (Words)_mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)from));
#endif
}

/// Intel's cores have one port for a maximum of this width, and two for logic.
RL_KERNEL_PART Bytes v_larger(Bytes a, Bytes b, Bytes smaller) {
    return (Bytes)_mm512_ternarylogic_epi32((Native)a, (Native)b, (Native)smaller, 0x96);
}

RL_KERNEL_PART Bytes v_look_up(const uint8_t table[16], Bytes index) {
    const Native repeated = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)table));
    return (Bytes)_mm512_shuffle_epi8(repeated, (Native)index);
}

RL_KERNEL_PART Bytes v_where_equal(Bytes a, Bytes b, Bytes then, Bytes otherwise) {
    return (Bytes)_mm512_mask_blend_epi8(_mm512_cmpeq_epi8_mask((Native)a, (Native)b),
                                         (Native)otherwise, (Native)then);
}

RL_KERNEL_PART Bytes v_where_negative(Bytes sign, Bytes then, Bytes otherwise) {
    return (Bytes)_mm512_mask_blend_epi8(v_negative_bytes(sign), (Native)otherwise, (Native)then);
}

RL_KERNEL_PART Bytes v_negate_where_negative(Bytes sign, Bytes value) {
    return (Bytes)_mm512_mask_sub_epi8((Native)value, v_negative_bytes(sign),
                                       _mm512_setzero_si512(), (Native)value);
}

RL_KERNEL_PART uint64_t v_negative_bytes(Bytes v) {
    return _mm512_movepi8_mask((Native)v);
}

RL_KERNEL_PART Bytes x86_order_packed(Native packed) {
    const Words order = {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15};
    return (Bytes)_mm512_permutexvar_epi32((Native)order, packed);
}

RL_KERNEL_PART WideProduct v_multiply_wide(Words a, uint32_t b) {
    const Words lows = {0, 16, 2, 18, 4, 20, 6, 22, 8, 24, 10, 26, 12, 28, 14, 30};
    const Native factor = (Native)v_words(b);
    const Words even = (Words)_mm512_mul_epu32((Native)a, factor);
    const Words odd = (Words)_mm512_mul_epu32(_mm512_srli_epi64((Native)a, 32), factor);
    return (WideProduct){avx512_pick(even, odd, lows + 1), avx512_pick(even, odd, lows)};
}

RL_KERNEL_PART Words v_reorder_as_high(Words v) {
    return v;
}

RL_KERNEL_PART uint64_t v_negative_words(Words v) {
    return _mm512_cmpgt_epi32_mask(_mm512_setzero_si512(), (Native)v);
}

RL_KERNEL_PART Floats v_floats_where_negative(Words sign, Floats then, Floats otherwise) {
    return _mm512_mask_blend_ps((uint16_t)v_negative_words(sign), otherwise, then);
}

RL_KERNEL_PART FloatsPair v_interleave_floats(Floats a, Floats b) {
    const Words lanes = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23};
    return (FloatsPair){(Floats)avx512_pick((Words)a, (Words)b, lanes),
                        (Floats)avx512_pick((Words)a, (Words)b, lanes + 8)};
}

RL_KERNEL_PART FloatsPair v_deinterleave_floats(Floats first, Floats second) {
    const Words even = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    return (FloatsPair){(Floats)avx512_pick((Words)first, (Words)second, even),
                        (Floats)avx512_pick((Words)first, (Words)second, even + 1)};
}
