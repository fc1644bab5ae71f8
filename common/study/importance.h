/// Importance sampling: which fades to deepen, and the weight that undoes it. docs/studies.md gives
/// the method.
#pragma once

#include "study/network.h"

/// No weight is larger, since one frame in this many is drawn plainly.
enum { RL_LARGEST_WEIGHT = 10 };

/// The fading links into the destination from the source, into relays, and out of them.
typedef enum { RL_DIRECT_LINK, RL_RELAY_INPUT, RL_RELAY_OUTPUT, RL_LINK_KINDS } RlLinkKind;

/// What the links' biases share.
typedef struct {
    double limit; ///< Shannon's, on the Es/N0 of the source's slot alone
    RlMixture chances;
    RlMixture depths[RL_LINK_KINDS];
} RlImportance;

/// What the bias depends on, beside the links.
typedef struct {
    uint64_t seed;
    uint32_t points, slots;
    double source_rate;
    uint32_t bits_per_symbol;
} RlBiasOutline;

/// Biases the fading links, which must have their SNRs. They point to the result, which the caller
/// frees.
RlImportance *rl_importance_create(const RlNetwork *network, RlBiasOutline outline);

/// How likely a frame's fades are on the true links, over how likely on the biased ones.
double rl_importance_weight(const RlImportance *importance, const RlNetwork *network,
                            RlFrameId frame);
