/// base/vector.h for the NEON of arm64.
#pragma once

#include <arm_neon.h>
#include <string.h>

#define RL_FOR_LEVEL(name) name##_neon
enum { RL_VECTOR_REGISTERS = 32, RL_TABLE_START = 0 };

RL_KERNEL_PART Words v_load_widened(const uint8_t *from) {
    uint32_t four;
    memcpy(&four, from, sizeof four);
    return vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(four))));
}

RL_KERNEL_PART Bytes v_min(Bytes a, Bytes b) {
    return vminq_u8(a, b);
}

RL_KERNEL_PART Bytes v_max(Bytes a, Bytes b) {
    return vmaxq_u8(a, b);
}

RL_KERNEL_PART Bytes v_larger(Bytes a, Bytes b, Bytes smaller) {
    (void)smaller;
    return vmaxq_u8(a, b);
}

RL_KERNEL_PART Bytes v_mean(Bytes a, Bytes b) {
    return vrhaddq_u8(a, b);
}

RL_KERNEL_PART Bytes v_add_up_to_255(Bytes a, Bytes b) {
    return vqaddq_u8(a, b);
}

RL_KERNEL_PART Bytes v_subtract_down_to_0(Bytes a, Bytes b) {
    return vqsubq_u8(a, b);
}

RL_KERNEL_PART Bytes v_look_up(const uint8_t table[16], Bytes index) {
    return vqtbl1q_u8(vld1q_u8(table), index);
}

RL_KERNEL_PART Bytes v_where_equal(Bytes a, Bytes b, Bytes then, Bytes otherwise) {
    return vbslq_u8(vceqq_u8(a, b), then, otherwise);
}

RL_KERNEL_PART Bytes v_narrow_unsigned(const Ints v[4]) {
    const int16x8_t first = vqmovn_high_s32(vqmovn_s32(v[0]), v[1]);
    const int16x8_t second = vqmovn_high_s32(vqmovn_s32(v[2]), v[3]);
    return vqmovun_high_s16(vqmovun_s16(first), second);
}

RL_KERNEL_PART Bytes v_abs(Bytes v) {
    return (Bytes)vabsq_s8((int8x16_t)v);
}

RL_KERNEL_PART Bytes v_add_saturated(Bytes a, Bytes b) {
    return (Bytes)vqaddq_s8((int8x16_t)a, (int8x16_t)b);
}

RL_KERNEL_PART Bytes v_subtract_saturated(Bytes a, Bytes b) {
    return (Bytes)vqsubq_s8((int8x16_t)a, (int8x16_t)b);
}

RL_KERNEL_PART Bytes v_where_negative(Bytes sign, Bytes then, Bytes otherwise) {
    return vbslq_u8(vcltzq_s8((int8x16_t)sign), then, otherwise);
}

RL_KERNEL_PART Bytes v_negate_where_negative(Bytes sign, Bytes value) {
    return v_where_negative(sign, -value, value);
}

RL_KERNEL_PART uint64_t v_negative_bytes(Bytes v) {
    const Bytes weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    const Bytes bits = vcltzq_s8((int8x16_t)v) & weights;
    return vaddv_u8(vget_low_u8(bits)) | (uint64_t)vaddv_u8(vget_high_u8(bits)) << 8;
}

RL_KERNEL_PART Bytes v_narrow(const Ints v[4]) {
    const int16x8_t first = vqmovn_high_s32(vqmovn_s32(v[0]), v[1]);
    const int16x8_t second = vqmovn_high_s32(vqmovn_s32(v[2]), v[3]);
    return (Bytes)vqmovn_high_s16(vqmovn_s16(first), second);
}

RL_KERNEL_PART WideProduct v_multiply_wide(Words a, uint32_t b) {
    const Words first = (Words)vmull_n_u32(vget_low_u32(a), b);
    const Words second = (Words)vmull_high_n_u32(a, b);
    return (WideProduct){vuzp2q_u32(first, second), vuzp1q_u32(first, second)};
}

RL_KERNEL_PART Words v_reorder_as_high(Words v) {
    return v;
}

RL_KERNEL_PART Words v_min_words(Words a, Words b) {
    return vminq_u32(a, b);
}

RL_KERNEL_PART uint64_t v_negative_words(Words v) {
    return vaddvq_u32(vcltzq_s32((Ints)v) & (Words){1, 2, 4, 8});
}

RL_KERNEL_PART Floats v_min_floats(Floats a, Floats b) {
    return vminq_f32(a, b);
}

RL_KERNEL_PART Floats v_max_floats(Floats a, Floats b) {
    return vmaxq_f32(a, b);
}

RL_KERNEL_PART Floats v_sqrt(Floats v) {
    return vsqrtq_f32(v);
}

RL_KERNEL_PART Floats v_floats_where_negative(Words sign, Floats then, Floats otherwise) {
    return vbslq_f32(vcltzq_s32((Ints)sign), then, otherwise);
}

RL_KERNEL_PART FloatsPair v_interleave_floats(Floats a, Floats b) {
    return (FloatsPair){vzip1q_f32(a, b), vzip2q_f32(a, b)};
}

RL_KERNEL_PART FloatsPair v_deinterleave_floats(Floats first, Floats second) {
    return (FloatsPair){vuzp1q_f32(first, second), vuzp2q_f32(first, second)};
}
