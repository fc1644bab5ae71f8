/// How much memory this process may use.
#pragma once

#include <stddef.h>

#include "base/error.h"

/// In bytes: the least of the machine's memory, its control group's limit and its own limits.
size_t rl_memory_limit(void);

/// Refuses `bytes` beyond that as bad input. `what` needs them, as in "building this code".
bool rl_memory_fits(size_t bytes, const char *what, RlError *error);
