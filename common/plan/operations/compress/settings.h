/// The keys of `send: compressed`.
#pragma once

#include "plan/operations/compress/ensembles.h"
#include "plan/operations/compress/protection.h"
#include "plan/operations/table.h"

typedef enum { RL_NESTED, RL_SYNDROME } RlCompressMethod;

/// The methods' names, in that order; it ends with NULL.
extern const char *const rl_compress_methods[];

typedef struct {
    RlLdgm ldgm; ///< nested only
    RlLdpc binning;
} RlRelayCodes;

typedef struct {
    RlCompressMethod method;
    unsigned levels;
    bool bins;               ///< unless `binning` is `none`
    RlRelayCodes given;      ///< a code that the topology leaves to the relay is empty
    uint32_t iterations;     ///< nested only: the most, for the relay's word
    uint32_t symbols;        ///< of the slot; 0 if it is as long as its description needs
    RlCodeDesign relay_code; ///< without a family unless the topology gives one
    bool is_unprotected;     ///< `relay_code` is `none`
    RlPlace levels_place, symbols_place;

    // Of a lossless transmission (see lossless.h).
    const RlLink *relay_link, *direct_link; ///< for each point
    uint32_t point_count;
    double source_rate; ///< once the plan is built

    // Of any other (see wyner_ziv.h). All but the first are there once the plan is built.
    bool hears_erasures; ///< the relay's LLRs are 0 or certain
    uint32_t count;      ///< the bits that it describes
    uint64_t seed;       ///< of the relay's codes
    RlProtection protection;
    RlCode *binning_code; ///< the syndrome method's, if it is given
} RlCompressSettings;

/// Reads the keys. The default method is `nested` on erasure links, and otherwise `syndrome`.
void rl_compress_settings_read(const RlSection *section, bool on_erasure_links,
                               uint32_t bits_per_symbol, RlCompressSettings *settings);
void rl_compress_settings_release(RlCompressSettings *settings);

static inline RlErasures rl_compress_erasures(const RlCompressSettings *settings, uint32_t point) {
    return (RlErasures){settings->relay_link[point].probability,
                        settings->direct_link[point].probability};
}

/// The codes at a point: those given, and otherwise the defaults for words of this length. The
/// caller releases them.
RlRelayCodes rl_relay_codes(const RlCompressSettings *settings, uint32_t point, uint32_t symbols);

/// The same for any erasure rates. Unless it `bins`, the syndrome is the word itself.
RlRelayCodes rl_relay_codes_for(const RlCompressSettings *settings, RlErasures erasures,
                                uint32_t symbols, bool bins);
void rl_relay_codes_release(RlRelayCodes *codes);

/// Refuses codes that are too large to draw.
bool rl_check_relay_matrices(const RlCompressSettings *settings, RlErasures erasures,
                             uint32_t symbols, RlPlace place, RlError *error);

/// Whether a point's binning code is an enlarged default (see defaults.h), spelt out or not.
bool rl_binning_is_enlarged(const RlCompressSettings *settings, uint32_t point, uint32_t symbols);

/// The relay's bits for each symbol, but for the quantiser's flips.
double rl_relay_rate(RlCompressMethod method, const RlRelayCodes *codes, double relay_erasure);

/// Those of a plan's first lossless transmission, or NULL if it has none.
const RlCompressSettings *rl_compress_settings_of(const RlPlan *plan);
