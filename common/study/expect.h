/// A topology's `expect`: bounds on the numbers of its points.
#pragma once

#include "study/network.h"
#include "traffic/settings.h"

typedef struct {
    int point;         ///< -1 for every point
    const char *field; ///< of a point's JSON, or "required" for a target's answer
    const char *relay; ///< for a field that has a number for each relay; else NULL
    const char *flow;  ///< whose field it is; NULL for the point's own
    double min, max;
    RlPlace place;
    bool is_of_traffic; ///< the field is one of the run's `traffic`
} RlBound;

typedef struct {
    RlBound *bounds; ///< the holder frees them
    size_t count;
} RlExpectations;

/// The keys of one item of `expect`.
extern const RlKeySpec rl_expect_keys[];

RlExpectations rl_expectations_read(const RlSection *topology, const RlAxis *axis,
                                    const RlPlan *plan, RlTrafficKind traffic);
