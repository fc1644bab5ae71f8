/// Sums of importance weights in fixed point, so that the order of the terms cannot matter.
#pragma once

#include <stdbool.h>
#include <stdint.h>

/// 128 bits before the point, and 384 after: enough for the square of a weight of 1e-50.
enum { RL_WIDE_WORDS = 8, RL_WIDE_FRACTION_BITS = 384 };

typedef struct {
    uint64_t words[RL_WIDE_WORDS]; ///< the least significant first
} RlWide;

/// Adds a term from 0 to 2^64, without its bits below the last place.
void rl_wide_add(RlWide *sum, double term);
void rl_wide_merge(RlWide *sum, const RlWide *other);

double rl_wide_value(const RlWide *sum);

/// In hexadecimal, as a multiple of the last place.
typedef struct {
    char text[16 * RL_WIDE_WORDS + 1];
} RlWideText;
RlWideText rl_wide_text(const RlWide *sum);

/// False for anything that rl_wide_text() cannot have written, NULL included.
bool rl_wide_parse(const char *text, RlWide *sum);
