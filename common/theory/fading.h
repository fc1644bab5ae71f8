/// Error rates averaged over the fades of a frame, for any judge of when a receiver decodes.
#pragma once

#include "theory/model_frame.h"

typedef struct {
    double fer, ber;
    double fer_error, ber_error; ///< standard errors, if sampled
} RlFadingRates;

/// Whether each node that decodes has fades of its own, and so few that quadrature is quicker.
bool rl_fading_suits_quadrature(RlFrameSetting *setting);

/// By nested quadrature, for such a plan. `fer` is good to about 1e-4 of itself. It also gives the
/// mean of rl_model_frame_air_time().
RlFadingRates rl_fading_integrate(RlFrameSetting *setting, double *air_time);

/// By importance sampling, for any plan: the rate at which one of `flows` is lost. It stops at a
/// standard error of 0.3% of `fer`, or when it has drawn `most_fades`.
RlFadingRates rl_fading_sample(RlFrameSetting *setting, RlFlowSet flows, double most_fades);

/// The mean of rl_model_frame_air_time() by plain sampling, to 0.05% or until `most_fades`.
double rl_fading_sample_air_time(RlFrameSetting *setting, double most_fades);
