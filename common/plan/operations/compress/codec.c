#include "plan/operations/compress/codec.h"

#include <string.h>

#include "base/memory.h"
#include "decode/inactivation.h"
#include "plan/operations/compress/nested.h"
#include "plan/operations/compress/syndrome.h"

/// Of the two methods' parts and the two roles', only those in use are there.
struct RlCompressCodec {
    const RlCompressSettings *settings;
    const RlCode *code;
    RlNestedCode nested;
    RlMatrix *binning; ///< of the syndrome method
    RlBit *heard;      ///< the node's own copy of the source's slot
    RlBit *message;    ///< the relay's
    size_t capacity;

    RlNestedEncoder *quantiser;
    RlRestorer *restorer;
    RlSyndromeSolver *syndrome_solver;
    RlInactivator *decoder; ///< of the source's code
    RlBit *word;
    float *biases; ///< of `heard`
};

static void draw_codes(RlCompressCodec *codec, uint32_t point) {
    const RlCode *code = codec->code;
    RlRelayCodes codes = rl_relay_codes(codec->settings, point, code->sent.count);
    if (codec->settings->method == RL_NESTED) {
        codec->nested =
            rl_nested_code_draw(&codes.ldgm, &codes.binning, code->sent.count, code->hash);
        codec->capacity = rl_nested_capacity(&codec->nested);
    } else {
        codec->binning = rl_syndrome_code_draw(&codes.binning, code->sent.count, code->hash);
        codec->capacity = rl_syndrome_capacity(codec->binning);
    }
    rl_relay_codes_release(&codes);
}

RlCompressCodec *rl_compress_codec_create(const RlCompressSettings *settings, const RlCode *code,
                                          uint32_t point, bool for_destination) {
    RlCompressCodec *codec = RL_NEW(RlCompressCodec, 1);
    *codec = (RlCompressCodec){.settings = settings, .code = code};
    draw_codes(codec, point);
    codec->heard = RL_NEW(RlBit, code->sent.count);
    codec->message = RL_NEW(RlBit, codec->capacity);
    const bool nested = settings->method == RL_NESTED;
    if (for_destination) {
        codec->decoder = rl_inactivator_create(code->matrix);
        codec->word = RL_NEW(RlBit, code->n);
        codec->biases = RL_NEW(float, code->sent.count);
    }
    if (for_destination && nested)
        codec->restorer = rl_restorer_create(&codec->nested, settings->iterations);
    else if (for_destination)
        codec->syndrome_solver = rl_syndrome_solver_create(codec->binning, code);
    else if (nested)
        codec->quantiser = rl_nested_encoder_create(&codec->nested);
    return codec;
}

void rl_compress_codec_destroy(RlCompressCodec *codec) {
    if (!codec)
        return;
    rl_nested_encoder_destroy(codec->quantiser);
    rl_restorer_destroy(codec->restorer);
    rl_syndrome_solver_destroy(codec->syndrome_solver);
    rl_inactivator_destroy(codec->decoder);
    rl_nested_code_release(&codec->nested);
    rl_matrix_destroy(codec->binning);
    free(codec->heard);
    free(codec->message);
    free(codec->word);
    free(codec->biases);
    free(codec);
}

/// The relay's description, or else the source's word. Its length is 0 if it was not heard.
static RlInput find_input(const RlWork *work, bool description) {
    for (uint32_t i = 0; i < work->input_count; i++)
        if ((work->inputs[i].transmission == work->transmission) == description)
            return work->inputs[i];
    return (RlInput){0};
}

static void hear_source(const RlCompressCodec *codec, const RlWork *work) {
    const uint32_t symbols = codec->code->sent.count;
    const RlInput source = find_input(work, false);
    memset(codec->heard, RL_ERASED, symbols);
    rl_erased_word(source.llr, RL_MIN(source.length, symbols), codec->heard);
}

static RlStream dither_of(const RlWork *work) {
    return (RlStream){rl_random_key(work->plan->seed, "dither"), work->frame.number,
                      work->frame.attempt};
}

void rl_compress_codec_compress(RlCompressCodec *codec, const RlWork *work, RlSignal *signal) {
    hear_source(codec, work);
    const size_t length =
        codec->settings->method == RL_NESTED
            ? rl_nested_compress(codec->quantiser, dither_of(work), codec->heard, codec->message)
            : rl_syndrome_compress(codec->binning, codec->heard, codec->message);
    if (length > work->transmission->capacity)
        return;
    memcpy(signal->bits, codec->message, length);
    signal->format = rl_format_of_bits((uint32_t)length);
}

/// Fills the word's erased bits from a copy of the source's slot.
static void merge(const RlColumns *sent, const RlBit *slot, RlBit *word) {
    for (const RlRun *run = sent->runs; run < sent->runs + sent->run_count; run++) {
        RlBit *bits = word + run->first;
        for (uint32_t i = 0; i < run->length; i++)
            bits[i] = RL_MIN(bits[i], slot[i]);
        slot += run->length;
    }
}

static void load_own_word(const RlCompressCodec *codec) {
    const RlCode *code = codec->code;
    memset(codec->word, RL_ERASED, code->n);
    for (size_t r = 0; r < code->known.run_count; r++)
        memset(codec->word + code->known.runs[r].first, 0, code->known.runs[r].length);
    merge(&code->sent, codec->heard, codec->word);
}

static RlErasureOutcome decode_word(const RlCompressCodec *codec, const RlWork *work) {
    return rl_inactivator_decode(codec->decoder, work->decoder->inactivation, NULL, codec->word);
}

/// Whether a copy of the source's slot differs from the word in a bit that both have.
static bool contradicts(const RlColumns *sent, const RlBit *slot, const RlBit *word) {
    for (const RlRun *run = sent->runs; run < sent->runs + sent->run_count; run++)
        for (uint32_t i = 0; i < run->length; i++)
            if ((word[run->first + i] ^ *slot++) == 1)
                return true;
    return false;
}

/// Belief propagation may settle on a wrong word, so `relayed` only ever adds to what the
/// destination can work out alone. Returns whether the checks hold.
static bool decode_with_doubtful(const RlCompressCodec *codec, const RlWork *work,
                                 const RlBit *relayed) {
    const RlColumns *sent = &codec->code->sent;
    // Both words come first, since one alone is slow to fail. A code word that has all the
    // destination's own bits is the one that those would give, if they give any.
    load_own_word(codec);
    if (relayed && !contradicts(sent, relayed, codec->word)) {
        merge(sent, relayed, codec->word);
        if (decode_word(codec, work).checks_hold)
            return true;
        load_own_word(codec);
    }
    const bool checks_hold = decode_word(codec, work).checks_hold;
    if (!relayed || contradicts(sent, relayed, codec->word))
        return checks_hold;
    merge(sent, relayed, codec->word);
    return decode_word(codec, work).checks_hold;
}

static void decode_nested(const RlCompressCodec *codec, const RlWork *work, size_t length,
                          RlDecoded *decoded) {
    static const float BIASES[] = {[0] = 1, [1] = -1, [RL_ERASED] = 0};
    for (uint32_t i = 0; i < codec->code->sent.count; i++)
        codec->biases[i] = BIASES[codec->heard[i]];
    const RlNestedFrame frame = {codec->message, length, codec->biases, dither_of(work),
                                 codec->settings->relay_link[work->frame.point].probability};
    const RlBit *relayed = rl_nested_restore(codec->restorer, frame, &decoded->iterations);
    decoded->accepted = decode_with_doubtful(codec, work, relayed);
}

static void decode_syndrome(const RlCompressCodec *codec, const RlWork *work, size_t length,
                            RlDecoded *decoded) {
    // One after the other the two systems take half the time, and that nearly always suffices.
    const bool eliminates = work->decoder->inactivation;
    const RlBit *relayed = rl_syndrome_restore(codec->syndrome_solver, eliminates, codec->message,
                                               length, codec->heard);
    load_own_word(codec);
    merge(&codec->code->sent, relayed, codec->word);
    RlErasureOutcome outcome = decode_word(codec, work);
    rl_syndrome_join(codec->syndrome_solver, eliminates, codec->word, &outcome);
    decoded->accepted = outcome.checks_hold;
    decoded->iterations = outcome.rounds;
}

void rl_compress_codec_decode(RlCompressCodec *codec, const RlWork *work, RlDecoded *decoded) {
    const RlInput description = find_input(work, true);
    const size_t length = RL_MIN(description.length, codec->capacity);
    rl_erased_word(description.llr, length, codec->message);
    hear_source(codec, work);
    if (codec->settings->method == RL_NESTED)
        decode_nested(codec, work, length, decoded);
    else
        decode_syndrome(codec, work, length, decoded);
    rl_columns_gather(&codec->code->information, codec->word, decoded->message);
}
