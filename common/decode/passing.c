#include "decode/passing.h"

#include <string.h>

#include "base/memory.h"
#include "decode/min_sum.h"
#include "decode/weave.h"

static void silence(const RlPassing *passing, uint8_t *values, size_t bytes, uint64_t frames) {
    const RlKernels *kernels = passing->kernels;
    const RlWeave weave = {.frames = passing->sweep.frames,
                           .value_bytes = kernels->value_bytes,
                           .count = bytes / passing->sweep.frames / kernels->value_bytes};
    rl_weave_fill(weave, frames, kernels->silence, values);
}

RlPassing rl_passing_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                            const RlKernels *kernels, RlFootprint footprint) {
    RL_REQUIRE(footprint.belief_bytes <= UINT32_MAX);
    const size_t message_bytes =
        (size_t)rl_matrix_blocks(matrix) * footprint.vectors * kernels->vector_bytes;
    const bool tunable = settings->algorithm == RL_MIN_SUM;
    const bool self_corrected = settings->algorithm == RL_SELF_CORRECTED_MIN_SUM;
    RlPassing passing = {
        .kernels = kernels,
        .settings = *settings,
        .frozen = settings->schedule == RL_FLOODING ? RL_NEW(uint8_t, footprint.rest_bytes) : NULL,
        .rest_bytes = footprint.rest_bytes,
        .message_bytes = message_bytes,
    };
    passing.sweep = (RlSweep){
        .row_start = matrix->row_start,
        .beliefs = RL_NEW(uint8_t, footprint.belief_bytes),
        .frozen = passing.frozen,
        .messages =
            RL_NEW(uint8_t, message_bytes + (size_t)RL_MESSAGES_AHEAD * kernels->vector_bytes),
        .previous = self_corrected ? RL_NEW(uint8_t, message_bytes) : NULL,
        .scratch = rl_allocate(3 * (size_t)rl_matrix_largest_degree(matrix), RL_ALIGNMENT),
        .vectors = footprint.vectors,
        .frames = footprint.frames,
        .scale = (uint8_t)floor((tunable ? settings->scale : 1) * 128 + 0.5),
        .offset = (uint8_t)floor((tunable ? settings->offset : 0) * RL_STEPS_PER_LLR + 0.5),
        .auto_offset = tunable && settings->auto_offset,
    };
    // Unused lanes are computed too, and must hold ordinary numbers.
    const uint64_t all = UINT64_MAX >> (64 - footprint.frames);
    silence(&passing, passing.sweep.beliefs, footprint.belief_bytes, all);
    rl_passing_reset(&passing, all);
    return passing;
}

void rl_passing_release(RlPassing *passing) {
    free(passing->frozen);
    free(passing->sweep.beliefs);
    free(passing->sweep.messages);
    free(passing->sweep.previous);
    free(passing->sweep.scratch);
}

size_t rl_passing_bytes(size_t blocks, const RlDecoderSettings *settings, const RlKernels *kernels,
                        RlFootprint footprint) {
    const size_t directions = settings->algorithm == RL_SELF_CORRECTED_MIN_SUM ? 2 : 1;
    return footprint.belief_bytes + (settings->schedule == RL_FLOODING ? footprint.rest_bytes : 0) +
           directions * blocks * footprint.vectors * kernels->vector_bytes;
}

void rl_passing_reset(RlPassing *passing, uint64_t frames) {
    silence(passing, passing->sweep.messages, passing->message_bytes, frames);
    if (passing->sweep.previous)
        silence(passing, passing->sweep.previous, passing->message_bytes, frames);
}

void rl_passing_begin_iteration(RlPassing *passing) {
    if (passing->frozen)
        memcpy(passing->frozen, passing->sweep.beliefs, passing->rest_bytes);
}
