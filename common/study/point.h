/// A point of the results: a tally as JSON, and back. The caller owns what these return.
#pragma once

#include "study/tally.h"

json_t *rl_point_json(const RlExperiment *experiment, uint32_t point, const RlTally *tally);

/// As 16 hexadecimal digits.
json_t *rl_hash_json(uint64_t value);

/// Its `slot`, `from`, `send` and `of`.
json_t *rl_transmission_json(const RlPlan *plan, const RlTransmission *transmission);

/// Takes the sums back out of a point. Returns false if one is missing.
bool rl_tally_from_json(const RlExperiment *experiment, const json_t *point, RlTally *tally);

/// The index of a point in the experiment's sweep, or -1.
int rl_point_of_json(const RlExperiment *experiment, const json_t *point);
