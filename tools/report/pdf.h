/// A figure as a PDF of one page, with its fonts embedded.
#pragma once

#include <stdio.h>

#include "report/layout.h"

bool rl_pdf_figure(FILE *out, const RlFigureLayout *layout, RlError *error);
