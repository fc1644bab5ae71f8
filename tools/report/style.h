/// How curves look, in every format. Lengths are in points.
#pragma once

#include <stdint.h>

#include "report/figure.h"

#define RL_CURVE_WIDTH 0.8
#define RL_THIN_WIDTH 0.5
#define RL_GRID_WIDTH 0.3
#define RL_MARKER_RADIUS 2.0
#define RL_ARROW_LENGTH 9.0

/// Colours are 0xRRGGBB.
enum {
    RL_BLACK = 0,
    RL_WHITE = 0xffffff,
    RL_KEY_GREY = 0x555555,
    RL_GRID_GREY = 0xc8c8c8,
    RL_MINOR_GREY = 0xe8e8e8
};

typedef enum { RL_CIRCLE, RL_SQUARE, RL_TRIANGLE, RL_DIAMOND } RlShape;

typedef struct {
    double on, off; ///< 0 for a solid line
} RlDashes;

typedef struct {
    uint32_t colour, fill; ///< `fill` is the marker's
    RlShape shape;
    RlDashes dashes;
} RlStyle;

RlStyle rl_style_of(const RlCurve *curve);
