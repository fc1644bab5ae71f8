/// The decoder for a node whose links are all erasure links or ideal.
#include "base/memory.h"
#include "decode/inactivation.h"
#include "decode/kind.h"

typedef struct {
    RlDecoder base;
    RlInactivator *solver;
    bool eliminates;
    RlBit *word;
    uint32_t columns;
    RlErasureOutcome outcome;
} Decoder;

static void load(RlDecoder *base, unsigned lane, const float *llr) {
    (void)lane;
    const Decoder *decoder = (Decoder *)base;
    rl_erased_word(llr, decoder->columns, decoder->word);
}

static uint64_t advance(RlDecoder *base, uint64_t busy) {
    Decoder *decoder = (Decoder *)base;
    decoder->outcome =
        rl_inactivator_decode(decoder->solver, decoder->eliminates, NULL, decoder->word);
    return busy;
}

static RlDecision read_lane(RlDecoder *base, unsigned lane) {
    (void)lane;
    const Decoder *decoder = (Decoder *)base;
    return (RlDecision){decoder->word, decoder->outcome.checks_hold, decoder->outcome.rounds};
}

static void soft_output(RlDecoder *base, unsigned lane, float *llr) {
    (void)lane;
    const Decoder *decoder = (Decoder *)base;
    static const float SIGNS[] = {[0] = 1, [1] = -1, [RL_ERASED] = 0};
    for (uint32_t column = 0; column < decoder->columns; column++)
        llr[column] = SIGNS[decoder->word[column]] * RL_KNOWN_BIT_LLR;
}

static void destroy(RlDecoder *base) {
    Decoder *decoder = (Decoder *)base;
    rl_inactivator_destroy(decoder->solver);
    free(decoder->word);
    free(decoder);
}

/// The matrix by rows and by columns, and the tables of peeling and inactivation. The dense system
/// of an elimination is allocated for each word, and is not counted.
size_t rl_erasure_decoder_bytes(RlMatrixSize size) {
    enum { ROW_BYTES = 57, COLUMN_BYTES = 41, INACTIVE_BIT_BYTES = 36 };
    const RlMatrixSize bits = rl_expanded_size(size);
    return sizeof(Decoder) + 2 * bits.blocks * sizeof(RlBlock) +
           (size_t)bits.block_rows * ROW_BYTES + (size_t)bits.block_columns * COLUMN_BYTES +
           (size_t)RL_MIN(bits.block_columns, RL_MAX_GUESSES) * INACTIVE_BIT_BYTES;
}

RlDecoder *rl_decoder_for_erasures(const RlMatrix *matrix, bool inactivation) {
    static const RlDecoderKind KIND = {load, advance, read_lane, soft_output, destroy};
    const uint32_t columns = rl_matrix_columns(matrix);
    Decoder *decoder = RL_NEW(Decoder, 1);
    *decoder = (Decoder){.base = {.kind = &KIND,
                                  .lanes = 1,
                                  .bytes = rl_erasure_decoder_bytes(rl_matrix_size(matrix))},
                         .solver = rl_inactivator_create(matrix),
                         .eliminates = inactivation,
                         .word = RL_NEW(RlBit, columns),
                         .columns = columns};
    return &decoder->base;
}
