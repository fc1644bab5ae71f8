/// How far a point has come: the bar on a terminal, and the time left.
#pragma once

#include "study/results.h"

/// Draws the current point's progress over the last bar, on standard error.
void rl_progress_draw(const RlResults *results);
void rl_progress_clear(void);

/// Such as "3 min 20 s".
typedef struct {
    char text[32];
} RlDurationText;
RlDurationText rl_duration_text(double seconds);

/// A guess at the seconds that a point has left.
double rl_seconds_left(const RlTally *tally, const RlStop *stop);
