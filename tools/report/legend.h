/// A figure's legend: a row for each name, then one for each kind of theory, and one for the
/// arrows.
#pragma once

#include "report/style.h"
#include "report/trace.h"

/// Around the rows; the length of a sample of a line; and where a row's text starts.
#define RL_LEGEND_PADDING 3.0
#define RL_KEY_LENGTH 16.0
#define RL_KEY_WIDTH 20.0

typedef enum { RL_KEY_OF_CURVE, RL_KEY_OF_LINE, RL_KEY_OF_ARROW } RlKeyKind;

typedef struct {
    RlKeyKind kind; ///< only a curve's has a marker
    RlStyle style;
    RlParagraph text;
    RlPoint corner; ///< its top left, from the legend's
} RlLegendRow;

typedef struct {
    RlLegendRow *rows; ///< from left to right, and then down
    size_t count, columns;
    double width, height;
} RlLegend;

/// A legend of at most `width`, in as many of `most_columns` as fit. The caller releases it.
RlLegend rl_legend_create(const RlFigure *figure, const RlTrace *traces, double width,
                          size_t most_columns);
void rl_legend_release(RlLegend *legend);
