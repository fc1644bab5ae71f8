/// The decoder that works on as many frames as fill its vectors. A frame that finishes is replaced
/// between iterations, so a slow one holds up no other.
#include "base/memory.h"
#include "decode/circulants.h"
#include "decode/kind.h"

typedef struct {
    RlDecoder base;
    RlMatrix *expanded; ///< the matrix with z = 1, if that is what is laid out
    RlCirculants layout;
    uint64_t failing;
    uint32_t iterations[RL_MAX_LANES];
} Decoder;

static void load(RlDecoder *base, unsigned lane, const float *llr) {
    Decoder *decoder = (Decoder *)base;
    rl_circulants_load(&decoder->layout, lane, llr);
    decoder->iterations[lane] = 0;
}

static uint64_t advance(RlDecoder *base, uint64_t busy) {
    Decoder *decoder = (Decoder *)base;
    const RlDecoderSettings *settings = &decoder->layout.passing.settings;
    if (decoder->layout.matrix->block_rows == 0)
        return busy;
    rl_circulants_iterate_once(&decoder->layout);
    uint64_t exhausted = 0;
    for (unsigned lane = 0; lane < base->lanes; lane++)
        if (busy >> lane & 1 && ++decoder->iterations[lane] == settings->iterations)
            exhausted |= (uint64_t)1 << lane;
    const uint64_t checked = settings->early_stop ? busy : exhausted;
    decoder->failing = rl_circulants_failing(&decoder->layout, checked);
    const uint64_t finished = exhausted | (checked & ~decoder->failing);
    rl_circulants_unload(&decoder->layout, finished);
    return finished;
}

static RlDecision read_lane(RlDecoder *base, unsigned lane) {
    Decoder *decoder = (Decoder *)base;
    return (RlDecision){rl_circulants_decide(&decoder->layout, lane),
                        !(decoder->failing >> lane & 1), decoder->iterations[lane]};
}

static void soft_output(RlDecoder *base, unsigned lane, float *llr) {
    rl_circulants_soft_output(&((Decoder *)base)->layout, lane, llr);
}

static void destroy(RlDecoder *base) {
    Decoder *decoder = (Decoder *)base;
    rl_circulants_release(&decoder->layout);
    rl_matrix_destroy(decoder->expanded);
    free(decoder);
}

/// Interleaving takes time, so these are the fewest frames whose circulants fill four fifths of
/// their vectors, as far as the cache allows. Eight would cost more than sixteen, which are
/// transposed.
static uint32_t frames_for(RlMatrixSize size, const RlKernels *kernels) {
    enum { CACHE_BYTES = 1 << 19 };
    static const uint32_t CHOICES[] = {1, 2, 4, 16};
    const uint32_t lanes = kernels->vector_bytes / kernels->value_bytes;
    if (size.z == 1)
        return lanes;
    size_t choice = 0;
    for (; kernels->value_bytes == 1 && choice + 1 < RL_COUNT(CHOICES); choice++) {
        const size_t used = (size_t)size.z * CHOICES[choice];
        if (5 * used >= 4 * rl_round_up(used, lanes) ||
            size.blocks * size.z * CHOICES[choice + 1] > CACHE_BYTES)
            break;
    }
    return CHOICES[choice];
}

typedef struct {
    const RlKernels *kernels;
    uint32_t frames;
    bool expands; ///< it works on its own copy of the matrix, with z = 1
} Layout;

static Layout across_circulants(RlMatrixSize size, RlAlgorithm algorithm, RlSimd level) {
    const RlKernels *kernels = rl_kernels(algorithm, level);
    return (Layout){kernels, frames_for(size, kernels), false};
}

static Layout across_frames(RlMatrixSize size, RlAlgorithm algorithm, RlSimd level) {
    const RlKernels *kernels = rl_kernels(algorithm, level);
    return (Layout){kernels, frames_for(rl_expanded_size(size), kernels), size.z > 1};
}

static size_t layout_bytes(Layout layout, RlMatrixSize size, const RlDecoderSettings *settings) {
    if (layout.expands)
        size = rl_expanded_size(size);
    return sizeof(Decoder) + (layout.expands ? rl_matrix_bytes(size) : 0) +
           rl_circulants_bytes(size, settings, layout.kernels, layout.frames);
}

/// One frame, in vectors or in a single lane: whichever takes less memory.
static Layout compact(RlMatrixSize size, const RlDecoderSettings *settings, RlSimd level) {
    const Layout vectors = {rl_kernels(settings->algorithm, level), 1, false};
    const Layout single = {rl_single_lane_kernels(settings->algorithm), 1, size.z > 1};
    return layout_bytes(vectors, size, settings) < layout_bytes(single, size, settings) ? vectors
                                                                                        : single;
}

static RlDecoder *create(Layout layout, const RlMatrix *matrix, const RlDecoderSettings *settings) {
    static const RlDecoderKind KIND = {load, advance, read_lane, soft_output, destroy};
    Decoder *decoder = RL_NEW(Decoder, 1);
    decoder->base = (RlDecoder){.kind = &KIND,
                                .lanes = layout.frames,
                                .bytes = layout_bytes(layout, rl_matrix_size(matrix), settings)};
    if (layout.expands)
        matrix = decoder->expanded = rl_matrix_expand(matrix);
    decoder->layout = rl_circulants_with_kernels(matrix, settings, layout.kernels, layout.frames);
    return &decoder->base;
}

RlDecoder *rl_decoder_across_circulants(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                        RlSimd level) {
    return create(across_circulants(rl_matrix_size(matrix), settings->algorithm, level), matrix,
                  settings);
}

size_t rl_across_circulants_bytes(RlMatrixSize size, const RlDecoderSettings *settings,
                                  RlSimd level) {
    return layout_bytes(across_circulants(size, settings->algorithm, level), size, settings);
}

RlDecoder *rl_decoder_across_frames(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                    RlSimd level) {
    return create(across_frames(rl_matrix_size(matrix), settings->algorithm, level), matrix,
                  settings);
}

size_t rl_across_frames_bytes(RlMatrixSize size, const RlDecoderSettings *settings, RlSimd level) {
    return layout_bytes(across_frames(size, settings->algorithm, level), size, settings);
}

RlDecoder *rl_decoder_create_compact(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                     RlSimd level) {
    return create(compact(rl_matrix_size(matrix), settings, level), matrix, settings);
}

size_t rl_compact_decoder_bytes(RlMatrixSize size, const RlDecoderSettings *settings,
                                RlSimd level) {
    return layout_bytes(compact(size, settings, level), size, settings);
}
