/// A built plan as a table, for people: who sends what, when, and who hears it.
#pragma once

#include "plan/plan.h"

void rl_print_slots(const RlPlan *plan);
