/// Tells stored counts that some run could have given from those that none could.
#pragma once

#include "study/results.h"

/// Reads point `index` of one experiment's results document into `tally`. Returns NULL, or what is
/// impossible about it, such as "undetected does not fit frame_errors".
const char *rl_stored_tally(const RlExperiment *experiment, const json_t *document, size_t index,
                            RlTally *tally);
