/// The nested method on any links. Three levels are a word of 0, 1 and erased, and the receiver's
/// LLRs take the place of its own such word. The codes are those of the erasure links that leave
/// the receiver as much in doubt.
#include <string.h>

#include "base/float_math.h"
#include "plan/operations/compress/fields.h"
#include "plan/operations/compress/method.h"
#include "plan/operations/compress/nested.h"
#include "plan/operations/compress/recent.h"
#include "plan/operations/compress/subset.h"

enum { STEPS = 64, STEP_BITS = 7, UNBINNED = STEPS + 1 };

/// What the codes are drawn for, in steps of 1 / STEPS.
typedef struct {
    uint32_t described; ///< of the word
    uint32_t erased;    ///< of its symbols
    uint32_t lack;      ///< what the receiver lacks of a sign, rounded up; or UNBINNED
} Design;

enum { HEADER_BITS = 3 * STEP_BITS + RL_WORTH_BITS };

/// From simulation: belief propagation does less well with LLRs than with as much information from
/// an erasure link.
static double soft_penalty(uint32_t symbols) {
    return 0.03 + 3.2 / sqrt(symbols);
}

/// An LLR that no noisy link gives.
static const float CERTAIN = 1e10F;

typedef struct {
    RlNestedCode code;
    RlNestedEncoder *encoder; ///< each is NULL until it is needed
    RlRestorer *restorer;
} Codes;

typedef struct {
    const RlCompressSettings *settings;
    RlRecent codes;
    RlBit *word;
    float *biases;
} Coder;

static uint32_t unbinned_bits(const RlCompressSettings *settings) {
    return 2 * settings->count;
}

static uint32_t header_bits(const RlCompressSettings *settings) {
    return HEADER_BITS + rl_field_width(2 * settings->count) + 3;
}

static void destroy_codes(void *item) {
    Codes *codes = item;
    if (!codes)
        return;
    rl_nested_encoder_destroy(codes->encoder);
    rl_restorer_destroy(codes->restorer);
    rl_nested_code_release(&codes->code);
    free(codes);
}

static void *create(const RlCompressSettings *settings) {
    Coder *coder = RL_NEW(Coder, 1);
    // A nested code takes several times the memory of a syndrome's.
    *coder = (Coder){settings, rl_recent_create(4 * settings->count, destroy_codes),
                     RL_NEW(RlBit, settings->count), RL_NEW(float, settings->count)};
    return coder;
}

static void destroy(void *memory) {
    Coder *coder = memory;
    rl_recent_release(&coder->codes);
    free(coder->word);
    free(coder->biases);
    free(coder);
}

static uint32_t symbols_of(const RlCompressSettings *settings, Design design) {
    return (uint32_t)(((uint64_t)settings->count * design.described + STEPS - 1) / STEPS);
}

static RlErasures erasures_of(Design design) {
    return (RlErasures){(design.erased + 0.5) / STEPS, (double)RL_MIN(design.lack, STEPS) / STEPS};
}

static Codes *codes_for(Coder *coder, Design design) {
    const RlCompressSettings *settings = coder->settings;
    void **place = rl_recent_place(
        &coder->codes, (design.described << STEP_BITS | design.erased) << STEP_BITS | design.lack);
    if (*place)
        return *place;
    const uint32_t symbols = symbols_of(settings, design);
    RlRelayCodes degrees =
        rl_relay_codes_for(settings, erasures_of(design), symbols, design.lack != UNBINNED);
    Codes *codes = *place = RL_NEW(Codes, 1);
    codes->code = rl_nested_code_draw(&degrees.ldgm, &degrees.binning, symbols, settings->seed);
    rl_relay_codes_release(&degrees);
    return codes;
}

static Design design_for(const RlCompressSettings *settings, const RlDescribing *task) {
    const RlQuantisedWord *word = task->word;
    // A design takes time. The shares in a short word vary much, so it gets a coarser grid.
    const uint32_t grid = (uint32_t)RL_MIN(ceil(96 / sqrt(word->count)), 8);
    RL_REQUIRE(grid > 0 && word->count > 0);
    const uint32_t erased = STEPS * word->weak_count / word->count / grid * grid + grid / 2;
    Design design = {STEPS, RL_MIN(erased, STEPS - 1), UNBINNED};
    double lack = rl_sign_equivocation(word->worth[RL_STRONG], task->side_information);
    lack += settings->hears_erasures ? 0 : soft_penalty(word->count);
    if (settings->given.binning.lambda.count > 0)
        design.lack = STEPS;
    else if (settings->bins && task->side_information > 0)
        design.lack = RL_MIN((uint32_t)ceil(lack * STEPS / grid) * grid, STEPS);
    return design;
}

/// The margins of a short word may leave its syndrome longer than the word itself.
static bool binning_saves_nothing(Coder *coder, Design design) {
    const RlMatrix *binning = codes_for(coder, design)->code.binning;
    return coder->settings->given.binning.lambda.count == 0 &&
           binning->block_rows >= rl_matrix_columns(binning);
}

/// Returns the description's length, and writes it only if that fits.
static size_t write_description(Coder *coder, const RlDescribing *task, Design design, RlBit *out) {
    if (binning_saves_nothing(coder, design))
        design.lack = UNBINNED;
    Codes *codes = codes_for(coder, design);
    const size_t shortest = header_bits(coder->settings) + codes->code.binning->block_rows;
    if (shortest > task->room)
        return shortest;
    if (!codes->encoder)
        codes->encoder = rl_nested_encoder_create(&codes->code);
    RlBit *message = RL_NEW(RlBit, rl_nested_capacity(&codes->code));
    const size_t length = rl_nested_compress(codes->encoder, task->dither, coder->word, message);
    if (HEADER_BITS + length <= task->room) {
        rl_field_put(&out, design.described, STEP_BITS);
        rl_field_put(&out, design.erased, STEP_BITS);
        rl_field_put(&out, design.lack, STEP_BITS);
        rl_field_put(&out, task->word->worth[RL_STRONG], RL_WORTH_BITS);
        memcpy(out, message, length);
    }
    free(message);
    return HEADER_BITS + length;
}

static size_t describe(void *memory, const RlDescribing *task, RlBit *description) {
    Coder *coder = memory;
    const RlQuantisedWord *word = task->word;
    for (uint32_t i = 0; i < word->count; i++)
        coder->word[i] = word->weak[i] ? RL_ERASED : word->signs[i];
    for (Design design = design_for(coder->settings, task); design.described > 0;) {
        const size_t length = write_description(coder, task, design, description);
        if (length <= task->room)
            return length;
        design.described = (uint32_t)(design.described * task->room / length);
    }
    return 0;
}

/// tanh(llr / 2)
static float bias_of(float llr) {
    const float odds = rl_expf(-RL_MIN(fabsf(llr), 30.0F));
    return copysignf((1 - odds) / (1 + odds), llr);
}

static bool restore(void *memory, RlDescription description, float *llr) {
    Coder *coder = memory;
    const RlCompressSettings *settings = coder->settings;
    if (description.length < HEADER_BITS)
        return false;
    Design design;
    design.described = rl_field_get(&description.bits, STEP_BITS);
    design.erased = rl_field_get(&description.bits, STEP_BITS);
    design.lack = rl_field_get(&description.bits, STEP_BITS);
    const float worth = rl_worth_llr(rl_field_get(&description.bits, RL_WORTH_BITS));
    if (design.described == 0 || design.described > STEPS || design.erased >= STEPS ||
        design.lack > UNBINNED)
        return false;

    Codes *codes = codes_for(coder, design);
    if (!codes->restorer)
        codes->restorer = rl_restorer_create(&codes->code, settings->iterations);
    const uint32_t symbols = symbols_of(settings, design);
    for (uint32_t i = 0; i < symbols; i++)
        coder->biases[i] = llr[i] == 0 ? 0 : bias_of(llr[i]) * bias_of(worth);
    const RlNestedFrame frame = {description.bits, description.length - HEADER_BITS, coder->biases,
                                 description.dither, erasures_of(design).relay};
    const RlBit *word = rl_nested_restore(codes->restorer, frame, &(uint32_t){0});
    for (uint32_t i = 0; word && i < settings->count; i++) {
        const float level = i >= symbols || word[i] == RL_ERASED ? 0 : word[i] ? -worth : worth;
        // Belief propagation may settle on a wrong word, which erasure links then give away.
        if (settings->hears_erasures && level * llr[i] < -CERTAIN)
            return false;
        llr[i] = level;
    }
    return word != NULL;
}

const RlDescriptionMethod rl_describe_by_nested_code = {unbinned_bits, header_bits, create,
                                                        destroy,       describe,    restore};
