/// Moves values between frames that lie one after another and frames that are interleaved.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/memory.h"

enum { RL_INTERLEAVER_STEP = 16 };

/// Value i of frame f is value i * `frames` + f of the interleaved array.
typedef struct {
    uint32_t frames; ///< a power of two, up to 64; at least 2 for moving them
    uint32_t value_bytes;
    size_t count;  ///< of values in a frame; for moving them, a multiple of RL_INTERLEAVER_STEP
    size_t stride; ///< in bytes, from one separate frame to the next
} RlLaneInterleaver;

/// Copies the chosen frames into `interleaved`, and leaves the others.
void rl_interleave_frames(RlLaneInterleaver interleaver, uint64_t chosen, const uint8_t *separate,
                          uint8_t *interleaved);

/// Copies the chosen frames out, and perhaps the others too.
void rl_deinterleave_frames(RlLaneInterleaver interleaver, uint64_t chosen,
                            const uint8_t *interleaved, uint8_t *separate);

/// Fills the widest vector: all ones in the bytes of the chosen frames, and zeros elsewhere.
void rl_mark_frames(RlLaneInterleaver interleaver, uint64_t chosen, uint8_t mask[RL_ALIGNMENT]);

/// Gives the chosen frames one value throughout, of which `pattern` has four bytes.
void rl_fill_frames(RlLaneInterleaver interleaver, uint64_t chosen, uint32_t pattern,
                    uint8_t *interleaved);
