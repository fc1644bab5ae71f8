/// Text as a figure sets it: in lines of a known width, with subscripts and superscripts.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// In points, as all lengths of a figure are: 72 to the inch.
#define RL_FONT_SIZE 8.0
#define RL_LINE_HEIGHT 9.6

/// Widths are Helvetica's, and LaTeX's fonts run up to this much wider.
#define RL_LATEX_ALLOWANCE 1.12

/// All but the first are mathematics. In a line, each is a control character that starts a run.
typedef enum { RL_PLAIN = 1, RL_UPRIGHT, RL_ITALIC, RL_SUBSCRIPT, RL_SUPERSCRIPT } RlFace;

typedef struct {
    RlFace face;
    const char *text; ///< UTF-8, without an end
    size_t size;
    double font_size, rise, width; ///< `rise` is above the baseline
} RlTextRun;

enum { RL_MOST_LINES = 4 };

typedef struct {
    char *lines[RL_MOST_LINES]; ///< a space at a break stays at the end of its line
    size_t count;               ///< 0 for no text
    double width;
} RlParagraph;

/// Breaks any bytes into lines of at most `width`; what exceeds `most_lines` becomes an ellipsis.
/// Only Eb/N0 and Es/N0 are set as mathematics. The caller releases it, as those below.
RlParagraph rl_paragraph(const char *text, double width, size_t most_lines);
RlParagraph rl_paragraph_of_number(double number);
RlParagraph rl_paragraph_of_power(int exponent);
void rl_paragraph_release(RlParagraph *paragraph);

static inline double rl_paragraph_height(const RlParagraph *paragraph) {
    return RL_LINE_HEIGHT * (double)paragraph->count;
}

/// Takes the next run off a line. False at its end.
bool rl_next_run(const char **line, RlTextRun *run);

/// Takes the next character off valid UTF-8.
uint32_t rl_next_character(const char **text);
