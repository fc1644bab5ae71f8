#include "report/canvas.h"

#include <math.h>

#include "base/memory.h"

/// From the top of a line of text to its baseline, and from its middle.
static const double ASCENT = 0.93 * RL_FONT_SIZE, HALF_DIGIT = 0.35 * RL_FONT_SIZE;

static const double TICK_LENGTH = 2.5, CAP_REACH = 1.5;
static const RlPoint GAP = {NAN, NAN};

#define DRAW_PATH(canvas, pen, ...)                                                                \
    (canvas)->path((canvas)->context, (const RlPoint[]){__VA_ARGS__},                              \
                   sizeof((const RlPoint[]){__VA_ARGS__}) / sizeof(RlPoint), pen)

static RlPen plain_pen(const char *role, uint32_t colour, double width) {
    return (RlPen){.role = role, .colour = colour, .width = width};
}

static RlPen line_pen(const char *role, RlStyle style) {
    return (RlPen){
        .role = role, .colour = style.colour, .width = RL_CURVE_WIDTH, .dashes = style.dashes};
}

static void draw_text(const RlCanvas *canvas, const RlParagraph *text, RlTextPlace place) {
    if (text->count > 0)
        canvas->text(canvas->context, text, place);
}

static void draw_box(const RlCanvas *canvas, RlBox box, RlPen pen) {
    const double right = box.left + box.width;
    const double bottom = box.top + box.height;
    DRAW_PATH(canvas, pen, {box.left, box.top}, {right, box.top}, {right, bottom},
              {box.left, bottom}, {box.left, box.top}, {right, box.top});
}

static void draw_grid_line(const RlCanvas *canvas, const RlTick *tick, RlPoint from, RlPoint to) {
    const bool is_major = tick->label.count > 0;
    const double way = TICK_LENGTH / hypot(to.x - from.x, to.y - from.y);
    DRAW_PATH(canvas, plain_pen("grid", is_major ? RL_GRID_GREY : RL_MINOR_GREY, RL_GRID_WIDTH),
              from, to);
    if (is_major)
        DRAW_PATH(canvas, plain_pen("tick", RL_BLACK, RL_THIN_WIDTH), from,
                  {from.x + way * (to.x - from.x), from.y + way * (to.y - from.y)});
}

static void draw_axes(const RlCanvas *canvas, const RlFigureLayout *layout) {
    const RlBox frame = layout->frame;
    for (size_t i = 0; i < layout->y.count; i++) {
        const RlTick *tick = &layout->y.ticks[i];
        const RlPoint at = rl_figure_place(layout, layout->x.range.low, tick->value);
        draw_grid_line(canvas, tick, at, (RlPoint){at.x + frame.width, at.y});
        draw_text(canvas, &tick->label,
                  (RlTextPlace){"y-label", {at.x - RL_LABEL_GAP, at.y + HALF_DIGIT}, 1, 0});
    }
    for (size_t i = 0; i < layout->x.count; i++) {
        const RlTick *tick = &layout->x.ticks[i];
        const RlPoint at = rl_figure_place(layout, tick->value, layout->y.range.low);
        draw_grid_line(canvas, tick, at, (RlPoint){at.x, frame.top});
        draw_text(canvas, &tick->label,
                  layout->x.is_slanted
                      ? (RlTextPlace){"x-label", {at.x, at.y + RL_LABEL_GAP + ASCENT / 2}, 1, 45}
                      : (RlTextPlace){"x-label", {at.x, at.y + RL_LABEL_GAP + ASCENT}, 0.5, 0});
    }
    draw_box(canvas, frame, plain_pen("frame", RL_BLACK, RL_THIN_WIDTH));
    draw_text(canvas, &layout->title,
              (RlTextPlace){"title", {layout->title_at.x, layout->title_at.y + ASCENT}, 0.5, 0});
    draw_text(
        canvas, &layout->x_title,
        (RlTextPlace){"x-title", {layout->x_title_at.x, layout->x_title_at.y + ASCENT}, 0.5, 0});
    draw_text(
        canvas, &layout->y_title,
        (RlTextPlace){"y-title", {layout->y_title_at.x + ASCENT, layout->y_title_at.y}, 0.5, 90});
}

static void draw_marker(const RlCanvas *canvas, const char *role, RlStyle style, RlPoint at) {
    const RlPen pen = {.role = role,
                       .colour = style.colour,
                       .width = RL_THIN_WIDTH,
                       .is_filled = true,
                       .fill = style.fill};
    // These sizes give the shapes about the same area.
    const double side = 0.88 * RL_MARKER_RADIUS;
    const double tip = 1.25 * RL_MARKER_RADIUS;
    switch (style.shape) {
    case RL_CIRCLE:
        canvas->circle(canvas->context, at, RL_MARKER_RADIUS, pen);
        break;
    case RL_SQUARE:
        DRAW_PATH(canvas, pen, {at.x - side, at.y - side}, {at.x + side, at.y - side},
                  {at.x + side, at.y + side}, {at.x - side, at.y + side});
        break;
    case RL_TRIANGLE:
        DRAW_PATH(canvas, pen, {at.x, at.y - tip}, {at.x + 0.87 * tip, at.y + tip / 2},
                  {at.x - 0.87 * tip, at.y + tip / 2});
        break;
    case RL_DIAMOND:
        DRAW_PATH(canvas, pen, {at.x, at.y - tip}, {at.x + tip, at.y}, {at.x, at.y + tip},
                  {at.x - tip, at.y});
        break;
    }
}

static void draw_arrow(const RlCanvas *canvas, uint32_t colour, RlPoint from) {
    const RlPoint tip = {from.x, from.y + RL_ARROW_LENGTH};
    DRAW_PATH(canvas, plain_pen("arrow", colour, RL_THIN_WIDTH), from, tip, GAP,
              {tip.x - CAP_REACH, tip.y - 2 * CAP_REACH}, tip,
              {tip.x + CAP_REACH, tip.y - 2 * CAP_REACH});
}

static void draw_line(const RlCanvas *canvas, const RlFigureLayout *layout, const RlTrace *trace) {
    RlPoint *points = RL_NEW(RlPoint, trace->line_count);
    for (size_t i = 0; i < trace->line_count; i++)
        points[i] = rl_figure_place(layout, trace->line[i].x, trace->line[i].y);
    if (trace->line_count > 0)
        canvas->path(canvas->context, points, trace->line_count,
                     line_pen(trace->curve->kind == RL_MEASURED ? "measured" : "theory",
                              rl_style_of(trace->curve)));
    free(points);
}

static void draw_mark(const RlCanvas *canvas, const RlFigureLayout *layout, RlStyle style,
                      RlMark mark) {
    const RlPoint top = rl_figure_place(layout, mark.x, mark.high);
    const RlPoint bottom = rl_figure_place(layout, mark.x, mark.low);
    const bool is_bound = rl_mark_is_bound(layout->figure, mark);
    if (is_bound)
        draw_arrow(canvas, style.colour, top);
    else if (mark.low < mark.high)
        DRAW_PATH(canvas, plain_pen("interval", style.colour, RL_THIN_WIDTH), top, bottom, GAP,
                  {top.x - CAP_REACH, top.y}, {top.x + CAP_REACH, top.y}, GAP,
                  {top.x - CAP_REACH, bottom.y}, {top.x + CAP_REACH, bottom.y});
    draw_marker(canvas, "marker", style, is_bound ? top : rl_figure_place(layout, mark.x, mark.y));
}

static void draw_legend(const RlCanvas *canvas, const RlFigureLayout *layout) {
    const RlBox box = layout->legend_box;
    if (layout->legend_is_inside && layout->legend.count > 0)
        draw_box(canvas, box,
                 (RlPen){.role = "legend-box",
                         .colour = RL_KEY_GREY,
                         .width = RL_GRID_WIDTH,
                         .is_filled = true,
                         .fill = RL_WHITE});
    for (size_t i = 0; i < layout->legend.count; i++) {
        const RlLegendRow *row = &layout->legend.rows[i];
        const RlPoint start = {box.left + row->corner.x,
                               box.top + row->corner.y + RL_LINE_HEIGHT / 2};
        const RlPoint middle = {start.x + RL_KEY_LENGTH / 2, start.y};
        if (row->kind == RL_KEY_OF_ARROW)
            draw_arrow(canvas, row->style.colour,
                       (RlPoint){middle.x, middle.y - RL_ARROW_LENGTH / 2});
        else
            DRAW_PATH(canvas, line_pen("key", row->style), start,
                      {start.x + RL_KEY_LENGTH, start.y});
        if (row->kind == RL_KEY_OF_CURVE)
            draw_marker(canvas, "key-marker", row->style, middle);
        draw_text(canvas, &row->text,
                  (RlTextPlace){"legend", {start.x + RL_KEY_WIDTH, start.y + HALF_DIGIT}, 0, 0});
    }
}

void rl_canvas_draw(const RlCanvas *canvas, const RlFigureLayout *layout) {
    const RlTrace *end = layout->traces + layout->figure->count;
    draw_axes(canvas, layout);
    for (const RlTrace *trace = layout->traces; trace < end; trace++)
        draw_line(canvas, layout, trace);
    for (const RlTrace *trace = layout->traces; trace < end; trace++)
        for (size_t i = 0; i < trace->mark_count; i++)
            draw_mark(canvas, layout, rl_style_of(trace->curve), trace->marks[i]);
    draw_legend(canvas, layout);
}
