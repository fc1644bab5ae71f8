/// Decoding, as a stream: load frames while there is room, and step until they come out.
/// Frames may come out in any order, and no frame's result depends on the others.
#pragma once

#include "base/bits.h"
#include "base/simd.h"
#include "code/matrix.h"
#include "decode/settings.h"

/// For one thread at a time.
typedef struct RlDecoder RlDecoder;

typedef struct {
    const RlBit *word; ///< every column; the decoder's, and good until its next call
    bool checks_hold;  ///< where a bit with LLR 0 counts as a failed check
    uint32_t iterations;
} RlDecision;

/// Message passing, in whichever layout suits the matrix. The matrix must outlive the decoder.
RlDecoder *rl_decoder_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                             RlSimd level);

/// Gives the same results as rl_decoder_create(), but holds one frame, in the least memory. For a
/// matrix without circulants it uses no vector instructions, and is much slower on many frames.
RlDecoder *rl_decoder_create_compact(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                     RlSimd level);

/// The two layouts, which give the same bits: a few frames across the lanes of their circulants, or
/// a frame in each lane.
RlDecoder *rl_decoder_across_circulants(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                        RlSimd level);
RlDecoder *rl_decoder_across_frames(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                    RlSimd level);

/// Where a coupled code's checks lie along its chain.
typedef struct {
    uint32_t rows; ///< of the protograph: one for each position
    uint32_t columns_per_position;
    bool tail_biting;
    uint32_t matrix_rows; ///< the first rows of the matrix, which are those in the same order
} RlChain;

/// Across circulants, through the window that the settings describe.
RlDecoder *rl_decoder_with_window(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                  RlChain chain, RlSimd level);

/// Exact peeling, for LLRs that are either 0 or certain. An iteration is one round of it.
/// With `inactivation`, elimination finishes what peeling leaves.
RlDecoder *rl_decoder_for_erasures(const RlMatrix *matrix, bool inactivation);

void rl_decoder_destroy(RlDecoder *decoder);

/// The memory that a decoder holds, without the caller's matrix. It does not change with use.
size_t rl_decoder_bytes(const RlDecoder *decoder);

typedef enum {
    RL_DECODER_FAST,    ///< rl_decoder_create()
    RL_DECODER_COMPACT, ///< rl_decoder_create_compact()
    RL_DECODER_WINDOW,  ///< rl_decoder_with_window()
    RL_DECODER_ERASURES ///< rl_decoder_for_erasures()
} RlDecoderType;

/// What rl_decoder_bytes() would give for a matrix of this size. It allocates nothing.
size_t rl_decoder_estimate_bytes(RlDecoderType type, RlMatrixSize size,
                                 const RlDecoderSettings *settings, RlSimd level);

/// How many frames it can hold, and how many it does.
unsigned rl_decoder_lanes(const RlDecoder *decoder);
unsigned rl_decoder_frames(const RlDecoder *decoder);

/// Takes one LLR for each column, positive for a 0, into a free lane. `tag` must not be NULL.
void rl_decoder_load(RlDecoder *decoder, const float *llr, void *tag);

/// Works on the frames that it holds, however few. Returns the tag of one that has finished, or
/// NULL if none has yet.
void *rl_decoder_step(RlDecoder *decoder, RlDecision *decision);

/// The size of the erasure decoder's soft output for a bit that it knows.
static const float RL_KNOWN_BIT_LLR = 1e15F;

/// Writes the a posteriori LLR of every column, positive for a 0, for the frame that
/// rl_decoder_step() has just returned. Call it before the next load or step.
///
/// The values are the decoder's own, and the same in every layout and instruction set: min-sum
/// gives multiples of 1/6 up to about 21, and sum-product values up to about 62. Where one is 0,
/// the hard decision follows the channel LLR. It writes nothing past the last column.
void rl_decoder_soft_output(RlDecoder *decoder, float *llr);
