#include "decode/lane_interleaver.h"

#include <stdbool.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"
#include "base/simd.h"

enum { SIDE = RL_INTERLEAVER_STEP };

typedef uint8_t Line __attribute__((vector_size(SIDE), aligned(1), may_alias));

RL_KERNEL_PART void copy_strided(uint8_t *restrict to, size_t to_step, const uint8_t *restrict from,
                                 size_t from_step, size_t count, size_t size) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_step * size, from + i * from_step * size, size);
}

/// A compiler vectorises no store with gaps, so these take one frame as a byte of an integer, whose
/// lowest bit is `unit`.
RL_KERNEL_PART void put_in_pairs(uint16_t *restrict interleaved, uint16_t unit,
                                 const uint8_t *restrict values, size_t count) {
    for (size_t i = 0; i < count; i++)
        interleaved[i] = (uint16_t)((interleaved[i] & ~(UINT8_MAX * unit)) | values[i] * unit);
}

RL_KERNEL_PART void put_in_fours(uint32_t *restrict interleaved, uint32_t unit,
                                 const uint8_t *restrict values, size_t count) {
    for (size_t i = 0; i < count; i++)
        interleaved[i] = (interleaved[i] & ~(UINT8_MAX * unit)) | values[i] * unit;
}

/// Two and four frames have loops of their own, which are vectorised since their step is a
/// constant.
RL_VECTORISED static void put_frame(RlLaneInterleaver interleaver, size_t frame,
                                    const uint8_t *values, uint8_t *interleaved) {
    if (interleaver.value_bytes > 1)
        copy_strided(interleaved + frame * sizeof(float), interleaver.frames, values, 1,
                     interleaver.count, sizeof(float));
    else if (interleaver.frames == 2)
        put_in_pairs((uint16_t *)(void *)interleaved, frame ? 0x100 : 1, values, interleaver.count);
    else if (interleaver.frames == 4)
        put_in_fours((uint32_t *)(void *)interleaved, 1U << 8 * frame, values, interleaver.count);
    else
        copy_strided(interleaved + frame, interleaver.frames, values, 1, interleaver.count, 1);
}

RL_VECTORISED static void get_frame(RlLaneInterleaver interleaver, size_t frame,
                                    const uint8_t *interleaved, uint8_t *values) {
    interleaved += frame * interleaver.value_bytes;
    if (interleaver.value_bytes > 1)
        copy_strided(values, 1, interleaved, interleaver.frames, interleaver.count, sizeof(float));
    else if (interleaver.frames == 2)
        copy_strided(values, 1, interleaved, 2, interleaver.count, 1);
    else if (interleaver.frames == 4)
        copy_strided(values, 1, interleaved, 4, interleaver.count, 1);
    else
        copy_strided(values, 1, interleaved, interleaver.frames, interleaver.count, 1);
}

/// Four perfect shuffles of 256 bytes transpose them as a 16 by 16 matrix.
RL_KERNEL_PART void load_transposed(const uint8_t *from, size_t step, Line square[SIDE]) {
#pragma GCC unroll 16
    for (size_t i = 0; i < SIDE; i++)
        square[i] = *(const Line *)(from + i * step);
#pragma GCC unroll 4
    for (int round = 0; round < 4; round++) {
        Line next[SIDE];
#pragma GCC unroll 8
        for (size_t i = 0; i < SIDE / 2; i++) {
            const Line a = square[i];
            const Line b = square[SIDE / 2 + i];
            next[2 * i] = (Line){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3],
                                 a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
            next[2 * i + 1] = (Line){a[8],  b[8],  a[9],  b[9],  a[10], b[10], a[11], b[11],
                                     a[12], b[12], a[13], b[13], a[14], b[14], a[15], b[15]};
        }
        memcpy(square, next, sizeof next);
    }
}

void rl_mark_frames(RlLaneInterleaver interleaver, uint64_t chosen, uint8_t mask[RL_ALIGNMENT]) {
    const size_t period = (size_t)interleaver.frames * interleaver.value_bytes;
    RlBit bits[RL_ALIGNMENT];
    for (size_t span = period; interleaver.value_bytes == 1 && span < RL_ALIGNMENT; span *= 2)
        chosen |= chosen << span;
    rl_bits_unpack((const uint8_t *)&chosen, RL_ALIGNMENT, bits);
    for (size_t byte = 0; interleaver.value_bytes == 1 && byte < RL_ALIGNMENT; byte++)
        mask[byte] = (uint8_t)-bits[byte];
    for (size_t byte = 0; interleaver.value_bytes > 1 && byte < RL_ALIGNMENT; byte++)
        mask[byte] = (uint8_t)-bits[byte / sizeof(float) & (interleaver.frames - 1)];
}

RL_VECTORISED static void transpose_in(RlLaneInterleaver interleaver, uint64_t chosen,
                                       const uint8_t *separate, uint8_t *interleaved) {
    uint8_t mask[RL_ALIGNMENT];
    rl_mark_frames(interleaver, chosen, mask);
    for (size_t at = 0; at < interleaver.count; at += SIDE) {
        for (size_t frame = 0; frame < interleaver.frames; frame += SIDE) {
            Line square[SIDE];
            const Line taken = *(const Line *)(mask + frame);
            load_transposed(separate + frame * interleaver.stride + at, interleaver.stride, square);
#pragma GCC unroll 16
            for (size_t i = 0; i < SIDE; i++) {
                Line *line = (Line *)(interleaved + (at + i) * interleaver.frames + frame);
                *line ^= (*line ^ square[i]) & taken;
            }
        }
    }
}

RL_VECTORISED static void transpose_out(RlLaneInterleaver interleaver, const uint8_t *interleaved,
                                        uint8_t *separate) {
    for (size_t at = 0; at < interleaver.count; at += SIDE) {
        for (size_t frame = 0; frame < interleaver.frames; frame += SIDE) {
            Line square[SIDE];
            load_transposed(interleaved + at * interleaver.frames + frame, interleaver.frames,
                            square);
#pragma GCC unroll 16
            for (size_t i = 0; i < SIDE; i++)
                *(Line *)(separate + (frame + i) * interleaver.stride + at) = square[i];
        }
    }
}

/// Transposing all frames costs about as much as moving a twelfth of them value by value.
static bool pays_to_transpose(RlLaneInterleaver interleaver, uint64_t chosen) {
    return interleaver.value_bytes == 1 && interleaver.frames >= SIDE &&
           12 * (uint32_t)__builtin_popcountll(chosen) > interleaver.frames;
}

void rl_interleave_frames(RlLaneInterleaver interleaver, uint64_t chosen, const uint8_t *separate,
                          uint8_t *interleaved) {
    if (pays_to_transpose(interleaver, chosen)) {
        transpose_in(interleaver, chosen, separate, interleaved);
        return;
    }
    for (; chosen; chosen &= chosen - 1) {
        const size_t frame = (size_t)__builtin_ctzll(chosen);
        put_frame(interleaver, frame, separate + frame * interleaver.stride, interleaved);
    }
}

void rl_deinterleave_frames(RlLaneInterleaver interleaver, uint64_t chosen,
                            const uint8_t *interleaved, uint8_t *separate) {
    if (pays_to_transpose(interleaver, chosen)) {
        transpose_out(interleaver, interleaved, separate);
        return;
    }
    for (; chosen; chosen &= chosen - 1) {
        const size_t frame = (size_t)__builtin_ctzll(chosen);
        get_frame(interleaver, frame, interleaved, separate + frame * interleaver.stride);
    }
}

RL_VECTORISED static void overwrite(RlPiece *pieces, size_t bytes, const RlPiece mask[2],
                                    const RlPiece *value) {
    const RlPiece keep[2] = {~mask[0], ~mask[1]};
    const RlPiece set[2] = {mask[0] & *value, mask[1] & *value};
    for (size_t done = 0; done < bytes; done += 2 * sizeof *pieces, pieces += 2) {
        pieces[0] = (pieces[0] & keep[0]) | set[0];
        pieces[1] = (pieces[1] & keep[1]) | set[1];
    }
}

void rl_fill_frames(RlLaneInterleaver interleaver, uint64_t chosen, uint32_t pattern,
                    uint8_t *interleaved) {
    const size_t bytes = interleaver.count * interleaver.frames * interleaver.value_bytes;
    if (pattern == 0 && chosen == UINT64_MAX >> (64 - interleaver.frames)) {
        memset(interleaved, 0, bytes);
        return;
    }
    RlPiece mask[2];
    RlPiece value;
    rl_mark_frames(interleaver, chosen, (uint8_t *)mask);
    for (size_t at = 0; at < sizeof value; at += sizeof pattern)
        memcpy((uint8_t *)&value + at, &pattern, sizeof pattern);
    overwrite((RlPiece *)interleaved, bytes, mask, &value);
}
