/// The keys of `send: compressed`.
#pragma once

#include "plan/operations/compress/ensembles.h"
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
    RlRelayCodes given;  ///< a code that the topology leaves to each point is empty
    uint32_t iterations; ///< nested only: the most, for the relay's word
    const RlLink *relay_link, *direct_link; ///< for each point
    uint32_t point_count;
    double source_rate; ///< once the plan is built
} RlCompressSettings;

/// Reads the keys. The caller fills in the links.
void rl_compress_settings_read(const RlSection *section, RlCompressSettings *settings);

static inline RlErasures rl_compress_erasures(const RlCompressSettings *settings, uint32_t point) {
    return (RlErasures){settings->relay_link[point].probability,
                        settings->direct_link[point].probability};
}

/// The codes at a point: those given, and otherwise the defaults for words of this length. The
/// caller releases them.
RlRelayCodes rl_relay_codes(const RlCompressSettings *settings, uint32_t point, uint32_t symbols);
void rl_relay_codes_release(RlRelayCodes *codes);

/// Whether a point's binning code is an enlarged default (see defaults.h), spelt out or not.
bool rl_binning_is_enlarged(const RlCompressSettings *settings, uint32_t point, uint32_t symbols);

/// The relay's bits for each symbol, but for the quantiser's flips.
double rl_relay_rate(RlCompressMethod method, const RlRelayCodes *codes, double relay_erasure);

/// Those of a plan's first compressed transmission, or NULL if it has none.
const RlCompressSettings *rl_compress_settings_of(const RlPlan *plan);
