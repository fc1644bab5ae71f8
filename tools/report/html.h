/// A report as one page, which needs no other file, no network and no script.
#pragma once

#include <stdio.h>

#include "report/layout.h"
#include "report/subjects.h"

/// Without a `title`, it takes the name of the results.
void rl_html_report(FILE *out, const char *title, RlSubjects subjects,
                    const RlFigureLayout *figures, size_t figure_count);
