/// A whole simulation inside this process, on threads. It uses no signal, and prints nothing.
#pragma once

#include "study/results.h"

/// Called on the caller's own thread about ten times a second, with the results so far. To end the
/// run early, it sets `error`.
typedef void RlRunProgress(void *context, const RlResults *results, RlError *error);

typedef struct {
    RlRunProgress *progress; ///< may be NULL
    void *context;
} RlRunWatcher;

/// Goes on from what `results` holds until it is complete or something fails. It uses fewer
/// `threads` if there is no memory for so many.
bool rl_simulate(RlResults *results, unsigned threads, RlRunWatcher watcher, RlError *error);
