/// Compress-forward on two erasure links and an ideal one. The relay describes its word exactly,
/// with codes made for erasures, and the destination solves those and the source's code together.
#pragma once

#include "plan/operations/compress/settings.h"

/// Whether a transmission is of this kind. If so, its settings get their links.
bool rl_lossless_takes(const RlPlan *plan, const RlTransmission *transmission);

bool rl_lossless_build(RlPlan *plan, RlTransmission *transmission, RlError *error);
