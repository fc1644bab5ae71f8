/// The keys of `scheme: {type: compress-forward}`.
#pragma once

#include "scheme/compress/ensembles.h"
#include "scheme/scheme.h"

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
    double source_rate; ///< once the scheme is built
} RlCompressSettings;

extern const RlKeySpec rl_compress_keys[];

/// Reads the keys, and checks the links.
void rl_compress_settings_read(const RlSection *section, const RlLinkOutline *links,
                               size_t link_count, uint32_t relays, RlCompressSettings *settings);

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

/// A scheme's settings, or NULL if it is not compress-forward.
const RlCompressSettings *rl_compress_settings_of(const RlScheme *scheme);
