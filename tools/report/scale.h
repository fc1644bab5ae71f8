/// The range and the ticks of a figure's axes.
#pragma once

#include "report/figure.h"
#include "report/text.h"

typedef struct {
    double low, high;
} RlSpan;

typedef struct {
    double value;
    RlParagraph label; ///< a minor tick has none
} RlTick;

typedef struct {
    bool is_logarithmic;
    RlSpan range;
    RlTick *ticks;
    size_t count;
    bool is_slanted; ///< the labels are too wide to lie flat, and rise at 45 degrees
    double label_width, label_height; ///< the largest
} RlScale;

/// Scales for axes of about `length` points. An end of `wanted` that is NAN follows the curves, and
/// keeps their markers off the frame. The caller releases them.
RlScale rl_scale_of_x(const RlFigure *figure, RlSpan wanted, double length);
RlScale rl_scale_of_y(const RlFigure *figure, const RlScale *x, RlSpan wanted, double length);
void rl_scale_release(RlScale *scale);

/// From 0 at the axis's start to 1 at its end, and back.
double rl_scale_share(const RlScale *scale, double value);
double rl_scale_value(const RlScale *scale, double share);

bool rl_scale_covers(const RlScale *scale, double value);
