/// A turn on the air for real traffic: when a frame starts, and whose data it carries.
#pragma once

#include "plan/plan.h"

/// Traffic has one flow, or two opposite ones.
enum { RL_MAX_DIRECTIONS = 2 };

/// It is zeroed for a frame of a simulation.
typedef struct {
    RlFlowSet flows;                     ///< that have data; the others are idle
    uint64_t numbers[RL_MAX_DIRECTIONS]; ///< of their frames of data
    double symbol_rate;                  ///< 0 if the traffic is not paced
    uint64_t clock; ///< since the run was ready: in symbols or, if it is not paced, in microseconds
} RlGrant;

static inline double rl_clock_rate(double symbol_rate) {
    return symbol_rate > 0 ? symbol_rate : 1e6;
}

static inline double rl_grant_seconds(const RlGrant *grant) {
    return (double)grant->clock / rl_clock_rate(grant->symbol_rate);
}

static inline RlFlowSet rl_idle_flows(const RlPlan *plan, const RlGrant *grant) {
    return grant->flows ? (RlFlowSet)rl_set_below(plan->flow_count) & ~grant->flows : 0;
}

/// The nominal symbols of a frame in which only these flows have data. The plan is built.
uint64_t rl_grant_symbols(const RlPlan *plan, RlFlowSet flows);
