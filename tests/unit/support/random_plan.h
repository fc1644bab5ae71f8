/// Topologies with random custom schemes, as YAML text that the caller frees.
#pragma once

#include "support/support.h"

/// A valid plan that delivers every flow if its links are clean. Its sweep has a noisy point and a
/// clean one. `last_slot`, which may be NULL, is added to its slots on a line of its own, the
/// second. The node "hub" has links to and from all others, and the first flow is "f0".
char *random_plan(uint64_t seed, const char *last_slot);

/// Slots with any senders and keys, on any links. Most are invalid.
char *arbitrary_plan(uint64_t seed);
