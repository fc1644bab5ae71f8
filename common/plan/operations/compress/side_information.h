/// What a compressing relay can count on its receivers to have heard themselves.
#pragma once

#include "plan/operation.h"

/// The information, from 0 to 1, that they have from `input` on each bit that `description` tells
/// of. It is that of the weakest of the flows' destinations that listen or, if none does, of any
/// listener. A link that fades counts for nothing, because the relay does not know its fade.
double rl_sure_side_information(const RlPlan *plan, const RlTransmission *description,
                                const RlTransmission *input, uint32_t point);
