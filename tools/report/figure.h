/// A figure's curves and titles, before anything is laid out or drawn.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double x, y, low, high; ///< on a logarithmic axis, a `y` of 0 leaves only the bound `high`
} RlMark;

typedef enum { RL_MEASURED, RL_LIMIT, RL_PREDICTED } RlCurveKind;

typedef struct {
    char *name;          ///< theory has that of the measurements that it goes with
    const char *meaning; ///< of theory, such as "outage probability"; "" for measurements
    RlCurveKind kind;
    unsigned style;   ///< one for each name, from 0
    bool is_lead;     ///< the first with its name: it has the markers, and a row in the legend
    bool is_upright;  ///< a line across the figure at its one mark's x
    bool is_unjoined; ///< no line leads from one mark to the next
    RlMark *marks;    ///< by rising x
    size_t count;
} RlCurve;

typedef struct {
    double x;
    const char *name;
} RlNamedTick;

/// Start it zeroed.
typedef struct {
    const char *title; ///< NULL for none
    const char *x_title;
    char *y_title;
    bool is_logarithmic;
    RlNamedTick *ticks; ///< if there are any, they replace the horizontal axis's numbers
    size_t tick_count;
    RlCurve *curves;
    size_t count;
} RlFigure;

/// The curve with this name and meaning, which is made if there is none. It moves when the next
/// one is made.
RlCurve *rl_figure_curve(RlFigure *figure, const char *name, RlCurveKind kind, const char *meaning);

void rl_curve_add(RlCurve *curve, RlMark mark);

void rl_figure_release(RlFigure *figure);

static inline RlMark rl_exact_mark(double x, double y) {
    return (RlMark){x, y, y, y};
}

/// Whether a mark had no errors, and so is drawn as an arrow down from its bound.
static inline bool rl_mark_is_bound(const RlFigure *figure, RlMark mark) {
    return figure->is_logarithmic && mark.y <= 0;
}
