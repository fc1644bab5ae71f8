/// Curves of the user's own, from CSV.
#pragma once

#include "base/file.h"
#include "report/figure.h"

/// The headings of the columns that the figure's axes show, such as "ebn0_db" and "fer".
typedef struct {
    const char *x, *y;
} RlHeadings;

/// Adds the curves in a file's text. docs/figures.md says how its columns are read.
bool rl_figure_add_csv(RlFigure *figure, const char *file, RlBlob text, RlHeadings headings,
                       RlError *error);
