#include "scheme/compress/bench.h"

#include <string.h>

#include "base/memory.h"
#include "decode/inactivation.h"
#include "scheme/compress/nested.h"
#include "scheme/compress/syndrome.h"

enum { SOURCE_SLOT, RELAY_SLOT };

/// Of the two methods' parts and the two roles', only those in use are there.
struct RlCompressBench {
    const RlCompressSettings *settings;
    const RlCode *code;
    RlNestedCode nested;
    RlMatrix *binning; ///< of the syndrome method
    RlBit *heard;      ///< the node's own copy of the source's slot
    RlBit *message;    ///< the relay's
    size_t capacity;

    RlQuantiser *quantiser;
    RlRestorer *restorer;
    RlSyndromeSolver *syndrome_solver;
    RlInactivator *decoder; ///< of the source's code
    RlBit *word;
};

static void draw_codes(RlCompressBench *bench, uint32_t point) {
    const RlCode *code = bench->code;
    RlRelayCodes codes = rl_relay_codes(bench->settings, point, code->sent.count);
    if (bench->settings->method == RL_NESTED) {
        bench->nested =
            rl_nested_code_draw(&codes.ldgm, &codes.binning, code->sent.count, code->hash);
        bench->capacity = rl_nested_capacity(&bench->nested);
    } else {
        bench->binning = rl_syndrome_code_draw(&codes.binning, code->sent.count, code->hash);
        bench->capacity = rl_syndrome_capacity(bench->binning);
    }
    rl_relay_codes_release(&codes);
}

RlCompressBench *rl_compress_bench_create(const RlCompressSettings *settings, const RlCode *code,
                                          uint32_t point, bool for_destination) {
    RlCompressBench *bench = RL_NEW(RlCompressBench, 1);
    *bench = (RlCompressBench){.settings = settings, .code = code};
    draw_codes(bench, point);
    bench->heard = RL_NEW(RlBit, code->sent.count);
    bench->message = RL_NEW(RlBit, bench->capacity);
    const bool nested = settings->method == RL_NESTED;
    if (for_destination) {
        bench->decoder = rl_inactivator_create(code->matrix);
        bench->word = RL_NEW(RlBit, code->n);
    }
    if (for_destination && nested)
        bench->restorer = rl_restorer_create(&bench->nested, settings->iterations);
    else if (for_destination)
        bench->syndrome_solver = rl_syndrome_solver_create(bench->binning, code);
    else if (nested)
        bench->quantiser = rl_quantiser_create(&bench->nested);
    return bench;
}

void rl_compress_bench_destroy(RlCompressBench *bench) {
    if (!bench)
        return;
    rl_quantiser_destroy(bench->quantiser);
    rl_restorer_destroy(bench->restorer);
    rl_syndrome_solver_destroy(bench->syndrome_solver);
    rl_inactivator_destroy(bench->decoder);
    rl_nested_code_release(&bench->nested);
    rl_matrix_destroy(bench->binning);
    free(bench->heard);
    free(bench->message);
    free(bench->word);
    free(bench);
}

static void hear_source(const RlCompressBench *bench, const RlWork *work) {
    const uint32_t symbols = bench->code->sent.count;
    memset(bench->heard, RL_ERASED, symbols);
    rl_erased_word(work->llr[SOURCE_SLOT], RL_MIN(work->length[SOURCE_SLOT], symbols),
                   bench->heard);
}

static RlStream dither_of(const RlWork *work) {
    return (RlStream){rl_random_key(work->scheme->seed, "dither"), work->frame.number,
                      work->frame.attempt};
}

void rl_compress_bench_relay(RlCompressBench *bench, const RlWork *work, RlSignal *signal) {
    hear_source(bench, work);
    const size_t length =
        bench->settings->method == RL_NESTED
            ? rl_nested_compress(bench->quantiser, dither_of(work), bench->heard, bench->message)
            : rl_syndrome_compress(bench->binning, bench->heard, bench->message);
    if (length > work->scheme->slot_capacity[RELAY_SLOT])
        return;
    memcpy(signal->bits, bench->message, length);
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

static void load_own_word(const RlCompressBench *bench) {
    const RlCode *code = bench->code;
    memset(bench->word, RL_ERASED, code->n);
    for (size_t r = 0; r < code->known.run_count; r++)
        memset(bench->word + code->known.runs[r].first, 0, code->known.runs[r].length);
    merge(&code->sent, bench->heard, bench->word);
}

static RlErasureOutcome decode_word(const RlCompressBench *bench, const RlWork *work) {
    return rl_inactivator_decode(bench->decoder, work->decoder->inactivation, NULL, bench->word);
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
static bool decode_with_doubtful(const RlCompressBench *bench, const RlWork *work,
                                 const RlBit *relayed) {
    const RlColumns *sent = &bench->code->sent;
    // Both words come first, since one alone is slow to fail. A code word that has all the
    // destination's own bits is the one that those would give, if they give any.
    load_own_word(bench);
    if (relayed && !contradicts(sent, relayed, bench->word)) {
        merge(sent, relayed, bench->word);
        if (decode_word(bench, work).checks_hold)
            return true;
        load_own_word(bench);
    }
    const bool checks_hold = decode_word(bench, work).checks_hold;
    if (!relayed || contradicts(sent, relayed, bench->word))
        return checks_hold;
    merge(sent, relayed, bench->word);
    return decode_word(bench, work).checks_hold;
}

static void decode_nested(const RlCompressBench *bench, const RlWork *work, size_t length,
                          RlDelivery *delivery) {
    const RlNestedFrame frame = {bench->message, length, bench->heard, dither_of(work),
                                 bench->settings->relay_link[work->frame.point].probability};
    const RlBit *relayed = rl_nested_restore(bench->restorer, frame, &delivery->iterations);
    delivery->accepted = decode_with_doubtful(bench, work, relayed);
}

static void decode_syndrome(const RlCompressBench *bench, const RlWork *work, size_t length,
                            RlDelivery *delivery) {
    // One after the other the two systems take half the time, and that nearly always suffices.
    const bool eliminates = work->decoder->inactivation;
    const RlBit *relayed = rl_syndrome_restore(bench->syndrome_solver, eliminates, bench->message,
                                               length, bench->heard);
    load_own_word(bench);
    merge(&bench->code->sent, relayed, bench->word);
    RlErasureOutcome outcome = decode_word(bench, work);
    rl_syndrome_join(bench->syndrome_solver, eliminates, bench->word, &outcome);
    delivery->accepted = outcome.checks_hold;
    delivery->iterations = outcome.rounds;
}

void rl_compress_bench_decode(RlCompressBench *bench, const RlWork *work, RlDelivery *delivery) {
    const size_t length = RL_MIN(work->length[RELAY_SLOT], bench->capacity);
    rl_erased_word(work->llr[RELAY_SLOT], length, bench->message);
    hear_source(bench, work);
    if (bench->settings->method == RL_NESTED)
        decode_nested(bench, work, length, delivery);
    else
        decode_syndrome(bench, work, length, delivery);
    rl_columns_gather(&bench->code->information, bench->word, delivery->message);
}
