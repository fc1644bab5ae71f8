/// Going on from a checkpoint, which is a results.json.
#pragma once

#include "study/results.h"

/// Loads what `saved` has for each of the `count` results, which must be fresh. It refuses, by
/// naming the difference, whatever would not end as an unbroken run does, or would lose a count.
/// `folder` is for messages.
bool rl_resume(RlResults *results, size_t count, json_t *saved, const char *folder, RlError *error);
