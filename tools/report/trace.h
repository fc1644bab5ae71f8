/// The part of a curve that lies within a figure's axes.
#pragma once

#include "report/scale.h"

typedef struct {
    double x, y;
} RlPoint;

/// In the axes' own units.
typedef struct {
    const RlCurve *curve;
    RlPoint *line; ///< an `x` of NAN is a gap
    size_t line_count;
    RlMark *marks; ///< those that get a marker, with their intervals cut to the axis
    size_t mark_count;
} RlTrace;

RlTrace rl_trace_create(const RlFigure *figure, const RlCurve *curve, const RlScale *x,
                        const RlScale *y);
void rl_trace_release(RlTrace *trace);

/// The stretch of the way from `a` to `b` that is inside a box, as shares of that way. If there is
/// none, `low` is above `high`.
RlSpan rl_segment_within(RlPoint a, RlPoint b, RlSpan x, RlSpan y);
