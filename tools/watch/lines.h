/// Text for a screen or a pipe.
#pragma once

#include <stddef.h>

#include "base/error.h"

typedef enum { RL_PLAIN, RL_STRONG, RL_HEADING, RL_HIGHLIGHT, RL_ALERT } RlStyle;

typedef struct {
    RlStyle style;
    char text[512];
} RlLine;

/// Start it zeroed. The holder frees `items`.
typedef struct {
    RlLine *items;
    size_t count;
} RlLines;

/// Adds an empty line, which is good until the next is added.
RlLine *rl_lines_add(RlLines *lines, RlStyle style);

void rl_line_write(RlLine *line, const char *format, ...) RL_PRINTF(2);

/// Such as `[###.....]`, for a share of 0 to 1.
void rl_line_write_bar(RlLine *line, double share, int cells);
