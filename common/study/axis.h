/// A topology's `sweep`: the values of its points.
#pragma once

#include "base/bounds.h"
#include "config/section.h"

typedef enum {
    RL_SWEEP_EBN0,
    RL_SWEEP_ESN0,
    RL_SWEEP_ERASURE,
    RL_SWEEP_CROSSOVER,
    RL_SWEEP_NOTHING
} RlSwept;

typedef struct {
    RlSwept swept;
    double *values; ///< the holder frees them
    uint32_t count; ///< 1 if nothing is swept
    RlPlace place;
    struct {
        double rate; ///< 0 to run every point
        bool is_ber;
    } target;
    /// With a target the values rise, and are a fine grid on which the topology's own are this far
    /// apart. Without, it is 1.
    uint32_t stride;
} RlAxis;

/// The SNRs that a topology may name, in dB.
#define RL_DB_RANGE RL_FROM_TO(-RL_MAX_DB, RL_MAX_DB)
#define RL_DECIBELS RL_NUMBER(-RL_MAX_DB, RL_MAX_DB)

extern const RlKeySpec rl_sweep_keys[];

RlAxis rl_axis_read(const RlSection *topology);

/// The key of what is swept, such as "ebn0_db"; NULL for nothing.
const char *rl_axis_key(const RlAxis *axis);

/// Whether what is swept is the chance of some harm to a bit, so that more of it is worse.
static inline bool rl_axis_is_probability(const RlAxis *axis) {
    return axis->swept == RL_SWEEP_ERASURE || axis->swept == RL_SWEEP_CROSSOVER;
}

/// The point with this value, or -1.
int rl_axis_find(const RlAxis *axis, double value);
