#include "report/trace.h"

#include <math.h>

#include "base/memory.h"

/// A curve without intervals gets no more markers than this.
enum { MOST_PLAIN_MARKERS = 25 };

/// Half the length of the dash for a lone value of theory, as a share of the axis.
static const double DASH_REACH = 0.04;

/// One coordinate's part of Liang and Barsky's clipping.
static RlSpan narrow(RlSpan inside, double from, double to, RlSpan box) {
    if (from == to)
        return from >= box.low && from <= box.high ? inside : (RlSpan){1, 0};
    const double a = (box.low - from) / (to - from);
    const double b = (box.high - from) / (to - from);
    return (RlSpan){fmax(inside.low, fmin(a, b)), fmin(inside.high, fmax(a, b))};
}

RlSpan rl_segment_within(RlPoint a, RlPoint b, RlSpan x, RlSpan y) {
    return narrow(narrow((RlSpan){0, 1}, a.x, b.x, x), a.y, b.y, y);
}

static double value_between(const RlScale *scale, double from, double to, double way) {
    if (way == 0 || way == 1 || from == to)
        return way == 0 ? from : to;
    const double share = (1 - way) * rl_scale_share(scale, from) + way * rl_scale_share(scale, to);
    return rl_scale_value(scale, fmax(0, fmin(share, 1)));
}

static void add_segment(RlTrace *trace, const RlScale *x, const RlScale *y, RlPoint a, RlPoint b) {
    const RlSpan frame = {-1e-9, 1 + 1e-9};
    const RlSpan inside =
        rl_segment_within((RlPoint){rl_scale_share(x, a.x), rl_scale_share(y, a.y)},
                          (RlPoint){rl_scale_share(x, b.x), rl_scale_share(y, b.y)}, frame, frame);
    if (inside.low >= inside.high)
        return;
    const RlPoint start = {value_between(x, a.x, b.x, inside.low),
                           value_between(y, a.y, b.y, inside.low)};
    const RlPoint last =
        trace->line_count ? trace->line[trace->line_count - 1] : (RlPoint){NAN, NAN};
    if (last.x != start.x || last.y != start.y) {
        if (trace->line_count > 0)
            *RL_APPEND(trace->line, trace->line_count) = (RlPoint){NAN, NAN};
        *RL_APPEND(trace->line, trace->line_count) = start;
    }
    *RL_APPEND(trace->line, trace->line_count) =
        (RlPoint){value_between(x, a.x, b.x, inside.high), value_between(y, a.y, b.y, inside.high)};
}

static void add_line(RlTrace *trace, const RlFigure *figure, const RlScale *x, const RlScale *y) {
    const RlCurve *curve = trace->curve;
    const double reach = DASH_REACH * (x->range.high - x->range.low);
    const bool is_joined = curve->count > 1 && !curve->is_unjoined;
    for (size_t i = 0; i < curve->count; i++) {
        const RlMark *mark = &curve->marks[i];
        if (curve->is_upright)
            add_segment(trace, x, y, (RlPoint){mark->x, y->range.low},
                        (RlPoint){mark->x, y->range.high});
        else if (!is_joined && curve->kind != RL_MEASURED)
            add_segment(trace, x, y, (RlPoint){mark->x - reach, mark->y},
                        (RlPoint){mark->x + reach, mark->y});
        else if (is_joined && i > 0 && !rl_mark_is_bound(figure, mark[-1]) &&
                 !rl_mark_is_bound(figure, *mark))
            add_segment(trace, x, y, (RlPoint){mark[-1].x, mark[-1].y},
                        (RlPoint){mark->x, mark->y});
    }
}

static void add_marks(RlTrace *trace, const RlFigure *figure, const RlScale *x, const RlScale *y) {
    const RlCurve *curve = trace->curve;
    const size_t stride = curve->is_unjoined ? 1 : curve->count / (MOST_PLAIN_MARKERS + 1) + 1;
    for (size_t i = 0; i < curve->count; i++) {
        RlMark mark = curve->marks[i];
        const double height = rl_mark_is_bound(figure, mark) ? mark.high : mark.y;
        if (!rl_scale_covers(x, mark.x) || !rl_scale_covers(y, height) ||
            (mark.low == mark.high && i % stride != 0))
            continue;
        mark.low = fmin(height, fmax(mark.low, y->range.low));
        mark.high = fmax(height, fmin(mark.high, y->range.high));
        *RL_APPEND(trace->marks, trace->mark_count) = mark;
    }
}

RlTrace rl_trace_create(const RlFigure *figure, const RlCurve *curve, const RlScale *x,
                        const RlScale *y) {
    RlTrace trace = {.curve = curve};
    add_line(&trace, figure, x, y);
    if (curve->is_lead && !curve->is_upright)
        add_marks(&trace, figure, x, y);
    return trace;
}

void rl_trace_release(RlTrace *trace) {
    free(trace->line);
    free(trace->marks);
}
