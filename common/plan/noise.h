/// LLRs add only if their noise is independent. So the noise that a relay forwards must not reach a
/// receiver by two ways.
#pragma once

#include "plan/plan.h"

/// Refuses a plan in which it can. The last step of rl_plan_check().
bool rl_plan_check_noise(const RlPlan *plan, RlError *error);
