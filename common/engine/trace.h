/// A decoder's progress on one frame, found by decoding it again under watch.
#pragma once

#include "engine/worker.h"

/// The checks that fail, or have a bit without belief: before the first iteration, and after each.
/// The caller owns the list.
json_t *rl_trace_unsatisfied_checks(const RlDecoderRun *input, const RlNode *node);
