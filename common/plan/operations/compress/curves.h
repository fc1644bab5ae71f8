/// The extended belief-propagation (EBP) curves of a nested code at the destination: the
/// compress-forward paper's figure 4. Decoding converges if the binning code's lies below the
/// other.
#pragma once

#include "plan/operations/compress/ensembles.h"

/// The information about a bit of the quantised word, in each direction between the two graphs.
typedef struct {
    double from_binning, from_ldgm;
} RlEbpPoint;

/// The fixed point of either graph at which its bits send the information `x` along their edges,
/// for x from 0 to just below 1. A coordinate is negative where the graph needs no help to get
/// there.
RlEbpPoint rl_ldgm_ebp(const RlLdgm *ldgm, RlErasures erasures, double x);
RlEbpPoint rl_binning_ebp(const RlLdpc *binning, double x);
