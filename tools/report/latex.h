/// A user's text inside LaTeX.
#pragma once

#include <stdio.h>

#include "report/text.h"

/// Writes the lines with \\ between them, so that every character stays text.
void rl_latex_paragraph(FILE *out, const RlParagraph *paragraph);

/// Definitions for the group that holds such text. With them, a character that the document's fonts
/// lack is a question mark, and not an error.
extern const char rl_latex_definitions[];
