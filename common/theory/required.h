/// `sweep.target` in theory: the swept value at which an error rate meets it.
#pragma once

#include "theory/system.h"

/// An error rate, which falls as the level (see rl_system_level) rises.
typedef double RlRateAt(const void *context, double level);

/// Writes `required.KEY`, if there is a target and the rate crosses it within the sweep.
void rl_required_search(json_t *document, const RlSystem *system, const char *key, RlRateAt *rate,
                        const void *context);

/// With a target, completes `required`: it chooses the `value`, or makes it null.
void rl_required_settle(json_t *document, const RlSystem *system);
