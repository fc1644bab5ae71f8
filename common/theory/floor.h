/// Error floors that no length of code removes. A bit of degree 1 tells its check no more than the
/// channel did, so that check's messages stay uncertain, and so may those that depend on them.
#pragma once

#include "theory/multi_edge.h"
#include "theory/reception.h"

/// Whether some wanted bit keeps an error rate above 0 on any channel that is not perfect. Both
/// arrays have an entry for each kind of bit.
bool rl_has_error_floor(const RlMultiEdge *ensemble, const RlReception *channels,
                        const bool *wanted);
