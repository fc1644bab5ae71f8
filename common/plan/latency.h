/// How long a frame's signals are under way, by the links' `delay`.
#pragma once

#include "plan/walk.h"

/// The seconds until a flow's destination has all that it heard of that flow. A relay sends only
/// when its own input has arrived, so delays add up along a path.
double rl_flow_latency(const RlPlan *plan, const RlRecord *record, const RlAbsences *absent,
                       uint32_t flow);

/// No frame's latency is longer.
double rl_longest_latency(const RlPlan *plan);
