/// How much memory this process may use.
#pragma once

#include <stddef.h>

/// In bytes: the least of the machine's memory, its control group's limit and its own limits.
size_t rl_memory_limit(void);
