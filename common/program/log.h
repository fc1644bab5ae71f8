/// Lines for people, on standard error.
#pragma once

#include "base/error.h"

/// Writes `[tag] message` as one line.
void rl_log(const char *tag, const char *format, ...) RL_PRINTF(2);
