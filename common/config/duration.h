/// Times as people write them: 0.02, 20ms or 1.5 s.
#pragma once

#include "config/section.h"

/// The type of a key that takes up to `most` seconds.
#define RL_DURATION(most) RL_EITHER({RL_NUMBER(0, most)}, {RL_TEXT})

/// Whether the text is a number followed by s, ms or us. If so, it gives the seconds.
bool rl_duration_parse(const char *text, double *seconds);

/// Reads such a key as seconds. One that is left out gives 0, and stays out of `resolved`.
double rl_get_duration(const RlSection *section, const char *key);
