/// Draws a layout as lines and text, for the formats that know nothing of axes.
#pragma once

#include "report/layout.h"

typedef struct {
    const char *role; ///< what it draws, for a style sheet
    uint32_t colour;
    double width;
    RlDashes dashes;
    bool is_filled; ///< and closed
    uint32_t fill;
} RlPen;

typedef struct {
    const char *role;
    RlPoint origin; ///< on the first line's baseline
    double anchor;  ///< the share of each line that is before the origin: 0, 0.5 or 1
    double degrees; ///< anticlockwise
} RlTextPlace;

typedef struct {
    void *context;
    /// An `x` of NAN is a gap.
    void (*path)(void *context, const RlPoint *points, size_t count, RlPen pen);
    void (*circle)(void *context, RlPoint centre, double radius, RlPen pen);
    void (*text)(void *context, const RlParagraph *text, RlTextPlace place);
} RlCanvas;

void rl_canvas_draw(const RlCanvas *canvas, const RlFigureLayout *layout);
