/// The memory and settings of message passing.
#pragma once

#include "code/matrix.h"
#include "decode/kernels.h"

typedef struct {
    const RlKernels *kernels;
    RlDecoderSettings settings;
    RlKernelState state;
    uint8_t *frozen;
    size_t rest_bytes, message_bytes;
} RlMessagePassing;

typedef struct {
    uint32_t frames;
    uint32_t vectors; ///< in a run
    size_t belief_bytes;
    size_t rest_bytes; ///< the first of those, where all beliefs are between iterations
} RlFootprint;

/// The layout completes the kernel state, and owns its tables. The matrix must outlive the result.
RlMessagePassing rl_passing_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                   const RlKernels *kernels, RlFootprint footprint);
void rl_passing_release(RlMessagePassing *passing);

/// The memory that rl_passing_create() allocates for a matrix of `blocks` circulants.
size_t rl_passing_bytes(size_t blocks, const RlDecoderSettings *settings, const RlKernels *kernels,
                        RlFootprint footprint);

/// Sets the messages of some frames to LLR 0, for new frames to start.
void rl_passing_reset(RlMessagePassing *passing, uint64_t frames);

/// Call before each iteration's updates.
void rl_passing_begin_iteration(RlMessagePassing *passing);
