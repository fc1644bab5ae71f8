/// A figure's size and ranges, as the command line gives them.
#pragma once

#include "report/layout.h"

/// Each is NULL if it is not given.
typedef struct {
    const char *width, *height, *x_range, *y_range;
} RlViewOptions;

RlView rl_view_read(RlViewOptions options, double usual_width, bool is_logarithmic, RlError *error);
