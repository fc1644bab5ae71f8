/// The reader of a `custom` scheme's slots.
#pragma once

#include "plan/plan.h"

/// The keys of such a scheme.
extern const RlKeySpec rl_custom_keys[];

/// Reads `slots` into a plan that has its network, flows and waveform.
bool rl_slots_read(const RlSection *scheme, RlPlan *plan);
