#include "report/legend.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

enum { MOST_COLUMNS = 4 };
static const double COLUMN_GAP = 8;

static void add_row(RlLegend *legend, RlKeyKind kind, RlStyle style, const char *text,
                    double width) {
    const double room = (width - 2 * RL_LEGEND_PADDING - RL_KEY_WIDTH) / RL_LATEX_ALLOWANCE;
    if (text[0])
        *RL_APPEND(legend->rows, legend->count) = (RlLegendRow){
            .kind = kind, .style = style, .text = rl_paragraph(text, room, RL_MOST_LINES)};
}

static bool is_visible(const RlTrace *trace) {
    return trace->line_count > 0 || trace->mark_count > 0;
}

static bool brings_meaning(const RlTrace *traces, size_t index) {
    for (size_t i = 0; i < index; i++)
        if (is_visible(&traces[i]) &&
            strcmp(traces[i].curve->meaning, traces[index].curve->meaning) == 0)
            return false;
    return is_visible(&traces[index]);
}

static void add_rows(RlLegend *legend, const RlFigure *figure, const RlTrace *traces,
                     double width) {
    bool has_arrow = false;
    for (size_t c = 0; c < figure->count; c++) {
        const RlCurve *curve = traces[c].curve;
        if (curve->is_lead)
            add_row(legend, curve->is_upright ? RL_KEY_OF_LINE : RL_KEY_OF_CURVE,
                    rl_style_of(curve), curve->name, width);
        for (size_t i = 0; i < traces[c].mark_count; i++)
            has_arrow |= rl_mark_is_bound(figure, traces[c].marks[i]);
    }
    for (size_t c = 0; c < figure->count; c++) {
        const RlStyle grey = {.colour = RL_KEY_GREY, .dashes = rl_style_of(traces[c].curve).dashes};
        if (brings_meaning(traces, c))
            add_row(legend, RL_KEY_OF_LINE, grey, traces[c].curve->meaning, width);
    }
    if (has_arrow)
        add_row(legend, RL_KEY_OF_ARROW, (RlStyle){.colour = RL_KEY_GREY}, "no errors: upper bound",
                width);
}

static void arrange(RlLegend *legend, size_t columns) {
    double starts[MOST_COLUMNS + 1] = {RL_LEGEND_PADDING};
    for (size_t column = 0; column < columns; column++)
        for (size_t i = column; i < legend->count; i += columns)
            starts[column + 1] =
                fmax(starts[column + 1], starts[column] + RL_KEY_WIDTH + COLUMN_GAP +
                                             RL_LATEX_ALLOWANCE * legend->rows[i].text.width);
    double top = RL_LEGEND_PADDING;
    double bottom = top;
    for (size_t i = 0; i < legend->count; i++) {
        top = i % columns == 0 ? bottom : top;
        legend->rows[i].corner = (RlPoint){starts[i % columns], top};
        bottom = fmax(bottom, top + rl_paragraph_height(&legend->rows[i].text));
    }
    legend->columns = columns;
    legend->width = starts[columns] - COLUMN_GAP + RL_LEGEND_PADDING;
    legend->height = bottom + RL_LEGEND_PADDING;
}

RlLegend rl_legend_create(const RlFigure *figure, const RlTrace *traces, double width,
                          size_t most_columns) {
    RlLegend legend = {0};
    add_rows(&legend, figure, traces, width);
    for (size_t columns = RL_MIN(RL_MIN(most_columns, MOST_COLUMNS), legend.count); columns > 0;
         columns--) {
        arrange(&legend, columns);
        if (legend.width <= width)
            break;
    }
    return legend;
}

void rl_legend_release(RlLegend *legend) {
    for (size_t i = 0; i < legend->count; i++)
        rl_paragraph_release(&legend->rows[i].text);
    free(legend->rows);
    *legend = (RlLegend){0};
}
