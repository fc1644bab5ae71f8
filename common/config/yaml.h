/// JSON values as YAML text, for people to read and edit.
#pragma once

#include <jansson.h>

/// Short maps and lists are written in flow style, as `{from: s, to: d}`. A string is quoted if a
/// YAML reader could take it for anything else. The text ends with a newline, and the caller frees
/// it.
char *rl_yaml_text(const json_t *json) __attribute__((returns_nonnull));
