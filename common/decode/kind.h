/// What a kind of decoder provides. It starts its own struct with an `RlDecoder`.
#pragma once

#include "decode/decoder.h"

enum { RL_MAX_LANES = 64 };

typedef struct {
    void (*load)(RlDecoder *decoder, unsigned lane, const float *llr);
    /// Works on the `busy` lanes, and returns those that have finished.
    uint64_t (*advance)(RlDecoder *decoder, uint64_t busy);
    RlDecision (*read)(RlDecoder *decoder, unsigned lane);
    void (*soft_output)(RlDecoder *decoder, unsigned lane, float *llr);
    void (*destroy)(RlDecoder *decoder);
} RlDecoderKind;

struct RlDecoder {
    const RlDecoderKind *kind;
    unsigned lanes;
    size_t bytes;
    uint64_t busy, finished;
    uint64_t returned; ///< the lane whose frame the last call returned, if any
    void *tags[RL_MAX_LANES];
};

/// The memory that each kind of decoder allocates.
size_t rl_across_circulants_bytes(RlMatrixSize size, const RlDecoderSettings *settings,
                                  RlSimd level);
size_t rl_across_frames_bytes(RlMatrixSize size, const RlDecoderSettings *settings, RlSimd level);
size_t rl_compact_decoder_bytes(RlMatrixSize size, const RlDecoderSettings *settings, RlSimd level);
size_t rl_window_decoder_bytes(RlMatrixSize size, const RlDecoderSettings *settings, RlSimd level);
size_t rl_erasure_decoder_bytes(RlMatrixSize size);
