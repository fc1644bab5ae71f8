/// Drawings, each one `svg` element that stands alone or inside HTML.
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "plan/plan.h"
#include "report/layout.h"

void rl_svg_figure(FILE *out, const RlFigureLayout *layout);

/// The nodes and links of a resolved topology.
void rl_svg_graph(FILE *out, json_t *topology);

/// The slots of a plan, which need not be built.
void rl_svg_slots(FILE *out, const RlPlan *plan);

typedef struct {
    double width, height, font_size;
    const char *unit; ///< of those three: "pt", or "" for pixels
} RlSvgPage;

/// Starts such an element, on white.
void rl_svg_open(FILE *out, RlSvgPage page, const char *description);
