/// `sweep.target`: a bisection for the value that gives an error rate. Each point ends by a rule on
/// its own tally, and the next follows from the tallies alone. So the search keeps no state, and
/// resumes as any run does.
#pragma once

#include "study/tally.h"

/// Whether a point is so clearly far from the target that more frames there would be wasted.
bool rl_target_is_far(const RlExperiment *experiment, const RlTally *tally);

/// The point to run next, or the number of points once the search is over.
uint32_t rl_target_next(const RlExperiment *experiment, const RlTally *tallies);

/// The value that gives the target, with its 95% interval. False if the search is not over, or the
/// target is not within the swept range.
bool rl_target_required(const RlExperiment *experiment, const RlTally *tallies, RlRate *required);
