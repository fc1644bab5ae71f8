#include "plan/operations/compress/protection.h"

#include <string.h>

#include "base/memory.h"
#include "decode/decoder.h"

/// A decoder that would take more memory holds one word at a time.
static const size_t LARGEST_FAST_DECODER = (size_t)64 << 20;

struct RlProtector {
    const RlProtection *protection;
    RlBit *description; ///< with its padding and its CRC
    RlBit *word;
    uint8_t *scratch;
    RlDecoder *decoder; ///< NULL until it is needed
    float *llr;
};

static uint32_t message_bits(const RlProtection *protection) {
    return protection->code ? protection->code->k : 1;
}

uint32_t rl_protection_word_bits(const RlProtection *protection) {
    return protection->code ? protection->code->sent.count : 1;
}

uint32_t rl_protection_words(const RlProtection *protection, size_t length) {
    return (uint32_t)((length + protection->crc.bits - 1) / message_bits(protection) + 1);
}

size_t rl_protection_room(const RlProtection *protection) {
    const size_t bits = (size_t)protection->most_words * message_bits(protection);
    return bits - RL_MIN(bits, protection->crc.bits);
}

RlProtector *rl_protector_create(const RlProtection *protection) {
    const RlCode *code = protection->code;
    RlProtector *protector = RL_NEW(RlProtector, 1);
    protector->protection = protection;
    protector->description = RL_NEW(RlBit, rl_protection_room(protection) + protection->crc.bits);
    if (code) {
        protector->word = RL_NEW(RlBit, code->n);
        protector->scratch = RL_NEW(uint8_t, rl_solver_scratch_size(code->encoder));
        protector->llr = RL_NEW(float, code->n);
    }
    return protector;
}

void rl_protector_destroy(RlProtector *protector) {
    if (!protector)
        return;
    rl_decoder_destroy(protector->decoder);
    free(protector->description);
    free(protector->word);
    free(protector->scratch);
    free(protector->llr);
    free(protector);
}

RlBit *rl_protector_description(RlProtector *protector) {
    return protector->description;
}

/// The interleaver puts bit i at i times this, modulo the length. Steps near the golden section
/// spread every run of bits evenly, for any length.
static uint64_t interleaver_step(uint32_t length) {
    for (uint32_t step = (uint32_t)(0.618 * length) + 1;; step++) {
        uint32_t divisor = length;
        for (uint32_t rest = step; rest > 0;) {
            const uint32_t next = divisor % rest;
            divisor = rest;
            rest = next;
        }
        if (divisor == 1)
            return step;
    }
}

static void interleave(RlBit *slot, uint32_t length) {
    RlBit *bits = rl_duplicate(slot, length, sizeof *slot);
    for (uint64_t i = 0, step = interleaver_step(length); i < length; i++)
        slot[i * step % length] = bits[i];
    free(bits);
}

/// The caller frees the result.
static float *deinterleaved(const float *slot, uint32_t length) {
    float *llr = RL_NEW(float, length);
    for (uint64_t i = 0, step = interleaver_step(length); i < length; i++)
        llr[i] = slot[i * step % length];
    return llr;
}

/// A stretch of a slot that holds the start of one word.
typedef struct {
    uint32_t first, length;
} Repeat;

/// What is left of a slot after whole copies of all its words, they share evenly.
static Repeat last_repeat(uint32_t slot_bits, uint32_t word_bits, uint32_t words, uint32_t index) {
    RL_REQUIRE(words > 0 && word_bits > 0);
    const uint64_t rest = slot_bits % (words * word_bits);
    const uint32_t from = (uint32_t)(rest * index / words);
    return (Repeat){slot_bits - (uint32_t)rest + from,
                    (uint32_t)(rest * (index + 1) / words) - from};
}

static void repeat_words(RlBit *slot, uint32_t slot_bits, uint32_t word_bits, uint32_t words) {
    const uint32_t once = words * word_bits;
    for (uint32_t first = once; first + once <= slot_bits; first += once)
        memcpy(slot + first, slot, once);
    for (uint32_t w = 0; slot_bits > once && w < words; w++) {
        const Repeat last = last_repeat(slot_bits, word_bits, words, w);
        memcpy(slot + last.first, slot + (size_t)w * word_bits, last.length);
    }
}

uint32_t rl_protector_encode(RlProtector *protector, size_t length, RlBit *slot) {
    const RlProtection *protection = protector->protection;
    const RlCode *code = protection->code;
    const size_t words =
        protection->slot_bits ? protection->most_words : rl_protection_words(protection, length);
    const size_t padded = words * message_bits(protection);
    memset(protector->description + length, 0, padded - length);
    rl_crc_append(&protection->crc, protector->description, padded);
    if (!code)
        memcpy(slot, protector->description, padded);
    for (size_t w = 0; code && w < words; w++) {
        rl_code_encode(code, protector->description + w * code->k, protector->word,
                       protector->scratch);
        rl_columns_gather(&code->sent, protector->word, slot + w * code->sent.count);
    }
    const uint32_t word_bits = rl_protection_word_bits(protection);
    const uint32_t total = RL_MAX((uint32_t)words * word_bits, protection->slot_bits);
    repeat_words(slot, total, word_bits, (uint32_t)words);
    if (protection->interleaves)
        interleave(slot, total);
    return total;
}

static RlDecoder *decoder_for(const RlMatrix *matrix, const RlDecoderSettings *settings,
                              bool erasures_only) {
    if (erasures_only)
        return rl_decoder_for_erasures(matrix, settings->inactivation);
    const size_t bytes = rl_decoder_estimate_bytes(RL_DECODER_FAST, rl_matrix_size(matrix),
                                                   settings, rl_simd_level());
    return (bytes > LARGEST_FAST_DECODER ? rl_decoder_create_compact
                                         : rl_decoder_create)(matrix, settings, rl_simd_level());
}

/// Adds up every copy of one word. The last may be cut short.
static void load_word(const RlProtector *protector, const float *llr, uint32_t length,
                      uint32_t words, uint32_t index) {
    const RlCode *code = protector->protection->code;
    const uint32_t bits = code->sent.count;
    memset(protector->llr, 0, code->n * sizeof(float));
    for (const RlRun *run = code->known.runs; run < code->known.runs + code->known.run_count; run++)
        for (uint32_t i = 0; i < run->length; i++)
            protector->llr[run->first + i] = RL_KNOWN_BIT_LLR;
    const uint32_t once = words * bits;
    for (uint32_t first = 0; first + once <= length; first += once)
        rl_columns_add_llrs(&code->sent, llr + first + (size_t)index * bits, protector->llr);
    const Repeat last = last_repeat(length, bits, words, index);
    RlColumns heard = rl_columns_slice(&code->sent, 0, last.length);
    rl_columns_add_llrs(&heard, llr + last.first, protector->llr);
    rl_columns_release(&heard);
    rl_decoder_load(protector->decoder, protector->llr,
                    protector->description + (size_t)index * code->k);
}

static void decode_words(const RlProtector *protector, const float *llr, uint32_t length,
                         uint32_t words) {
    RlDecoder *decoder = protector->decoder;
    for (uint32_t loaded = 0; loaded < words || rl_decoder_frames(decoder) > 0;) {
        while (loaded < words && rl_decoder_frames(decoder) < rl_decoder_lanes(decoder))
            load_word(protector, llr, length, words, loaded++);
        RlDecision decision;
        RlBit *message = rl_decoder_step(decoder, &decision);
        if (message)
            rl_columns_gather(&protector->protection->code->information, decision.word, message);
    }
}

static void decide_bits(const float *llr, uint32_t length, uint32_t count, RlBit *bits) {
    for (uint32_t i = 0; i < count; i++) {
        float sum = 0;
        for (uint32_t first = 0; first + count <= length; first += count)
            sum += llr[first + i];
        const Repeat last = last_repeat(length, 1, count, i);
        sum += last.length > 0 ? llr[last.first] : 0;
        bits[i] = sum == 0 ? RL_ERASED : sum < 0;
    }
}

size_t rl_protector_decode(RlProtector *protector, const float *llr, uint32_t length,
                           const RlDecoderSettings *settings, bool erasures_only) {
    const RlProtection *protection = protector->protection;
    const uint32_t words =
        RL_MIN(length / rl_protection_word_bits(protection), protection->most_words);
    const size_t padded = (size_t)words * message_bits(protection);
    if (padded <= protection->crc.bits)
        return 0;
    if (protection->code && !protector->decoder)
        protector->decoder = decoder_for(protection->code->matrix, settings, erasures_only);
    float *reordered = protection->interleaves ? deinterleaved(llr, length) : NULL;
    llr = reordered ? reordered : llr;
    if (protection->code)
        decode_words(protector, llr, length, words);
    else
        decide_bits(llr, length, words, protector->description);
    free(reordered);
    const bool has_arrived = !memchr(protector->description, RL_ERASED, padded) &&
                             rl_crc_holds(&protection->crc, protector->description, padded);
    return has_arrived ? padded - protection->crc.bits : 0;
}
