/// The syndrome method on any links. A description is a header, the signs or their syndrome, and
/// the set of weak symbols. Only the signs are binned, since a symbol's grade does not depend on
/// the bit that was sent.
#include <string.h>

#include "base/exact_math.h"
#include "base/float_math.h"
#include "plan/operations/compress/binning.h"
#include "plan/operations/compress/fields.h"
#include "plan/operations/compress/method.h"
#include "plan/operations/compress/recent.h"
#include "plan/operations/compress/subset.h"

typedef struct {
    uint32_t described, graded; ///< so many symbols have a sign, and so many of those a grade
    uint32_t erased;            ///< of those
    uint32_t step;              ///< of the binning code; 0 if the signs are sent as they are
    uint32_t worth[RL_GRADES];
} Header;

enum { FIELDS = 4 + RL_GRADES };

typedef struct {
    uint32_t *value;
    unsigned width; ///< 0 if the settings leave no choice
} Field;

typedef struct {
    const RlCompressSettings *settings;
    RlRecent binnings;
    RlBit *signs, *weak, *set;
} Coder;

static void list_fields(const RlCompressSettings *settings, Header *header, Field *fields) {
    const unsigned place = rl_field_width(settings->count);
    const bool fits = settings->symbols > 0, grades = settings->levels > 2;
    const Field all[FIELDS] = {
        {&header->described, fits * place},
        {&header->graded, (fits && grades) * place},
        {&header->erased, (settings->levels == 3) * place},
        {&header->step, settings->bins * rl_field_width(RL_BINNING_STEPS - 1)},
        {&header->worth[RL_STRONG], grades * (unsigned)RL_WORTH_BITS},
        {&header->worth[RL_WEAK], (settings->levels == 4) * (unsigned)RL_WORTH_BITS},
        {&header->worth[RL_UNGRADED], (fits || !grades) * (unsigned)RL_WORTH_BITS},
    };
    memcpy(fields, all, sizeof all);
}

static uint32_t fields_bits(const RlCompressSettings *settings) {
    Field fields[FIELDS];
    list_fields(settings, &(Header){0}, fields);
    uint32_t bits = 0;
    for (size_t i = 0; i < FIELDS; i++)
        bits += fields[i].width;
    return bits;
}

/// What a set takes beyond log2 C(n, k).
static uint32_t set_overhead(const RlCompressSettings *settings) {
    return settings->levels > 2 ? rl_field_width(settings->count) + 3 : 0;
}

static uint32_t header_bits(const RlCompressSettings *settings) {
    return fields_bits(settings) + set_overhead(settings);
}

static uint32_t unbinned_bits(const RlCompressSettings *settings) {
    const double each = settings->levels == 3 ? rl_ln(3) / M_LN2 : settings->levels / 2.0;
    return (uint32_t)ceil(each * settings->count);
}

static void destroy_binning(void *binning) {
    rl_binning_destroy(binning);
}

static void *create(const RlCompressSettings *settings) {
    Coder *coder = RL_NEW(Coder, 1);
    *coder = (Coder){settings, rl_recent_create(settings->count, destroy_binning),
                     RL_NEW(RlBit, settings->count), RL_NEW(RlBit, settings->count),
                     RL_NEW(RlBit, rl_subset_capacity(settings->count))};
    return coder;
}

static void destroy(void *memory) {
    Coder *coder = memory;
    rl_recent_release(&coder->binnings);
    free(coder->signs);
    free(coder->weak);
    free(coder->set);
    free(coder);
}

/// NULL if the signs are sent as they are.
static RlBinning *binning_at(Coder *coder, uint32_t step) {
    const RlCompressSettings *settings = coder->settings;
    if (step == 0)
        return NULL;
    void **place = rl_recent_place(&coder->binnings, step);
    if (!*place)
        *place = settings->binning_code ? rl_binning_of_code(settings->binning_code)
                                        : rl_binning_at_step(settings->count, step);
    return *place;
}

static bool has_sign(const RlCompressSettings *settings, const Header *header, const RlBit *weak,
                     uint32_t symbol) {
    return symbol < header->described &&
           !(settings->levels == 3 && symbol < header->graded && weak[symbol]);
}

// The relay

/// The means over a word's symbols, in bits.
typedef struct {
    double grade;                      ///< the entropy of a grade
    double graded_signs;               ///< the signs that a graded symbol has
    double graded_lack, ungraded_lack; ///< what the receiver lacks of a symbol's sign
} Costs;

static Costs costs_of(const RlCompressSettings *settings, const RlDescribing *task) {
    const RlQuantisedWord *word = task->word;
    const double weak = (double)word->weak_count / word->count;
    const double weak_signs = settings->levels == 4 ? weak : 0;
    double lack[RL_GRADES];
    for (size_t grade = 0; grade < RL_GRADES; grade++)
        lack[grade] = rl_sign_equivocation(word->worth[grade], task->side_information);
    return (Costs){rl_binary_entropy(weak), 1 - weak + weak_signs,
                   (1 - weak) * lack[RL_STRONG] + weak_signs * lack[RL_WEAK], lack[RL_UNGRADED]};
}

/// A header for an extent from 0 to twice the word's length. Signs tell the most for each bit that
/// they take, so all symbols get one before any gets a grade. But an erased symbol has no sign.
static Header header_for(const RlCompressSettings *settings, const RlDescribing *task,
                         const Costs *costs, uint32_t extent) {
    const uint32_t count = settings->count;
    Header header = {.described = RL_MIN(extent, count),
                     .graded = settings->levels > 2 ? RL_MAX(extent, count) - count : 0};
    if (settings->hears_erasures)
        header.described = header.graded = extent / 2;
    memcpy(header.worth, task->word->worth, sizeof header.worth);
    const double lack = header.graded * costs->graded_lack +
                        (header.described - header.graded) * costs->ungraded_lack;
    const uint32_t step = rl_binning_step(lack / count, count);
    if (settings->binning_code)
        header.step = 1;
    else if (settings->bins && task->side_information > 0 && step < RL_BINNING_STEPS)
        header.step = step;
    return header;
}

static double expected_bits(const RlCompressSettings *settings, const Costs *costs, Header header) {
    const double signs = header.graded * costs->graded_signs + (header.described - header.graded);
    const double checks = settings->binning_code ? settings->binning_code->rank
                          : header.step > 0
                              ? (double)header.step * settings->count / RL_BINNING_STEPS
                              : signs;
    return header_bits(settings) + header.graded * costs->grade + RL_MIN(signs, checks);
}

/// The largest extent that should take no more than `bits`.
static uint32_t extent_within(const RlCompressSettings *settings, const RlDescribing *task,
                              const Costs *costs, double bits) {
    uint32_t low = 0, high = 2 * settings->count;
    while (low < high) {
        const uint32_t middle = high - (high - low) / 2;
        if (expected_bits(settings, costs, header_for(settings, task, costs, middle)) <= bits)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

/// Returns the description's length, and writes it only if that fits.
static size_t write_description(Coder *coder, const RlDescribing *task, Header header, RlBit *out) {
    const RlCompressSettings *settings = coder->settings;
    const RlQuantisedWord *word = task->word;
    for (uint32_t i = 0; settings->levels == 3 && i < header.graded; i++)
        header.erased += word->weak[i];
    const size_t set =
        header.graded > 0 ? rl_subset_encode(word->weak, header.graded, coder->set) : 0;
    const size_t others = fields_bits(settings) + set, signs = header.described - header.erased;

    // Room that a fixed slot has to spare is better spent on not binning at all.
    const bool has_spare_room = settings->symbols > 0 && others + signs <= task->room;
    RlBinning *binning = has_spare_room ? NULL : binning_at(coder, header.step);
    if (!binning || rl_binning_checks(binning) >= signs)
        header.step = 0;
    const size_t length = others + (header.step > 0 ? rl_binning_checks(binning) : signs);
    if (length > task->room)
        return length;

    Field fields[FIELDS];
    list_fields(settings, &header, fields);
    for (size_t i = 0; i < FIELDS; i++)
        rl_field_put(&out, *fields[i].value, fields[i].width);
    for (uint32_t i = 0, next = 0; i < settings->count; i++) {
        const bool is_there = has_sign(settings, &header, word->weak, i);
        coder->signs[next] = word->signs[i] & is_there;
        next += is_there || header.step > 0;
    }
    if (header.step > 0)
        rl_binning_encode(binning, coder->signs, out);
    else
        memcpy(out, coder->signs, signs);
    memcpy(out + (length - others), coder->set, set);
    return length;
}

static size_t describe(void *memory, const RlDescribing *task, RlBit *description) {
    Coder *coder = memory;
    const RlCompressSettings *settings = coder->settings;
    const Costs costs = costs_of(settings, task);
    // The length of a set varies by chance, so the first try may be too long.
    for (double aim = (double)task->room;;) {
        const uint32_t extent = settings->symbols > 0 ? extent_within(settings, task, &costs, aim)
                                                      : 2 * settings->count;
        const Header header = header_for(settings, task, &costs, extent);
        const size_t length = write_description(coder, task, header, description);
        if (length <= task->room)
            return length;
        if (settings->symbols == 0 || extent == 0)
            return 0;
        aim -= (double)(length - task->room) + settings->count / 256.0;
    }
}

// The receiver

static bool read_header(const RlCompressSettings *settings, RlDescription *description,
                        Header *header) {
    if (description->length < fields_bits(settings))
        return false;
    *header = (Header){.described = settings->count,
                       .graded = settings->levels > 2 ? settings->count : 0};
    Field fields[FIELDS];
    list_fields(settings, header, fields);
    for (size_t i = 0; i < FIELDS; i++)
        if (fields[i].width > 0)
            *fields[i].value = rl_field_get(&description->bits, fields[i].width);
    description->length -= fields_bits(settings);
    return header->erased <= header->graded && header->graded <= header->described &&
           header->described <= settings->count;
}

/// The size of a symbol's LLR, if it has a sign.
static float worth_of(const Coder *coder, const Header *header, uint32_t symbol) {
    return rl_worth_llr(header->worth[symbol < header->graded ? coder->weak[symbol] : RL_UNGRADED]);
}

/// A sign is the bit that was sent plus an error, so an LLR of either is one of the other.
static void restore_binned(const Coder *coder, const Header *header, RlBinning *binning,
                           const RlBit *syndrome, float *llr) {
    const RlCompressSettings *settings = coder->settings;
    for (uint32_t i = 0; i < settings->count; i++)
        llr[i] = has_sign(settings, header, coder->weak, i)
                     ? rl_box_plus(llr[i], worth_of(coder, header, i))
                     : RL_BINNING_CERTAIN;
    rl_binning_decode(binning, syndrome, llr);
    for (uint32_t i = 0; i < settings->count; i++)
        llr[i] = has_sign(settings, header, coder->weak, i)
                     ? rl_box_plus(llr[i], worth_of(coder, header, i))
                     : 0;
}

static void restore_unbinned(const Coder *coder, const Header *header, const RlBit *signs,
                             float *llr) {
    const uint32_t count = header->described - header->erased;
    for (uint32_t i = 0, next = 0; i < coder->settings->count; i++) {
        const bool is_there = has_sign(coder->settings, header, coder->weak, i) & (next < count);
        llr[i] = (float)(is_there - 2 * (signs[next] & is_there)) * worth_of(coder, header, i);
        next += is_there;
    }
}

static bool restore(void *memory, RlDescription description, float *llr) {
    Coder *coder = memory;
    Header header;
    if (!read_header(coder->settings, &description, &header))
        return false;
    RlBinning *binning = binning_at(coder, header.step);
    const size_t signs = binning ? rl_binning_checks(binning) : header.described - header.erased;
    if (signs > description.length)
        return false;
    rl_subset_decode(description.bits + signs, description.length - signs, header.graded,
                     coder->weak);
    if (binning)
        restore_binned(coder, &header, binning, description.bits, llr);
    else
        restore_unbinned(coder, &header, description.bits, llr);
    return true;
}

const RlDescriptionMethod rl_describe_by_syndrome = {unbinned_bits, header_bits, create,
                                                     destroy,       describe,    restore};
