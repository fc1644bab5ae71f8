/// A node's antennas, and what it does with their signals.
#pragma once

#include "phy/rls.h"
#include "phy/signal.h"

typedef struct {
    uint32_t antennas;
    bool learns; ///< it fits an RLS combiner to the training symbols, where others know the fades
    RlRlsSettings rls;
    bool max_log; ///< its QAM demapper counts only the nearest point for each value of a bit
    uint32_t sample_bits; ///< of its converter: 8 or 16. Anything else leaves the samples floats
} RlReceiver;
