/// The plans that theory describes. It refuses any other at its place, with the reason.
#pragma once

#include "plan/plan.h"

/// Each link's model and each operation by itself. The plan need not be built.
bool rl_theory_covers_parts(const RlPlan *plan, RlError *error);

/// Their combinations. The plan must be built if rl_has_short_blocks().
bool rl_theory_covers_whole(const RlPlan *plan, RlError *error);
