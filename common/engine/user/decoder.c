#include "engine/user/decoder.h"

#include <string.h>

#include "base/memory.h"
#include "decode/kind.h"
#include "engine/task.h"
#include "engine/user/word.h"

/// Frames take rows in the order in which they are loaded, whatever their lanes.
typedef struct {
    RlDecoder base;
    RlUserFunctions *user;
    uint32_t node;
    RelaylabMatrix h;
    uint64_t h_hash;
    unsigned loaded;
    unsigned row_of[RL_MAX_LANES];
    uint64_t frames[RL_MAX_LANES];
    uint32_t iterations[RL_MAX_LANES];
    float *llrs;
    RlBit *bits;
} UserDecoder;

static UserDecoder *own(RlDecoder *decoder) {
    return RL_CONTAINER_OF(decoder, UserDecoder, base);
}

static void load(RlDecoder *base, unsigned lane, const float *llr) {
    UserDecoder *decoder = own(base);
    const unsigned row = decoder->row_of[lane] = decoder->loaded++;
    decoder->frames[row] = ((const RlTask *)base->tags[lane])->frame.number;
    memcpy(decoder->llrs + row * decoder->h.columns, llr, decoder->h.columns * sizeof *llr);
}

static uint64_t advance(RlDecoder *base, uint64_t busy) {
    UserDecoder *decoder = own(base);
    RlUserFunctions *user = decoder->user;
    const RelaylabFunction *function = &user->decoders[decoder->node];
    const char *name = user->plan->network.nodes[decoder->node].name;
    const size_t values = decoder->loaded * decoder->h.columns;
    RelaylabDecoderBatch batch = {.node = name,
                                  .count = decoder->loaded,
                                  .frames = decoder->frames,
                                  .h = &decoder->h,
                                  .h_hash = decoder->h_hash,
                                  .llrs = decoder->llrs,
                                  .bits = memset(decoder->bits, 0, values),
                                  .iterations = decoder->iterations};
    memset(decoder->iterations, 0, sizeof decoder->iterations);
    if (!user->has_failed && function->decoder(function->context, &batch) != 0)
        rl_user_fail(user, "the decoder of '%s' failed", name);
    if (!rl_are_bits(decoder->bits, values))
        rl_user_fail(user, "the decoder of '%s' gave a bit that is neither 0 nor 1", name);
    if (user->has_failed)
        memset(decoder->bits, 0, values);
    decoder->loaded = 0;
    return busy;
}

static RlDecision read_decision(RlDecoder *base, unsigned lane) {
    const UserDecoder *decoder = own(base);
    const RelaylabMatrix *h = &decoder->h;
    const RlBit *word = decoder->bits + decoder->row_of[lane] * h->columns;
    RlBit parity = 0;
    for (size_t row = 0; row < h->rows && !parity; row++)
        for (uint32_t i = h->row_starts[row]; i < h->row_starts[row + 1]; i++)
            parity ^= word[h->indices[i]];
    return (RlDecision){word, !parity, decoder->iterations[decoder->row_of[lane]]};
}

static void soft_output(RlDecoder *base, unsigned lane, float *llr) {
    const UserDecoder *decoder = own(base);
    const RlBit *word = decoder->bits + decoder->row_of[lane] * decoder->h.columns;
    for (size_t i = 0; i < decoder->h.columns; i++)
        llr[i] = word[i] ? -RL_KNOWN_BIT_LLR : RL_KNOWN_BIT_LLR;
}

static void destroy(RlDecoder *base) {
    UserDecoder *decoder = own(base);
    rl_sparse_rows_release(&decoder->h);
    free(decoder->llrs);
    free(decoder->bits);
    free(decoder);
}

RlDecoder *rl_user_decoder_create(RlUserFunctions *user, uint32_t node, const RlMatrix *matrix) {
    static const RlDecoderKind KIND = {load, advance, read_decision, soft_output, destroy};
    const size_t columns = rl_matrix_columns(matrix);
    const unsigned lanes = RL_MIN(RL_MAX_LANES, rl_user_batch_size(columns));
    UserDecoder *decoder = RL_NEW(UserDecoder, 1);
    *decoder = (UserDecoder){
        .base = {.kind = &KIND, .lanes = lanes, .bytes = lanes * columns * (sizeof(float) + 1)},
        .user = user,
        .node = node,
        .h = rl_sparse_rows_create(matrix),
        .h_hash = rl_matrix_hash(matrix),
        .llrs = RL_NEW(float, lanes *columns),
        .bits = RL_NEW(RlBit, lanes * columns)};
    return &decoder->base;
}
