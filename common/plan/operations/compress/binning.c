#include "plan/operations/compress/binning.h"

#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "code/nr/rate_matcher.h"
#include "code/nr/segmentation.h"
#include "decode/decoder.h"

/// The first four rows of the larger 5G graph make a syndrome of 1/12 of the word.
enum { LOWEST_STEP = 13 };
enum { ITERATIONS = 100, LONGEST_BLOCK = 16384 };

/// After a failure, smaller beliefs than this are rounding errors as often as not.
static const float LEAST_BELIEF = 1;

/// A long word is cut into blocks, of which the last is filled up with zeros.
struct RlBinning {
    RlCode *code;
    uint32_t count, blocks;
    /// The word's bit at each place of the blocks. It is random, since a code's columns are not
    /// alike, and the receiver may know one end of the word far better than the other.
    uint32_t *order;
    uint32_t *columns;     ///< for each place in a block
    uint32_t *checked;     ///< the places that hold no information bit
    uint32_t block_checks; ///< how many those are

    RlBit *word, *message, *block;
    uint8_t *scratch;
    RlDecoder *decoder; ///< NULL until it is needed
    float *llr;
};

uint32_t rl_binning_step(double equivocation, uint32_t count) {
    // From simulation: the graphs' distance from capacity, and the spread of a block's information.
    const double h = RL_MAX(0, RL_MIN(equivocation, 1));
    const double deviation = sqrt(h * (1 - h) / RL_MIN(count, LONGEST_BLOCK));
    const double rate = h + 0.045 - 0.025 * h + 7 * deviation;
    return RL_MAX((uint32_t)ceil(rate * RL_BINNING_STEPS), LOWEST_STEP);
}

static void find_places(RlBinning *binning) {
    const RlCode *code = binning->code;
    binning->columns = RL_NEW(uint32_t, code->sent.count);
    binning->checked = RL_NEW(uint32_t, code->sent.count);
    bool *is_information = RL_NEW(bool, code->n);
    rl_columns_mark(&code->information, is_information, true);
    uint32_t place = 0;
    for (const RlRun *run = code->sent.runs; run < code->sent.runs + code->sent.run_count; run++) {
        for (uint32_t column = run->first; column < run->first + run->length; column++, place++) {
            binning->columns[place] = column;
            if (!is_information[column])
                binning->checked[binning->block_checks++] = place;
            is_information[column] = false; // a repeat is checked
        }
    }
    free(is_information);
}

/// Takes the code over.
static RlBinning *create(RlCode *code, uint32_t count) {
    RlBinning *binning = RL_NEW(RlBinning, 1);
    *binning = (RlBinning){.code = code,
                           .count = count,
                           .blocks = (count - 1) / code->sent.count + 1,
                           .word = RL_NEW(RlBit, code->n),
                           .message = RL_NEW(RlBit, code->k),
                           .block = RL_NEW(RlBit, code->sent.count),
                           .scratch = RL_NEW(uint8_t, rl_solver_scratch_size(code->encoder))};
    find_places(binning);
    binning->order = RL_NEW(uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        binning->order[i] = i;
    RlDraws draws = rl_draws_for(count, "order of a binned word");
    rl_draw_shuffle(&draws, binning->order, count);
    return binning;
}

RlBinning *rl_binning_of_code(RlCode *code) {
    return create(rl_code_share(code), code->sent.count);
}

RlBinning *rl_binning_at_step(uint32_t count, uint32_t step) {
    const double rate = 1 - (double)step / RL_BINNING_STEPS;
    const uint32_t graph = rl_nr_choose_graph((uint32_t)(rate * count), rate);
    const uint32_t blocks = (uint32_t)(rate * count / rl_nr_largest_block(graph)) + 1;
    const uint32_t length = (count - 1) / blocks + 1;
    const uint32_t k = RL_MIN((uint32_t)(rate * length), rl_nr_largest_block(graph));
    // A decoder cannot start unless the rows that hold the punctured columns are all there.
    const uint32_t fewest_checks =
        RL_NR_PUNCTURED_COLUMNS * rl_nr_layout_of_block(graph, k, length).z;
    if (k <= fewest_checks || length <= 2 * fewest_checks)
        return NULL;
    const RlNrLayout layout =
        rl_nr_layout_of_block(graph, RL_MIN(k, length - fewest_checks), length);
    RlBlueprint blueprint = rl_nr_block_blueprint(&layout);
    blueprint.sent = rl_nr_match_rate(&layout, 0, 1);

    // The punctured columns are not in the word, so the first parity columns take their place.
    const uint32_t punctured = RL_NR_PUNCTURED_COLUMNS * layout.z;
    const uint32_t parity = layout.graph->message_columns * layout.z + punctured;
    rl_columns_release(&blueprint.information);
    rl_columns_add(&blueprint.parity_hint, 0, punctured);
    rl_columns_add(&blueprint.parity_hint, parity, rl_nr_block_columns(&layout) - parity);
    RlCode *code = rl_code_create(&blueprint, (RlPlace){0}, &(RlError){0});
    return code ? create(code, count) : NULL;
}

void rl_binning_destroy(RlBinning *binning) {
    if (!binning)
        return;
    rl_decoder_destroy(binning->decoder);
    rl_code_destroy(binning->code);
    free(binning->order);
    free(binning->columns);
    free(binning->checked);
    free(binning->word);
    free(binning->message);
    free(binning->block);
    free(binning->scratch);
    free(binning->llr);
    free(binning);
}

uint32_t rl_binning_checks(const RlBinning *binning) {
    return binning->blocks * binning->block_checks;
}

/// The bits of the word that are in the block that starts at `first`.
static uint32_t bits_from(const RlBinning *binning, uint32_t first) {
    return RL_MIN(binning->code->sent.count, binning->count - first);
}

void rl_binning_encode(RlBinning *binning, const RlBit *word, RlBit *syndrome) {
    const RlCode *code = binning->code;
    for (uint32_t first = 0; first < binning->count; first += code->sent.count) {
        memset(binning->block, 0, code->sent.count);
        for (uint32_t place = bits_from(binning, first); place-- > 0;)
            binning->block[place] = word[binning->order[first + place]];
        memset(binning->word, 0, code->n);
        for (uint32_t place = code->sent.count; place-- > 0;)
            binning->word[binning->columns[place]] = binning->block[place];
        rl_columns_gather(&code->information, binning->word, binning->message);
        rl_code_encode(code, binning->message, binning->word, binning->scratch);
        for (uint32_t i = 0; i < binning->block_checks; i++) {
            const uint32_t place = binning->checked[i];
            *syndrome++ = binning->block[place] ^ binning->word[binning->columns[place]];
        }
    }
}

static void prepare_decoder(RlBinning *binning) {
    RlDecoderSettings settings = rl_decoder_defaults();
    settings.algorithm = RL_SUM_PRODUCT;
    settings.iterations = ITERATIONS;
    binning->decoder = rl_decoder_create_compact(binning->code->matrix, &settings, rl_simd_level());
    binning->llr = RL_NEW(float, binning->code->n);
}

static float flipped(float llr, RlBit flip) {
    return flip ? -llr : llr;
}

/// With the differences taken out, the block is a code word.
static void decode_block(RlBinning *binning, const RlBit *differences, uint32_t first, float *llr) {
    const RlCode *code = binning->code;
    const uint32_t count = bits_from(binning, first), *order = binning->order + first;
    float *word = binning->llr;
    memset(word, 0, code->n * sizeof *word);
    for (const RlRun *run = code->known.runs; run < code->known.runs + code->known.run_count; run++)
        for (uint32_t i = 0; i < run->length; i++)
            word[run->first + i] = RL_BINNING_CERTAIN;
    for (uint32_t place = 0; place < code->sent.count; place++)
        word[binning->columns[place]] +=
            flipped(place < count ? llr[order[place]] : RL_BINNING_CERTAIN, differences[place]);

    RlDecision decision;
    rl_decoder_load(binning->decoder, word, binning);
    while (!rl_decoder_step(binning->decoder, &decision))
        continue;
    if (!decision.checks_hold)
        rl_decoder_soft_output(binning->decoder, word);
    for (uint32_t place = 0; place < count; place++) {
        const uint32_t column = binning->columns[place];
        const float belief =
            decision.checks_hold
                ? flipped(RL_BINNING_CERTAIN, decision.word[column] ^ differences[place])
                : flipped(word[column], differences[place]) - llr[order[place]];
        llr[order[place]] = fabsf(belief) < LEAST_BELIEF ? 0 : belief;
    }
}

void rl_binning_decode(RlBinning *binning, const RlBit *syndrome, float *llr) {
    const uint32_t length = binning->code->sent.count;
    if (!binning->decoder)
        prepare_decoder(binning);
    for (uint32_t first = 0; first < binning->count; first += length) {
        memset(binning->block, 0, length);
        for (uint32_t i = 0; i < binning->block_checks; i++)
            binning->block[binning->checked[i]] = *syndrome++;
        decode_block(binning, binning->block, first, llr);
    }
}
