/// A whole run inside this process, on threads.
#pragma once

#include <signal.h>

#include "study/reporter.h"

/// Goes on from what `results` holds until it is complete, something fails or a signal interrupts.
void rl_run_in_process(RlResults *results, unsigned threads, RlReporter *reporter, RlError *error);

/// What that does with file traffic, on this thread alone. The `signals` that end it are blocked.
void rl_copy_in_process(RlResults *results, const sigset_t *signals, RlReporter *reporter,
                        RlError *error);
