/// The decoder that slides a window over one frame at a time.
#include "base/memory.h"
#include "decode/kind.h"
#include "decode/window.h"

typedef struct {
    RlDecoder base;
    RlCirculants frame;
    RlWindowOrder order;
    RlDecision decision;
} Decoder;

static void load(RlDecoder *base, unsigned lane, const float *llr) {
    rl_circulants_load(&((Decoder *)base)->frame, lane, llr);
}

static uint64_t advance(RlDecoder *base, uint64_t busy) {
    Decoder *decoder = (Decoder *)base;
    decoder->decision.iterations = 0;
    decoder->decision.checks_hold =
        rl_window_decode(&decoder->frame, &decoder->order, &decoder->decision.iterations);
    return busy;
}

static RlDecision read_lane(RlDecoder *base, unsigned lane) {
    Decoder *decoder = (Decoder *)base;
    decoder->decision.word = rl_circulants_decide(&decoder->frame, lane);
    return decoder->decision;
}

static void soft_output(RlDecoder *base, unsigned lane, float *llr) {
    rl_circulants_soft_output(&((Decoder *)base)->frame, lane, llr);
}

static void destroy(RlDecoder *base) {
    rl_circulants_release(&((Decoder *)base)->frame);
    rl_window_order_release(&((Decoder *)base)->order);
    free(base);
}

size_t rl_window_decoder_bytes(RlMatrixSize size, const RlDecoderSettings *settings, RlSimd level) {
    return sizeof(Decoder) + rl_matrix_bytes(size) +
           rl_circulants_bytes(size, settings, rl_kernels(settings->algorithm, level), 1);
}

RlDecoder *rl_decoder_with_window(const RlMatrix *matrix, const RlDecoderSettings *settings,
                                  RlChain chain, RlSimd level) {
    static const RlDecoderKind KIND = {load, advance, read_lane, soft_output, destroy};
    Decoder *decoder = RL_NEW(Decoder, 1);
    decoder->base =
        (RlDecoder){.kind = &KIND,
                    .lanes = 1,
                    .bytes = rl_window_decoder_bytes(rl_matrix_size(matrix), settings, level)};
    decoder->order = rl_window_order_create(matrix, chain);
    decoder->frame = rl_circulants_create(decoder->order.matrix, settings, level, 1);
    return &decoder->base;
}
