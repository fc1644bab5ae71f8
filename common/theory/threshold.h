/// The levels (see system.h) from which a topology without fading decodes. Every decoding relay
/// must succeed, as well as the destinations, unless the plan has another relayed transmission to
/// take the place of its own.
#pragma once

#include "theory/predictor.h"
#include "theory/system.h"

typedef struct {
    /// Infinite if no level is enough. If pinned links are enough by themselves, it is the lowest
    /// that there is: minus infinity, or -1 for erasures.
    double level;
    uint32_t node; ///< the one that needs it
    /// That node has an error floor, and the level is only where it sinks out of sight.
    bool is_floor;
} RlThreshold;

/// With a code that achieves capacity.
RlThreshold rl_capacity_limit(const RlSystem *system);

/// With belief propagation: to within 0.001 dB, or an erasure rate of 1e-5.
RlThreshold rl_decoding_threshold(const RlSystem *system, RlPredictor *predictor);

/// Whether belief propagation succeeds at one level; without a predictor, whether capacity does.
bool rl_decodes_at(const RlSystem *system, RlPredictor *predictor, double level);

/// Fills the system's `heard` with what a node has of the word that it fails on at that level, or
/// else of the last that it must decode.
void rl_hear_at(const RlSystem *system, RlPredictor *predictor, uint32_t node, double level);
