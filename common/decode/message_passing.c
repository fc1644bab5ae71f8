#include "decode/message_passing.h"

#include <string.h>

#include "base/memory.h"
#include "decode/lane_interleaver.h"
#include "decode/min_sum.h"

static void set_to_zero_llr(const RlMessagePassing *passing, uint8_t *values, size_t bytes,
                            uint64_t frames) {
    const RlKernels *kernels = passing->kernels;
    const RlLaneInterleaver interleaver = {.frames = passing->state.frames,
                                           .value_bytes = kernels->value_bytes,
                                           .count = bytes / passing->state.frames /
                                                    kernels->value_bytes};
    rl_fill_frames(interleaver, frames, kernels->zero_llr, values);
}

RlMessagePassing rl_passing_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                   const RlKernels *kernels, RlFootprint footprint) {
    RL_REQUIRE(footprint.belief_bytes <= UINT32_MAX);
    const size_t message_bytes =
        (size_t)rl_matrix_blocks(matrix) * footprint.vectors * kernels->vector_bytes;
    const bool tunable = settings->algorithm == RL_MIN_SUM;
    const bool self_corrected = settings->algorithm == RL_SELF_CORRECTED_MIN_SUM;
    RlMessagePassing passing = {
        .kernels = kernels,
        .settings = *settings,
        .frozen = settings->schedule == RL_FLOODING ? RL_NEW(uint8_t, footprint.rest_bytes) : NULL,
        .rest_bytes = footprint.rest_bytes,
        .message_bytes = message_bytes,
    };
    passing.state = (RlKernelState){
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
    set_to_zero_llr(&passing, passing.state.beliefs, footprint.belief_bytes, all);
    rl_passing_reset(&passing, all);
    return passing;
}

void rl_passing_release(RlMessagePassing *passing) {
    free(passing->frozen);
    free(passing->state.beliefs);
    free(passing->state.messages);
    free(passing->state.previous);
    free(passing->state.scratch);
}

size_t rl_passing_bytes(size_t blocks, const RlDecoderSettings *settings, const RlKernels *kernels,
                        RlFootprint footprint) {
    const size_t directions = settings->algorithm == RL_SELF_CORRECTED_MIN_SUM ? 2 : 1;
    return footprint.belief_bytes + (settings->schedule == RL_FLOODING ? footprint.rest_bytes : 0) +
           directions * blocks * footprint.vectors * kernels->vector_bytes;
}

void rl_passing_reset(RlMessagePassing *passing, uint64_t frames) {
    set_to_zero_llr(passing, passing->state.messages, passing->message_bytes, frames);
    if (passing->state.previous)
        set_to_zero_llr(passing, passing->state.previous, passing->message_bytes, frames);
}

void rl_passing_begin_iteration(RlMessagePassing *passing) {
    if (passing->frozen)
        memcpy(passing->frozen, passing->state.beliefs, passing->rest_bytes);
}
