/// Frames laid out across the lanes of their circulants, and interleaved lane by lane so that they
/// fill whole vectors. A matrix without structure is the case z = 1: a frame in each lane.
///
/// No rotation is ever computed. A block row leaves a column's beliefs in its own lane order, and
/// the next row to need them reads at an offset. The order of rows is fixed, so all offsets are
/// planned beforehand.
#pragma once

#include "decode/decoder.h"
#include "decode/lane_interleaver.h"
#include "decode/message_passing.h"

/// `count` block rows from `first` on, which go on from row 0 when they reach `wrap`.
typedef struct {
    uint32_t first, count, wrap;
} RlRowRange;

typedef struct {
    const RlMatrix *matrix;
    RlMessagePassing passing;
    RlRowRange active;
    uint32_t *in, *rest, *out; ///< the kernels' tables, which are one if nothing is rotated
    uint32_t column_bytes;     ///< of one block column's beliefs
    uint32_t *rotation;        ///< for each block column: the bit that is first at rest; or NULL
    uint32_t *visits;          ///< scratch for planning: three counts for each block column
    RlLaneInterleaver interleaver;
    uint8_t
        *separate; ///< each frame's beliefs, on their way in or out; of a single frame, the beliefs
    uint64_t fresh;   ///< the frames that wait there to go in
    uint8_t *channel; ///< frame after frame, in the order of the columns
    uint8_t *values;
    RlBit *word;
    void (*after_iteration)(void *watcher); ///< NULL unless a frame is replayed
    void *watcher;
} RlCirculants;

/// With every row active. `frames` is a power of two, and no more than a vector has lanes. The
/// matrix must outlive the result.
RlCirculants rl_circulants_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                  RlSimd level, uint32_t frames);
RlCirculants rl_circulants_with_kernels(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                        const RlKernels *kernels, uint32_t frames);
void rl_circulants_release(RlCirculants *layout);

/// The memory that rl_circulants_create() allocates.
size_t rl_circulants_bytes(RlMatrixSize size, const RlDecoderSettings *settings,
                           const RlKernels *kernels, uint32_t frames);

void rl_circulants_load(RlCirculants *layout, unsigned frame, const float *llr);

/// One iteration over the active rows, for every frame.
void rl_circulants_iterate_once(RlCirculants *layout);

/// Those of `frames` in which an active check fails. Frames are given as one bit for each.
uint64_t rl_circulants_failing(const RlCirculants *layout, uint64_t frames);

/// Takes frames out to be decided on, before any other is loaded.
void rl_circulants_unload(RlCirculants *layout, uint64_t frames);

/// The hard decisions, which are good until the next call. A single frame needs no unloading.
const RlBit *rl_circulants_decide(RlCirculants *layout, unsigned frame);

/// The a posteriori LLR of each column, from the same beliefs as the hard decisions.
void rl_circulants_soft_output(RlCirculants *layout, unsigned frame, float *llr);

/// For a single frame: chooses the block rows that iterations and checks cover. Beliefs and
/// messages stay.
void rl_circulants_select_rows(RlCirculants *layout, RlRowRange rows);

/// For a single frame: iterates `limit` times, or until the active checks hold. Adds to
/// `iterations`, and returns whether they do.
bool rl_circulants_iterate(RlCirculants *layout, uint32_t limit, uint32_t *iterations);
