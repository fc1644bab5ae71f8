/// A whole run inside this process, which Ctrl-C interrupts.
#pragma once

#include "study/reporter.h"

/// Goes on from what `results` holds until it is complete, something fails or a signal interrupts.
void rl_run_in_process(RlResults *results, unsigned threads, RlReporter *reporter, RlError *error);
