#include "report/layout.h"

#include <math.h>

#include "base/memory.h"

/// The frame's usual height over its width, and its least size.
static const double ASPECT = 0.72, SMALLEST_FRAME = 40;

/// Around the figure; between the legend and the frame; and between it and a curve.
static const double EDGE = 1.5, LEGEND_INSET = 4, CLEARANCE = RL_MARKER_RADIUS + 1;

RlPoint rl_figure_place(const RlFigureLayout *layout, double x, double y) {
    const RlBox *frame = &layout->frame;
    return (RlPoint){frame->left + frame->width * rl_scale_share(&layout->x, x),
                     frame->top + frame->height * (1 - rl_scale_share(&layout->y, y))};
}

static bool crosses(RlBox box, RlPoint a, RlPoint b) {
    const RlSpan inside =
        rl_segment_within(a, b, (RlSpan){box.left - CLEARANCE, box.left + box.width + CLEARANCE},
                          (RlSpan){box.top - CLEARANCE, box.top + box.height + CLEARANCE});
    return inside.low <= inside.high;
}

static bool covers(const RlFigureLayout *layout, RlBox box, const RlTrace *trace) {
    for (size_t i = 1; i < trace->line_count; i++) {
        const RlPoint a = trace->line[i - 1];
        const RlPoint b = trace->line[i];
        if (!isnan(a.x) && !isnan(b.x) &&
            crosses(box, rl_figure_place(layout, a.x, a.y), rl_figure_place(layout, b.x, b.y)))
            return true;
    }
    for (size_t i = 0; i < trace->mark_count; i++) {
        const RlMark mark = trace->marks[i];
        const RlPoint top = rl_figure_place(layout, mark.x, mark.high);
        if (crosses(box, top,
                    rl_mark_is_bound(layout->figure, mark)
                        ? (RlPoint){top.x, top.y + RL_ARROW_LENGTH}
                        : rl_figure_place(layout, mark.x, mark.low)))
            return true;
    }
    return false;
}

static bool place_legend_inside(RlFigureLayout *layout) {
    // As shares of the free room, from the top left.
    static const RlPoint PLACES[] = {{0, 1}, {1, 0}, {0, 0}, {1, 1}, {0.5, 0}, {0.5, 1}};
    const RlBox frame = layout->frame;
    RlBox *box = &layout->legend_box;
    layout->legend =
        rl_legend_create(layout->figure, layout->traces, frame.width - 2 * LEGEND_INSET, 1);
    *box = (RlBox){.width = layout->legend.width, .height = layout->legend.height};
    const RlPoint room = {frame.width - box->width - 2 * LEGEND_INSET,
                          frame.height - box->height - 2 * LEGEND_INSET};
    for (size_t i = 0; room.y >= 0 && i < RL_COUNT(PLACES); i++) {
        box->left = frame.left + LEGEND_INSET + PLACES[i].x * room.x;
        box->top = frame.top + LEGEND_INSET + PLACES[i].y * room.y;
        bool is_free = true;
        for (size_t c = 0; c < layout->figure->count && layout->legend.count > 0; c++)
            is_free &= !covers(layout, *box, &layout->traces[c]);
        if (is_free)
            return true;
    }
    rl_legend_release(&layout->legend);
    return false;
}

/// It makes the figure higher or, if that is fixed, the frame lower.
static void place_legend_below(RlFigureLayout *layout, bool height_is_fixed) {
    const RlLegend legend = layout->legend =
        rl_legend_create(layout->figure, layout->traces, layout->width, SIZE_MAX);
    if (height_is_fixed)
        layout->frame.height -= legend.height;
    else
        layout->height += legend.height;
    const double centred = layout->frame.left + (layout->frame.width - legend.width) / 2;
    layout->legend_box = (RlBox){fmin(centred, layout->width - legend.width),
                                 layout->height - legend.height, legend.width, legend.height};
}

static double with_gap(const RlParagraph *text) {
    return text->count > 0 ? rl_paragraph_height(text) + RL_LABEL_GAP : 0;
}

/// How far the horizontal axis's labels reach below the frame.
static double x_labels_depth(const RlScale *x) {
    return RL_LABEL_GAP + (x->is_slanted
                               ? (x->label_width * RL_LATEX_ALLOWANCE + x->label_height) * M_SQRT1_2
                               : x->label_height);
}

/// Leaves room at the sides for the titles and for every label.
static void fit_frame_across(RlFigureLayout *layout) {
    const RlScale *x = &layout->x;
    double left = EDGE + with_gap(&layout->y_title) + layout->y.label_width + 2 + RL_LABEL_GAP;
    double right = EDGE + RL_MARKER_RADIUS;
    for (size_t i = 0; i < x->count; i++) {
        const double share = rl_scale_share(x, x->ticks[i].value);
        const double width = x->ticks[i].label.width * RL_LATEX_ALLOWANCE;
        const double before = x->is_slanted ? (width + RL_LINE_HEIGHT) * M_SQRT1_2 : width / 2;
        right = fmax(right, (x->is_slanted ? RL_LINE_HEIGHT : width / 2) -
                                (1 - share) * layout->width / 2);
        if (share < 0.9)
            left = fmax(left, (before - share * (layout->width - right)) / (1 - share));
    }
    layout->frame.left = left;
    layout->frame.width = layout->width - left - right;
}

bool rl_figure_layout_create(RlFigureLayout *layout, const RlFigure *figure, RlView view,
                             RlError *error) {
    // The ticks decide the frame's size, so they go by an estimate of it.
    const double across = view.width - 45;
    const double down = view.height > 0 ? fmax(view.height - 35, SMALLEST_FRAME) : across * ASPECT;
    *layout =
        (RlFigureLayout){.figure = figure,
                         .width = view.width,
                         .x = rl_scale_of_x(figure, view.x_range, across),
                         .title = rl_paragraph(figure->title, across * 0.9, RL_MOST_LINES),
                         .x_title = rl_paragraph(figure->x_title, across * 0.9, RL_MOST_LINES),
                         .y_title = rl_paragraph(figure->y_title, down, RL_MOST_LINES),
                         .traces = RL_NEW(RlTrace, figure->count)};
    layout->y = rl_scale_of_y(figure, &layout->x, view.y_range, down);
    for (size_t c = 0; c < figure->count; c++)
        layout->traces[c] = rl_trace_create(figure, &figure->curves[c], &layout->x, &layout->y);

    RlBox *frame = &layout->frame;
    fit_frame_across(layout);
    frame->top = EDGE + fmax(with_gap(&layout->title), RL_LINE_HEIGHT / 2);
    const double below = x_labels_depth(&layout->x) + with_gap(&layout->x_title) + EDGE;
    frame->height = view.height > 0 ? view.height - frame->top - below : down;
    layout->height = frame->top + frame->height + below;
    layout->legend_is_inside = place_legend_inside(layout);
    if (!layout->legend_is_inside)
        place_legend_below(layout, view.height > 0);

    const double middle = frame->left + frame->width / 2;
    layout->title_at = (RlPoint){middle, EDGE};
    layout->x_title_at =
        (RlPoint){middle, frame->top + frame->height + x_labels_depth(&layout->x) + RL_LABEL_GAP};
    layout->y_title_at = (RlPoint){frame->left - RL_LABEL_GAP - 2 - layout->y.label_width -
                                       with_gap(&layout->y_title),
                                   frame->top + frame->height / 2};
    const bool is_narrow = frame->width < SMALLEST_FRAME;
    if (is_narrow || frame->height < SMALLEST_FRAME - 1e-6)
        return RL_FAIL(error, RL_BAD_INPUT,
                       "relaylab report: the labels and the legend leave no room for the curves; "
                       "give a --%s of %.0fmm or more, or fewer curves with --case",
                       is_narrow ? "width" : "height",
                       ceil((is_narrow ? layout->width - frame->width + SMALLEST_FRAME
                                       : layout->height - frame->height + SMALLEST_FRAME) *
                            25.4 / 72));
    return true;
}

void rl_figure_layout_release(RlFigureLayout *layout) {
    for (size_t c = 0; layout->traces && c < layout->figure->count; c++)
        rl_trace_release(&layout->traces[c]);
    free(layout->traces);
    rl_legend_release(&layout->legend);
    rl_scale_release(&layout->x);
    rl_scale_release(&layout->y);
    rl_paragraph_release(&layout->title);
    rl_paragraph_release(&layout->x_title);
    rl_paragraph_release(&layout->y_title);
}
