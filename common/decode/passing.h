/// The memory and settings of message passing.
#pragma once

#include "code/matrix.h"
#include "decode/kernels.h"

typedef struct {
    const RlKernels *kernels;
    RlDecoderSettings settings;
    RlSweep sweep;
    uint8_t *frozen;
    size_t rest_bytes, message_bytes;
} RlPassing;

typedef struct {
    uint32_t frames;
    uint32_t vectors; ///< in a run
    size_t belief_bytes;
    size_t rest_bytes; ///< the first of those, where all beliefs are between iterations
} RlFootprint;

/// The layout completes the sweep, and owns its tables. The matrix must outlive the result.
RlPassing rl_passing_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                            const RlKernels *kernels, RlFootprint footprint);
void rl_passing_release(RlPassing *passing);

/// The memory that rl_passing_create() allocates for a matrix of `blocks` circulants.
size_t rl_passing_bytes(size_t blocks, const RlDecoderSettings *settings, const RlKernels *kernels,
                        RlFootprint footprint);

/// Silences the messages of some frames, for new ones to start.
void rl_passing_reset(RlPassing *passing, uint64_t frames);

/// Call before each iteration's updates.
void rl_passing_begin_iteration(RlPassing *passing);
