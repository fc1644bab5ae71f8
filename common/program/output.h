/// A program's result and its end: what it prints, and its exit status.
#pragma once

#include <jansson.h>

#include "base/error.h"

/// Prints a document, indented, on standard output.
void rl_json_print(const json_t *json);

/// Prints the failure, if there is one, on standard error, and returns the exit status.
int rl_error_report(const RlError *error);

/// From now on, an allocation that fails outside rl_catch_out_of_memory() is reported, and ends the
/// program with RL_RUN_FAILED.
void rl_exit_if_out_of_memory(void);
