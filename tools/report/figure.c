#include "report/figure.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"

RlCurve *rl_figure_curve(RlFigure *figure, const char *name, RlCurveKind kind,
                         const char *meaning) {
    RlCurve made = {.meaning = meaning, .kind = kind, .is_lead = true};
    unsigned styles = 0;
    for (size_t i = 0; i < figure->count; i++) {
        RlCurve *curve = &figure->curves[i];
        styles += curve->is_lead;
        if (strcmp(curve->name, name) != 0)
            continue;
        if (strcmp(curve->meaning, meaning) == 0)
            return curve;
        made.is_lead = false;
        made.style = curve->style;
    }
    made.name = rl_text_copy(name);
    made.style = made.is_lead ? styles : made.style;
    *RL_APPEND(figure->curves, figure->count) = made;
    return &figure->curves[figure->count - 1];
}

void rl_curve_add(RlCurve *curve, RlMark mark) {
    RlMark *place = RL_APPEND(curve->marks, curve->count);
    for (; place > curve->marks && place[-1].x > mark.x; place--)
        *place = place[-1];
    *place = mark;
}

void rl_figure_release(RlFigure *figure) {
    for (size_t i = 0; i < figure->count; i++) {
        free(figure->curves[i].name);
        free(figure->curves[i].marks);
    }
    free(figure->curves);
    free(figure->ticks);
    free(figure->y_title);
}
