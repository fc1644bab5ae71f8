#include "decode/kind.h"

/// Below this, circulants leave more of a vector unused than moving frames in and out of lanes
/// costs.
enum { SMALLEST_CIRCULANT = 12 };

RlDecoder *rl_decoder_create(const RlMatrix *matrix, const RlDecoderSettings *settings,
                             RlSimd level) {
    return matrix->z >= SMALLEST_CIRCULANT ? rl_decoder_across_circulants(matrix, settings, level)
                                           : rl_decoder_across_frames(matrix, settings, level);
}

void rl_decoder_destroy(RlDecoder *decoder) {
    if (decoder)
        decoder->kind->destroy(decoder);
}

size_t rl_decoder_bytes(const RlDecoder *decoder) {
    return decoder->bytes;
}

size_t rl_decoder_estimate_bytes(RlDecoderType type, RlMatrixSize size,
                                 const RlDecoderSettings *settings, RlSimd level) {
    if (type == RL_DECODER_ERASURES)
        return rl_erasure_decoder_bytes(size);
    if (type == RL_DECODER_WINDOW)
        return rl_window_decoder_bytes(size, settings, level);
    if (type == RL_DECODER_COMPACT)
        return rl_compact_decoder_bytes(size, settings, level);
    return size.z >= SMALLEST_CIRCULANT ? rl_across_circulants_bytes(size, settings, level)
                                        : rl_across_frames_bytes(size, settings, level);
}

unsigned rl_decoder_lanes(const RlDecoder *decoder) {
    return decoder->lanes;
}

unsigned rl_decoder_frames(const RlDecoder *decoder) {
    return (unsigned)__builtin_popcountll(decoder->busy);
}

void rl_decoder_load(RlDecoder *decoder, const float *llr, void *tag) {
    RL_REQUIRE(rl_decoder_frames(decoder) < decoder->lanes);
    const unsigned lane = (unsigned)__builtin_ctzll(~decoder->busy);
    decoder->busy |= (uint64_t)1 << lane;
    decoder->tags[lane] = tag;
    decoder->returned = 0;
    decoder->kind->load(decoder, lane, llr);
}

void *rl_decoder_step(RlDecoder *decoder, RlDecision *decision) {
    // Nothing moves while a finished frame waits, so it comes out as it finished.
    if (!decoder->finished && decoder->busy)
        decoder->finished = decoder->kind->advance(decoder, decoder->busy);
    decoder->returned = decoder->finished & -decoder->finished;
    if (!decoder->returned)
        return NULL;
    const unsigned lane = (unsigned)__builtin_ctzll(decoder->returned);
    decoder->finished &= ~decoder->returned;
    decoder->busy &= ~decoder->returned;
    *decision = decoder->kind->read(decoder, lane);
    return decoder->tags[lane];
}

void rl_decoder_soft_output(RlDecoder *decoder, float *llr) {
    RL_REQUIRE(decoder->returned);
    decoder->kind->soft_output(decoder, (unsigned)__builtin_ctzll(decoder->returned), llr);
}
