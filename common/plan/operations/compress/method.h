/// The two ways to describe a quantised word in bits. A description says how it was made, so the
/// relay may suit each one to its frame.
#pragma once

#include "plan/operations/compress/levels.h"
#include "plan/operations/compress/settings.h"

typedef struct {
    const RlQuantisedWord *word;
    double side_information; ///< what the receiver is sure to know of each bit, from 0 to 1
    size_t room;             ///< the most bits; if that is too few, the word's end is left out
    RlStream dither;
} RlDescribing;

typedef struct {
    const RlBit *bits; ///< any bits may follow the description
    size_t length;
    RlStream dither;
} RlDescription;

typedef struct {
    /// The bits that a whole word takes without binning, and the most that may come on top.
    uint32_t (*unbinned_bits)(const RlCompressSettings *settings);
    uint32_t (*header_bits)(const RlCompressSettings *settings);

    /// One thread's memory. The settings must outlive it.
    void *(*create)(const RlCompressSettings *settings);
    void (*destroy)(void *coder);

    /// Returns the length, which is 0 if nothing fits.
    size_t (*describe)(void *coder, const RlDescribing *task, RlBit *description);
    /// Replaces the receiver's own LLRs by those of the relay's levels. It returns false if it
    /// cannot.
    bool (*restore)(void *coder, RlDescription description, float *llr);
} RlDescriptionMethod;

extern const RlDescriptionMethod rl_describe_by_syndrome, rl_describe_by_nested_code;

/// What a receiver lacks of a sign that is worth so much. This is exact if its side information
/// comes from an erasure link, and a little too much otherwise.
static inline double rl_sign_equivocation(uint32_t worth, double side_information) {
    return 1 - side_information * (1 - rl_worth_equivocation(worth));
}
