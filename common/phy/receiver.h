/// A node's antennas, and how it combines them.
#pragma once

#include "phy/rls.h"
#include "phy/signal.h"

typedef struct {
    uint32_t antennas;
    bool learns; ///< it fits an RLS combiner to the training symbols, where others know the fades
    RlRlsSettings rls;
} RlReceiver;
