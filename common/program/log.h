/// Lines for people, on standard error.
#pragma once

#include "base/error.h"

/// Writes `[tag] message` as one line.
void rl_log(const char *tag, const char *format, ...) RL_PRINTF(2);

/// Where the lines go in place of that. Zeroed, it is standard error.
typedef struct {
    void (*take)(void *context, const char *tag, const char *message);
    void *context;
} RlLogSink;

/// For this thread's lines. Returns the sink that it had.
RlLogSink rl_log_to(RlLogSink sink);
