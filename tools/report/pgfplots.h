/// A figure as LaTeX for pgfplots, with its data in the axes' units, so that an author can edit it.
#pragma once

#include <stdio.h>

#include "report/layout.h"

void rl_pgfplots_figure(FILE *out, const RlFigureLayout *layout);
