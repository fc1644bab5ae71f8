/// Where everything stands in a figure. SVG, PDF and pgfplots all draw this one layout. Lengths are
/// in points, from the top left corner.
#pragma once

#include "base/error.h"
#include "report/legend.h"

/// A column of a journal with two: 88 mm.
#define RL_COLUMN_WIDTH (88 * 72 / 25.4)

/// Between the frame and its labels.
#define RL_LABEL_GAP 3.0

typedef struct {
    double width;
    double height;           ///< with the legend; 0 for what suits the width
    RlSpan x_range, y_range; ///< an end that is NAN follows the curves
} RlView;

typedef struct {
    double left, top, width, height;
} RlBox;

typedef struct {
    const RlFigure *figure;
    double width, height;
    RlBox frame;
    RlScale x, y;
    RlParagraph title, x_title, y_title;
    RlPoint title_at, x_title_at, y_title_at; ///< the middle of each one's top, as it reads
    RlTrace *traces;                          ///< one for each curve
    RlLegend legend;
    RlBox legend_box;
    bool legend_is_inside; ///< in a corner that no curve reaches; otherwise it is below
} RlFigureLayout;

/// Fails if the view leaves no room for the curves. The caller releases the layout either way.
bool rl_figure_layout_create(RlFigureLayout *layout, const RlFigure *figure, RlView view,
                             RlError *error);
void rl_figure_layout_release(RlFigureLayout *layout);

/// Where a point in the axes' units lies.
RlPoint rl_figure_place(const RlFigureLayout *layout, double x, double y);
