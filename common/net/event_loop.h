/// Starts a libuv loop, with an error where libuv itself would abort.
#pragma once

#include <uv.h>

#include "base/error.h"

bool rl_event_loop_init(uv_loop_t *loop, RlError *error);

/// libuv's text for an error, with the remedy if the process has run out of descriptors.
const char *rl_event_loop_strerror(int failure);
