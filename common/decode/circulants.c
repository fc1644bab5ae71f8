#include "decode/circulants.h"

#include <string.h>

#include "base/memory.h"

/// A row cannot write a column where it still has to read it, so a column alternates between
/// buffers. An odd number of rows needs a third, to end where it began.
enum { BUFFERS = 3 };

static size_t run_bytes(const RlCirculants *layout) {
    return (size_t)layout->matrix->z * layout->interleaver.value_bytes;
}

static size_t word_bytes(const RlCirculants *layout) {
    return layout->matrix->block_columns * run_bytes(layout);
}

/// With a frame in each lane nothing is rotated, so every column is updated where it is.
static void plan_in_place(RlCirculants *layout) {
    const RlMatrix *matrix = layout->matrix;
    enum { CACHE_BYTES = 1 << 18 };
    layout->passing.state.prefetches = layout->passing.message_bytes > CACHE_BYTES;
    layout->in = layout->rest = layout->out;
    for (uint32_t e = 0; e < rl_matrix_blocks(matrix); e++)
        layout->out[e] = matrix->blocks[e].column * layout->column_bytes;
}

/// Whether a column's beliefs are rotated from row to row, and cannot be updated in place.
static bool rotates(uint32_t z, const RlKernels *kernels, uint32_t frames) {
    return z > 1 || frames * kernels->value_bytes != kernels->vector_bytes;
}

/// One block column's buffer. A rotated one ends with a vector for the repeated lanes. A single
/// frame's columns are also rewritten one by one, so rl_copy_pieces() must not reach the next.
static uint32_t column_bytes_of(uint32_t z, const RlKernels *kernels, uint32_t frames) {
    const size_t run =
        rl_round_up((size_t)z * frames * kernels->value_bytes, kernels->vector_bytes);
    if (!rotates(z, kernels, frames))
        return (uint32_t)run;
    return (uint32_t)(run + RL_MAX(kernels->vector_bytes, frames == 1 ? sizeof(RlPiece) : 0));
}

static RlFootprint footprint_of(RlMatrixSize size, const RlKernels *kernels, uint32_t frames) {
    const bool rotated = rotates(size.z, kernels, frames);
    const uint32_t bytes = size.z * frames * kernels->value_bytes;
    const uint32_t vectors = (bytes + kernels->vector_bytes - 1) / kernels->vector_bytes;
    const size_t rest_bytes =
        rl_round_up((size_t)size.block_columns * column_bytes_of(size.z, kernels, frames),
                    (size_t)RL_INTERLEAVER_STEP * frames * kernels->value_bytes);
    return (RlFootprint){frames, vectors, (rotated ? BUFFERS : 1) * rest_bytes, rest_bytes};
}

size_t rl_circulants_bytes(RlMatrixSize size, const RlDecoderSettings *settings,
                           const RlKernels *kernels, uint32_t frames) {
    const RlFootprint footprint = footprint_of(size, kernels, frames);
    const size_t columns = (size_t)size.block_columns * size.z;
    size_t offsets = size.blocks;
    if (rotates(size.z, kernels, frames))
        offsets += 2 * size.blocks * footprint.vectors + 4 * (size_t)size.block_columns;
    const size_t separate = frames > 1 ? footprint.rest_bytes : 0;
    const size_t words = columns * ((frames + 1) * kernels->value_bytes + sizeof(RlBit));
    return rl_passing_bytes(size.blocks, settings, kernels, footprint) +
           offsets * sizeof(uint32_t) + separate + words;
}

RlCirculants rl_circulants_with_kernels(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                        const RlKernels *kernels, uint32_t frames) {
    const uint32_t columns = matrix->block_columns;
    const uint32_t bytes = matrix->z * frames * kernels->value_bytes;
    const bool rotated = rotates(matrix->z, kernels, frames);
    const RlFootprint footprint = footprint_of(rl_matrix_size(matrix), kernels, frames);
    const uint32_t vectors = footprint.vectors;
    const uint32_t column_bytes = column_bytes_of(matrix->z, kernels, frames);
    const size_t rest_bytes = footprint.rest_bytes;
    RlCirculants layout = {
        .matrix = matrix,
        .passing = rl_passing_create(matrix, settings, kernels, footprint),
        .active = {0, matrix->block_rows, matrix->block_rows},
        .out = RL_NEW(uint32_t, rl_matrix_blocks(matrix) + RL_EDGES_AHEAD),
        .column_bytes = column_bytes,
        .interleaver = {frames, kernels->value_bytes, rest_bytes / frames / kernels->value_bytes,
                        rl_round_up(rest_bytes / frames + sizeof(RlPiece), RL_ALIGNMENT) |
                            RL_ALIGNMENT},
        .word = RL_NEW(RlBit, rl_matrix_columns(matrix)),
    };
    RlKernelState *state = &layout.passing.state;
    layout.separate = frames == 1 ? state->beliefs : rl_allocate(frames, layout.interleaver.stride);
    layout.channel = rl_allocate(frames, word_bytes(&layout));
    layout.values = rl_allocate(1, word_bytes(&layout));
    state->last_lanes =
        UINT64_MAX >> (64 - (bytes - (vectors - 1) * kernels->vector_bytes) / kernels->value_bytes);
    if (rotated) {
        state->mirror = bytes;
        layout.in = RL_NEW(uint32_t, (size_t)rl_matrix_blocks(matrix) * vectors);
        layout.rest = RL_NEW(uint32_t, (size_t)rl_matrix_blocks(matrix) * vectors);
        layout.rotation = RL_NEW(uint32_t, columns);
        layout.visits = RL_NEW(uint32_t, 3 * (size_t)columns);
        rl_circulants_select_rows(&layout, layout.active);
    } else {
        plan_in_place(&layout);
    }
    state->in = layout.in;
    state->rest = layout.rest;
    state->out = layout.out;
    return layout;
}

RlCirculants rl_circulants_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                  RlSimd level, uint32_t frames) {
    return rl_circulants_with_kernels(matrix, settings, rl_kernels(settings->algorithm, level),
                                      frames);
}

void rl_circulants_release(RlCirculants *layout) {
    if (layout->separate != layout->passing.state.beliefs)
        free(layout->separate);
    rl_passing_release(&layout->passing);
    if (layout->in != layout->out) {
        free(layout->in);
        free(layout->rest);
    }
    free(layout->out);
    free(layout->rotation);
    free(layout->visits);
    free(layout->channel);
    free(layout->values);
    free(layout->word);
}

/// From a word in natural order to the buffers of some columns in a separate frame, and back.
RL_VECTORISED static void put_columns(RlCirculants *layout, uint32_t first, uint32_t end,
                                      const uint8_t *word, uint8_t *frame) {
    const size_t bytes = run_bytes(layout);
    const size_t column_bytes = layout->column_bytes / layout->interleaver.frames;
    const size_t mirrored = layout->passing.kernels->vector_bytes / layout->interleaver.frames;
    for (size_t column = first; column < end; column++) {
        const size_t rotation = (size_t)layout->rotation[column] * layout->interleaver.value_bytes;
        uint8_t *buffer = frame + column * column_bytes;
        rl_copy_pieces(buffer, word + column * bytes + rotation, bytes - rotation);
        rl_copy_pieces(buffer + bytes - rotation, word + column * bytes, rotation);
        rl_copy_pieces(buffer + bytes, buffer, RL_MIN(mirrored, bytes));
    }
}

RL_VECTORISED static void get_columns(const RlCirculants *layout, uint32_t first, uint32_t end,
                                      const uint8_t *frame, uint8_t *word) {
    const size_t bytes = run_bytes(layout);
    const size_t column_bytes = layout->column_bytes / layout->interleaver.frames;
    for (size_t column = first; column < end; column++) {
        const size_t rotation = (size_t)layout->rotation[column] * layout->interleaver.value_bytes;
        const uint8_t *buffer = frame + column * column_bytes;
        rl_copy_pieces(word + column * bytes, buffer + bytes - rotation, rotation);
        rl_copy_pieces(word + column * bytes + rotation, buffer, bytes - rotation);
    }
}

/// Which buffer the row that makes visit number `visit`, of `total`, writes to.
static uint32_t buffer_after(uint32_t visit, uint32_t total) {
    if (visit == 0 || visit == total)
        return 0;
    return visit % 2 == 1 ? 1 : visit + 1 == total ? 2 : 0;
}

/// Enters where each vector of a run is, for a reader that starts at `shift` in a buffer that
/// starts at `rotation`.
static void plan_run(const RlCirculants *layout, uint32_t *entry, uint32_t degree, uint32_t buffer,
                     uint32_t shift, uint32_t rotation) {
    const RlKernelState *state = &layout->passing.state;
    const uint32_t lane =
        shift < rotation ? shift + layout->matrix->z - rotation : shift - rotation;
    uint32_t at = lane * state->frames * layout->interleaver.value_bytes;
    for (uint32_t vector = 0; vector < state->vectors; vector++, entry += degree) {
        *entry = buffer + at;
        at += layout->passing.kernels->vector_bytes;
        at -= at < state->mirror ? 0 : state->mirror;
    }
}

static void plan_row(RlCirculants *layout, uint32_t row, const uint32_t *total, uint32_t *done,
                     uint32_t *last_shift) {
    const RlMatrix *matrix = layout->matrix;
    const uint32_t rest_bytes = (uint32_t)layout->passing.rest_bytes;
    const uint32_t degree = rl_row_degree(matrix, row);
    size_t entry = (size_t)matrix->row_start[row] * layout->passing.state.vectors;
    RL_FOR_ROW (block, matrix, row) {
        const uint32_t c = block->column;
        const uint32_t buffer = c * layout->column_bytes;
        plan_run(layout, layout->rest + entry, degree, buffer, block->shift, layout->rotation[c]);
        plan_run(layout, layout->in + entry++, degree,
                 buffer + buffer_after(done[c], total[c]) * rest_bytes, block->shift,
                 last_shift[c]);
        layout->out[block - matrix->blocks] =
            buffer + buffer_after(++done[c], total[c]) * rest_bytes;
        last_shift[c] = block->shift;
    }
}

void rl_circulants_select_rows(RlCirculants *layout, RlRowRange rows) {
    const RlMatrix *matrix = layout->matrix;
    layout->active = rows;
    if (!layout->rotation)
        return;
    uint32_t *total = layout->visits;
    uint32_t *done = total + matrix->block_columns;
    uint32_t *last_shift = done + matrix->block_columns;
    memset(total, 0, 2 * sizeof(uint32_t) * matrix->block_columns);
    for (uint32_t r = 0; r < rows.count; r++) {
        RL_FOR_ROW (block, matrix, (rows.first + r) % rows.wrap) {
            total[block->column]++;
            last_shift[block->column] = block->shift;
        }
    }
    for (uint32_t column = 0; column < matrix->block_columns; column++) {
        if (total[column] > 0 && layout->rotation[column] != last_shift[column]) {
            get_columns(layout, column, column + 1, layout->separate, layout->values);
            layout->rotation[column] = last_shift[column];
            put_columns(layout, column, column + 1, layout->values, layout->separate);
        }
    }
    for (uint32_t r = 0; r < rows.count; r++)
        plan_row(layout, (rows.first + r) % rows.wrap, total, done, last_shift);
}

void rl_circulants_load(RlCirculants *layout, unsigned frame, const float *llr) {
    const RlMatrix *matrix = layout->matrix;
    uint8_t *channel = layout->channel + frame * word_bytes(layout);
    uint8_t *separate = layout->separate + frame * layout->interleaver.stride;
    layout->passing.kernels->quantise(llr, rl_matrix_columns(matrix), channel);
    if (layout->rotation)
        put_columns(layout, 0, matrix->block_columns, channel, separate);
    else
        memcpy(separate, channel, word_bytes(layout));
    layout->fresh |= (uint64_t)1 << frame;
}

/// How many of the active rows come before the wrap.
static uint32_t rows_before_wrap(const RlCirculants *layout) {
    return RL_MIN(layout->active.count, layout->active.wrap - layout->active.first);
}

/// The first iteration of the fresh frames, if the kernels can clear their messages on the way.
static bool restart(RlCirculants *layout, uint64_t fresh) {
    const RlKernels *kernels = layout->passing.kernels;
    RlKernelState state = layout->passing.state;
    const uint32_t rows = layout->matrix->block_rows;
    if (!kernels->restart || !rl_is_default_rule(&state) || layout->active.first > 0 ||
        layout->active.count < rows)
        return false;
    _Alignas(RL_ALIGNMENT) uint8_t new_lanes[RL_ALIGNMENT];
    if (fresh != UINT64_MAX >> (64 - state.frames)) {
        rl_mark_frames(layout->interleaver, fresh, new_lanes);
        state.new_lanes = new_lanes;
    }
    kernels->restart(&state, 0, rows);
    return true;
}

void rl_circulants_iterate_once(RlCirculants *layout) {
    RlMessagePassing *passing = &layout->passing;
    const uint64_t fresh = layout->fresh;
    layout->fresh = 0;
    if (fresh && layout->interleaver.frames > 1)
        rl_interleave_frames(layout->interleaver, fresh, layout->separate, passing->state.beliefs);
    if (fresh && restart(layout, fresh))
        return;
    if (fresh)
        rl_passing_reset(passing, fresh);
    const uint32_t head = rows_before_wrap(layout);
    rl_passing_begin_iteration(passing);
    passing->kernels->update(&passing->state, layout->active.first, layout->active.first + head);
    if (head < layout->active.count)
        passing->kernels->update(&passing->state, 0, layout->active.count - head);
}

uint64_t rl_circulants_failing(const RlCirculants *layout, uint64_t frames) {
    const RlMessagePassing *passing = &layout->passing;
    const uint32_t head = rows_before_wrap(layout);
    const uint64_t failing = passing->kernels->check(&passing->state, layout->active.first,
                                                     layout->active.first + head, frames);
    return failing | passing->kernels->check(&passing->state, 0, layout->active.count - head,
                                             frames & ~failing);
}

bool rl_circulants_iterate(RlCirculants *layout, uint32_t limit, uint32_t *iterations) {
    for (uint32_t left = layout->active.count ? limit : 0; left > 0; left--) {
        rl_circulants_iterate_once(layout);
        ++*iterations;
        if (layout->after_iteration)
            layout->after_iteration(layout->watcher);
        if (layout->passing.settings.early_stop && !rl_circulants_failing(layout, 1))
            return true;
    }
    return !rl_circulants_failing(layout, 1);
}

void rl_circulants_unload(RlCirculants *layout, uint64_t frames) {
    if (layout->interleaver.frames > 1)
        rl_deinterleave_frames(layout->interleaver, frames, layout->passing.state.beliefs,
                               layout->separate);
}

/// An unloaded frame's beliefs, in the order of the columns.
static const uint8_t *frame_beliefs(RlCirculants *layout, unsigned frame) {
    const uint8_t *values = layout->separate + frame * layout->interleaver.stride;
    if (!layout->rotation)
        return values;
    get_columns(layout, 0, layout->matrix->block_columns, values, layout->values);
    return layout->values;
}

const RlBit *rl_circulants_decide(RlCirculants *layout, unsigned frame) {
    layout->passing.kernels->decide(frame_beliefs(layout, frame),
                                    layout->channel + frame * word_bytes(layout),
                                    rl_matrix_columns(layout->matrix), layout->word);
    return layout->word;
}

void rl_circulants_soft_output(RlCirculants *layout, unsigned frame, float *llr) {
    layout->passing.kernels->to_llrs(frame_beliefs(layout, frame),
                                     rl_matrix_columns(layout->matrix), llr);
}
