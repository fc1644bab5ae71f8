/// Results for people: a table on standard output, and a progress bar on a terminal.
#pragma once

#include "study/results.h"

/// One line on what is run: the scheme, the code and its rate.
void rl_table_print_title(const RlExperiment *experiment);
void rl_table_print_header(const RlExperiment *experiment);
void rl_table_print_row(const RlExperiment *experiment, uint32_t point, const RlTally *tally);
void rl_table_print_traffic(const RlExperiment *experiment, const RlTally *tally);
void rl_table_print_required(const RlExperiment *experiment, RlRate required);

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
