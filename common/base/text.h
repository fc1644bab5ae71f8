/// Strings. Those returned are the caller's to free.
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "base/printable.h"

char *rl_text_copy(const char *text) __attribute__((returns_nonnull));
char *rl_text_format(const char *format, ...) RL_PRINTF(1) __attribute__((returns_nonnull));

/// Appends to the string in `buffer`, and cuts what does not fit.
void rl_text_append(char *buffer, size_t size, const char *format, ...) RL_PRINTF(3);

/// The edit distance from `typed` to `meant`, ignoring case; or -1 if they are too far
/// apart for one to be a misspelling of the other.
int rl_text_typos(const char *typed, const char *meant);

/// The name that `typed` most likely misspells, or NULL. `names` ends with NULL.
const char *rl_text_closest(const char *typed, const char *const *names);

/// Writes "a, b or c" for a list that ends with NULL, and returns `buffer`.
const char *rl_text_list(char *buffer, size_t size, const char *const *names);

/// A list of names for the two functions above, written in place.
#define RL_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
