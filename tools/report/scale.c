#include "report/scale.h"

#include <math.h>

#include "base/memory.h"

/// Lengths: between a marker's centre and the frame, and the least between ticks.
static const double MARGIN = 7, NUMBER_SPACING = 20, DECADE_SPACING = 14, MINOR_SPACING = 22;

/// A name that is too long for its place is slanted, unless the place is wide enough to wrap it in.
static const double WIDE_SLOT = 80, WIDEST_SLANTED_NAME = 130;

/// The room below a point without errors that its arrow needs, as a factor.
static const double ARROW_ROOM = 2.5;

/// Theory's rates fall without end. By themselves, they take an axis no lower than this.
static const double LOWEST_THEORY = 1e-12;

static double position_of(const RlScale *scale, double value) {
    return scale->is_logarithmic ? log10(fmax(value, 1e-320)) : value;
}

static double value_at(const RlScale *scale, double position) {
    return scale->is_logarithmic ? pow(10, position) : position;
}

double rl_scale_share(const RlScale *scale, double value) {
    const double from = position_of(scale, scale->range.low);
    return (position_of(scale, value) - from) / (position_of(scale, scale->range.high) - from);
}

double rl_scale_value(const RlScale *scale, double share) {
    return value_at(scale, (1 - share) * position_of(scale, scale->range.low) +
                               share * position_of(scale, scale->range.high));
}

bool rl_scale_covers(const RlScale *scale, double value) {
    return fabs(rl_scale_share(scale, value) - 0.5) <= 0.5 + 1e-9;
}

static void include(RlSpan *span, double value) {
    *span = (RlSpan){fmin(span->low, value), fmax(span->high, value)};
}

/// Around the data with a margin, and down to a whole decade.
static void set_range(RlScale *scale, RlSpan data, RlSpan wanted, double length) {
    if (data.low > data.high)
        data = (RlSpan){scale->is_logarithmic ? 1e-3 : 0, 1};
    double low = position_of(scale, isnan(wanted.low) ? fmin(data.low, wanted.high) : wanted.low);
    double high =
        position_of(scale, isnan(wanted.high) ? fmax(data.high, wanted.low) : wanted.high);
    const bool is_point = high - low <= 1e-9 * fmax(1, fabs(high));
    const double margin = !is_point   ? (high - low) * MARGIN / fmax(length - 2 * MARGIN, MARGIN)
                          : high == 0 ? 1
                                      : fmax(fabs(high) / 10, 1e-6);
    if (scale->is_logarithmic) {
        const RlSpan decades = {fmax(floor(low + 1e-9), -300), ceil(high - 1e-9)};
        const double room =
            fmax(1, decades.high - decades.low) * MARGIN / fmax(length - 2 * MARGIN, MARGIN);
        low = fmax(fmin(decades.low, low - room), -301);
        high = fmax(decades.high, high + room);
    } else {
        low -= margin;
        high += margin;
    }
    scale->range = (RlSpan){isnan(wanted.low) ? value_at(scale, low) : wanted.low,
                            isnan(wanted.high) ? value_at(scale, high) : wanted.high};
}

static void add_tick(RlScale *scale, double value, RlParagraph label) {
    if (!rl_scale_covers(scale, value)) {
        rl_paragraph_release(&label);
        return;
    }
    *RL_APPEND(scale->ticks, scale->count) = (RlTick){value, label};
    scale->label_width = fmax(scale->label_width, label.width);
    scale->label_height = fmax(scale->label_height, rl_paragraph_height(&label));
}

/// Steps of 1, 2 or 5 times a power of ten.
static void add_even_ticks(RlScale *scale, double steps) {
    const double least = (scale->range.high - scale->range.low) / fmax(steps, 3);
    const double power = pow(10, floor(log10(least)));
    const double step = power * (least <= power       ? 1
                                 : least <= 2 * power ? 2
                                 : least <= 5 * power ? 5
                                                      : 10);
    const double first = floor(scale->range.low / step);
    for (int tick = 0; tick <= steps + 5; tick++)
        add_tick(scale, (first + tick) * step, rl_paragraph_of_number((first + tick) * step));
}

static void add_decades(RlScale *scale, double length) {
    const RlSpan exponents = {log10(scale->range.low), log10(scale->range.high)};
    const double decade = length / (exponents.high - exponents.low);
    const int stride = (int)ceil(DECADE_SPACING / decade);
    for (int exponent = (int)floor(exponents.low); exponent <= exponents.high + 1e-9; exponent++) {
        const double power = pow(10, exponent);
        if (exponent % stride == 0)
            add_tick(scale, power, rl_paragraph_of_power(exponent));
        for (int multiple = 2; multiple < 10 && decade >= MINOR_SPACING; multiple++)
            add_tick(scale, multiple * power, (RlParagraph){0});
    }
}

/// Of names that would touch even when slanted, only some are shown.
static void add_named_ticks(RlScale *scale, const RlFigure *figure, double length) {
    const double slot = length / (scale->range.high - scale->range.low);
    for (size_t i = 0; i < figure->tick_count; i++) {
        RlParagraph flat = rl_paragraph(figure->ticks[i].name, slot - 4, 2);
        scale->is_slanted |= flat.count > 1 && slot < WIDE_SLOT;
        rl_paragraph_release(&flat);
    }
    const size_t stride = (size_t)fmin(ceil(RL_LINE_HEIGHT * 1.2 / slot), 1e6);
    const size_t slanted_lines = slot >= 3 * RL_LINE_HEIGHT ? 2 : 1;
    for (size_t i = 0; i < figure->tick_count; i++) {
        const char *name = i % RL_MAX(stride, 1) == 0 ? figure->ticks[i].name : "";
        add_tick(scale, figure->ticks[i].x,
                 scale->is_slanted ? rl_paragraph(name, WIDEST_SLANTED_NAME, slanted_lines)
                                   : rl_paragraph(name, slot - 4, RL_MOST_LINES));
    }
}

RlScale rl_scale_of_x(const RlFigure *figure, RlSpan wanted, double length) {
    RlSpan data = {INFINITY, -INFINITY};
    for (size_t c = 0; c < figure->count; c++)
        for (size_t i = 0; i < figure->curves[c].count; i++)
            include(&data, figure->curves[c].marks[i].x);
    for (size_t i = 0; i < figure->tick_count; i++) {
        include(&data, figure->ticks[i].x - 0.4);
        include(&data, figure->ticks[i].x + 0.4);
    }
    RlScale scale = {0};
    set_range(&scale, data, wanted, length);
    if (figure->tick_count > 0) {
        add_named_ticks(&scale, figure, length);
        return scale;
    }
    // Long numbers need more room.
    add_even_ticks(&scale, length / NUMBER_SPACING);
    const double spacing = fmax(NUMBER_SPACING, scale.label_width + RL_FONT_SIZE);
    rl_scale_release(&scale);
    add_even_ticks(&scale, length / spacing);
    return scale;
}

static void include_mark(RlSpan *span, const RlFigure *figure, const RlCurve *curve, RlMark mark,
                         double cut_off) {
    if (!figure->is_logarithmic) {
        include(span, mark.low);
        include(span, mark.high);
    } else if (curve->kind != RL_MEASURED) {
        if (curve->is_lead)
            include(span, fmax(mark.y, LOWEST_THEORY));
        else if (mark.y >= cut_off)
            include(span, mark.y);
    } else if (mark.high > 0) {
        include(span, mark.y > 0 ? fmax(mark.low, mark.y / ARROW_ROOM) : mark.high / ARROW_ROOM);
        include(span, mark.high);
    }
}

/// Theory that stands beside measurements counts only from `cut_off` up.
static RlSpan span_of_y(const RlFigure *figure, const RlScale *x, double cut_off) {
    RlSpan data = {INFINITY, -INFINITY};
    for (size_t c = 0; c < figure->count; c++) {
        const RlCurve *curve = &figure->curves[c];
        for (size_t i = 0; !curve->is_upright && i < curve->count; i++)
            if (rl_scale_covers(x, curve->marks[i].x))
                include_mark(&data, figure, curve, curve->marks[i], cut_off);
    }
    return data;
}

RlScale rl_scale_of_y(const RlFigure *figure, const RlScale *x, RlSpan wanted, double length) {
    const RlSpan data = span_of_y(figure, x, span_of_y(figure, x, INFINITY).low / 5);
    RlScale scale = {.is_logarithmic = figure->is_logarithmic};
    set_range(&scale, data, wanted, length);
    if (scale.is_logarithmic && scale.range.high >= 9.99 * scale.range.low)
        add_decades(&scale, length);
    else
        add_even_ticks(&scale, length / NUMBER_SPACING * 1.2);
    return scale;
}

void rl_scale_release(RlScale *scale) {
    for (size_t i = 0; i < scale->count; i++)
        rl_paragraph_release(&scale->ticks[i].label);
    free(scale->ticks);
    *scale = (RlScale){.is_logarithmic = scale->is_logarithmic, .range = scale->range};
}
