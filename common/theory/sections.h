/// The parts of theory's document. Each adds fields to one that has its `points` and `notes`.
#pragma once

#include "theory/predictor.h"
#include "theory/system.h"

/// With fading: the outage probabilities, and the throughput that they leave.
void rl_add_outage(json_t *document, const RlSystem *system, bool for_a_line);

/// And for a protograph, the predicted error rates.
void rl_add_predicted_rates(json_t *document, const RlSystem *system, RlMethod method,
                            bool for_a_line);

/// Without: the threshold and the limit. Returns the level at which to draw curves.
double rl_add_thresholds(json_t *document, const RlSystem *system, RlMethod method);

/// And the throughput of a code that achieves capacity.
void rl_add_steady_throughput(json_t *document, const RlSystem *system);

/// The destination's EXIT curves.
void rl_add_exit_curves(json_t *document, const RlSystem *system, double level);

/// If a relay compresses: the Slepian-Wolf rate at each point and, without fading, the rates that
/// the three nodes can carry.
void rl_add_compression_bounds(json_t *document, const RlSystem *system);

/// For lossless compress-forward: the EBP curves of its two nested codes, at the first point.
void rl_add_compression_curves(json_t *document, const RlSystem *system);
