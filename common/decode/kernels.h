/// The arithmetic of message passing. A kernel sees only vectors at given offsets, so the same one
/// serves every layout: the lanes are the rows of a circulant, or one row of many frames, or some
/// of each. The plain C kernels are the specification, and every other gives the same bits.
#pragma once

#include <string.h>

#include "base/bits.h"
#include "base/memory.h"
#include "base/simd.h"
#include "decode/settings.h"

/// How far a kernel prefetches. `out` and `messages` have that much to spare at their ends.
enum { RL_EDGES_AHEAD = 16, RL_MESSAGES_AHEAD = 48 };

/// A block of the matrix is an edge, and has a run of `vectors`. Tables and messages go block row
/// by block row, in a row vector by vector, and in a vector edge by edge. Offsets are in bytes from
/// `beliefs`.
typedef struct {
    const uint32_t *row_start;
    const uint32_t *in;    ///< where the row before left the column's beliefs
    const uint32_t *rest;  ///< where they are between iterations
    const uint32_t *out;   ///< where this row leaves them: one entry for the whole run
    uint8_t *beliefs;      ///< each column's channel value plus all its messages
    const uint8_t *frozen; ///< when flooding, `beliefs` as the iteration found them; else NULL
    uint8_t *messages;     ///< check to column
    uint8_t *previous;     ///< column to check; for self-correction only
    void *scratch;         ///< three vectors for each edge of the largest row
    /// For `restart`: a vector that is all ones in the lanes of new frames, or NULL if all are new.
    const uint8_t *new_lanes;
    uint32_t vectors;
    uint32_t frames;     ///< a power of two; lane i belongs to frame i mod `frames`
    uint64_t last_lanes; ///< those in use in a run's last vector
    /// A run's first vector is repeated this many bytes on, where the lanes in use end, so that a
    /// vector can be read from any lane. It is 0 if nothing is ever rotated.
    uint32_t mirror;
    bool prefetches; ///< for scattered beliefs that outgrow the cache
    uint8_t scale;   ///< in 128ths
    uint8_t offset;
    bool auto_offset;
} RlKernelState;

/// Layered min-sum with the automatic offset alone, which has the fastest kernels.
static inline bool rl_is_default_rule(const RlKernelState *state) {
    return state->auto_offset && !state->frozen && state->scale == 128 && state->offset == 0;
}

typedef struct {
    uint32_t value_bytes;
    uint32_t vector_bytes;
    uint32_t zero_llr; ///< four bytes of messages whose LLR is 0

    /// LLRs, positive for a 0, to beliefs. Only an LLR of exactly 0 stays 0.
    void (*quantise)(const float *llr, size_t count, void *values);

    /// One pass over the block rows from `first` up to `end`. Messages stay for the next.
    void (*update)(const RlKernelState *state, uint32_t first, uint32_t end);

    /// The same for the default rule, with the messages of `new_lanes` taken as 0. It saves the
    /// pass that clears them, and may be NULL.
    void (*restart)(const RlKernelState *state, uint32_t first, uint32_t end);

    /// Those of `frames` in which one of the rows fails, or has a bit with LLR 0.
    uint64_t (*check)(const RlKernelState *state, uint32_t first, uint32_t end, uint64_t frames);

    /// Beliefs to bits. A tie falls to the channel's value, and is an erasure without one.
    void (*decide)(const void *values, const void *channel, size_t count, RlBit *bits);

    /// Beliefs to LLRs, positive for a 0.
    void (*to_llrs)(const void *values, size_t count, float *llr);
} RlKernels;

const RlKernels *rl_kernels(RlAlgorithm algorithm, RlSimd level);

/// The plain C kernels with vectors of one lane. They need the least memory.
const RlKernels *rl_single_lane_kernels(RlAlgorithm algorithm);

/// One vector of checks. Each member starts at its first edge.
typedef struct {
    const uint32_t *in, *rest, *out;
    uint8_t *target; ///< what `out` counts from
    size_t message;  ///< in bytes
} RlChecks;

typedef void RlUpdateVector(const RlKernelState *state, RlChecks checks, uint32_t degree);

RL_KERNEL_PART void rl_update_row(RlUpdateVector *update, size_t vector_bytes,
                                  const RlKernelState *state, uint32_t row, uint32_t degree) {
    const uint32_t *out = state->out + state->row_start[row];
    size_t entry = (size_t)state->row_start[row] * state->vectors;
    for (size_t e = 0; state->prefetches && e < degree; e++) {
        __builtin_prefetch(state->beliefs + out[e + RL_EDGES_AHEAD], 1);
        __builtin_prefetch(state->messages + (entry + e + RL_MESSAGES_AHEAD) * vector_bytes, 1);
    }
    for (size_t vector = 0; vector < state->vectors; vector++, entry += degree)
        update(state,
               (RlChecks){state->in + entry, state->rest + entry, out,
                          state->beliefs + vector * vector_bytes, entry * vector_bytes},
               degree);
    for (size_t e = 0; state->mirror > 0 && e < degree; e++) {
        uint8_t first[RL_ALIGNMENT];
        memcpy(first, state->beliefs + out[e], vector_bytes);
        memcpy(state->beliefs + out[e] + state->mirror, first, vector_bytes);
    }
}

static inline uint32_t rl_check_degree(const RlKernelState *state, uint32_t row) {
    return state->row_start[row + 1] - state->row_start[row];
}

/// `unrolled` may be NULL. It is for degrees from 4 to 8, and is compiled once for each.
RL_KERNEL_PART void rl_update_rows(RlUpdateVector *update, RlUpdateVector *unrolled,
                                   size_t vector_bytes, const RlKernelState *shared, uint32_t first,
                                   uint32_t end) {
    const RlKernelState state = *shared; // a copy, which the compiler can see that no store changes
    for (uint32_t row = first; row < end; row++) {
        const uint32_t degree = rl_check_degree(&state, row);
        if (unrolled && degree == 6)
            rl_update_row(unrolled, vector_bytes, &state, row, 6);
        else if (unrolled && degree == 7)
            rl_update_row(unrolled, vector_bytes, &state, row, 7);
        else if (unrolled && degree == 8)
            rl_update_row(unrolled, vector_bytes, &state, row, 8);
        else if (unrolled && degree == 5)
            rl_update_row(unrolled, vector_bytes, &state, row, 5);
        else if (unrolled && degree == 4)
            rl_update_row(unrolled, vector_bytes, &state, row, 4);
        else if (degree > 0)
            rl_update_row(update, vector_bytes, &state, row, degree);
    }
}

/// The lanes of one vector of checks that fail.
typedef uint64_t RlCheckVector(const uint8_t *beliefs, const uint32_t *rest, uint32_t degree);

RL_KERNEL_PART uint64_t rl_check_rows(RlCheckVector *check, const RlKernelState *state,
                                      uint32_t first, uint32_t end, uint64_t frames) {
    uint64_t failing_lanes = 0;
    uint64_t failing = 0;
    for (uint32_t row = first; row < end && failing != frames; row++) {
        const uint32_t degree = rl_check_degree(state, row);
        const uint32_t *rest = state->rest + (size_t)state->row_start[row] * state->vectors;
        uint64_t lanes = failing_lanes;
        for (size_t vector = 1; vector < state->vectors; vector++, rest += degree)
            lanes |= check(state->beliefs, rest, degree);
        lanes |= check(state->beliefs, rest, degree) & state->last_lanes;
        if (lanes == failing_lanes)
            continue;
        failing_lanes = lanes;
        for (uint32_t half = 32; half >= state->frames; half /= 2)
            lanes |= lanes >> half;
        failing = lanes & frames;
    }
    return failing;
}
