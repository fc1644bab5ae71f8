/// What a compressing relay can count on its receivers to have heard themselves.
#pragma once

#include "plan/operation.h"

/// The nodes on whose own hearing of `input` it may count: the flows' destinations that listen to
/// `description` or, if none does, all its listeners. There are none if one of them may hear
/// nothing of it. That is so on a link that fades, because the relay does not know the fade.
RlNodeSet rl_side_listeners(const RlPlan *plan, const RlTransmission *description,
                            const RlTransmission *input);

/// The information, from 0 to 1, that the weakest of those has on each bit that is described.
double rl_sure_side_information(const RlPlan *plan, const RlTransmission *description,
                                const RlTransmission *input, uint32_t point);
