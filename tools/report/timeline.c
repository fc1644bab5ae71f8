#include "report/timeline.h"

#include "base/memory.h"
#include "report/markup.h"
#include "report/subjects.h"
#include "report/svg.h"
#include "study/events.h"

/// In pixels. A long run has several seconds in each step.
enum { WIDTH = 720, LEFT = 64, RIGHT = 16, TOP = 22, PANEL = 96, GAP = 26, BOTTOM = 16 };
enum { MOST_STEPS = 640, LABEL_WIDTH = 16 };

typedef struct {
    const char *title, *field;
    const char *over; ///< the field that it is a share of; NULL for a rate in time
    double scale;
    const char *colour;
} Panel;

static const Panel PANELS[] = {
    {"Goodput, kbit/s", "bytes_out", NULL, 8e-3, "#0072b2"},
    {"Frame error rate", "frame_errors", "frames", 1, "#d55e00"},
    {"Lost in a second", "lost", NULL, 1, "#555"},
};

typedef struct {
    FILE *out;
    const json_t *rows, *events;
    size_t seconds, stride;
} Chart;

static double x_of(const Chart *chart, double seconds) {
    return LEFT + (WIDTH - LEFT - RIGHT) * fmin(fmax(seconds / (double)chart->seconds, 0), 1);
}

static double top_of(size_t panel) {
    return TOP + GAP + (double)panel * (PANEL + GAP);
}

static double value_at(const Chart *chart, const Panel *panel, size_t first) {
    double sum = 0;
    double whole = 0;
    for (size_t i = first; i < RL_MIN(first + chart->stride, chart->seconds); i++) {
        const json_t *row = json_array_get(chart->rows, i);
        sum += fmax(rl_report_number(row, panel->field), 0);
        whole += panel->over ? rl_report_number(row, panel->over) : 1;
    }
    return whole > 0 ? panel->scale * sum / whole : 0;
}

/// The least of 1, 2 and 5 times a power of ten that is no smaller.
static double round_up(double value) {
    const double power = pow(10, floor(log10(value)));
    return power * (value <= power ? 1 : value <= 2 * power ? 2 : value <= 5 * power ? 5 : 10);
}

static void draw_panel(const Chart *chart, size_t index) {
    const Panel *panel = &PANELS[index];
    const double top = top_of(index);
    double most = 0;
    for (size_t i = 0; i < chart->seconds; i += chart->stride)
        most = fmax(most, value_at(chart, panel, i));
    most = most > 0 ? round_up(most) : 1;
    fprintf(chart->out,
            "<path class=\"%s\" fill=\"%s\" fill-opacity=\".25\" stroke=\"%s\" d=\"M%d %g",
            panel->field, panel->colour, panel->colour, LEFT, top + PANEL);
    for (size_t i = 0; i < chart->seconds; i += chart->stride)
        fprintf(chart->out, "V%.1fH%.1f", top + PANEL * (1 - value_at(chart, panel, i) / most),
                x_of(chart, (double)(i + chart->stride)));
    fprintf(chart->out,
            "V%g\"/>\n<rect x=\"%d\" y=\"%g\" width=\"%d\" height=\"%d\" fill=\"none\" "
            "stroke=\"#111\"/>\n<text x=\"%d\" y=\"%g\">%s</text>\n",
            top + PANEL, LEFT, top, WIDTH - LEFT - RIGHT, PANEL, LEFT, top - 5, panel->title);
    for (int half = 0; half <= 2; half++)
        fprintf(chart->out, "<text x=\"%d\" y=\"%g\" text-anchor=\"end\">%g</text>\n", LEFT - 5,
                top + 4 + PANEL * (1 - half / 2.0), most * half / 2);
}

static void draw_time_axis(const Chart *chart) {
    const double y = top_of(RL_COUNT(PANELS)) - GAP;
    const size_t step = (size_t)round_up(fmax((double)chart->seconds / 10, 1));
    for (size_t second = 0; second <= chart->seconds; second += step)
        fprintf(chart->out,
                "<path stroke=\"#111\" d=\"M%.1f %gv4\"/><text x=\"%.1f\" y=\"%g\" "
                "text-anchor=\"middle\">%zu</text>\n",
                x_of(chart, (double)second), y, x_of(chart, (double)second), y + 17, second);
    fprintf(chart->out, "<text x=\"%d\" y=\"%g\" text-anchor=\"middle\">Time, s</text>\n",
            (WIDTH + LEFT - RIGHT) / 2, y + 35);
}

static void write_summary(FILE *out, const json_t *event) {
    char *summary = rl_event_summary(event);
    rl_markup_text(out, summary, SIZE_MAX);
    free(summary);
}

/// A line for a step and a band for a ramp, each with its number in the list if there is room.
static void draw_events(const Chart *chart) {
    double labelled_at = -LABEL_WIDTH;
    for (size_t i = 0; i < json_array_size(chart->events); i++) {
        const json_t *event = json_array_get(chart->events, i);
        const double x = x_of(chart, rl_report_number(event, "at"));
        const double width = x_of(chart, rl_report_number(event, "until")) - x;
        if (rl_report_number(event, "at") > (double)chart->seconds)
            continue;
        fputs("<g class=\"event\" fill=\"#009e73\"><title>", chart->out);
        write_summary(chart->out, event);
        fputs("</title>", chart->out);
        for (size_t panel = 0; panel < RL_COUNT(PANELS); panel++)
            fprintf(chart->out,
                    "<rect x=\"%.1f\" y=\"%g\" width=\"%.1f\" height=\"%d\" fill-opacity=\"%g\"/>",
                    x, top_of(panel), fmax(width, 1.5), PANEL, width > 1.5 ? 0.15 : 1);
        if (x - labelled_at >= LABEL_WIDTH)
            fprintf(chart->out, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%zu</text>",
                    labelled_at = x, TOP, i + 1);
        fputs("</g>\n", chart->out);
    }
}

static void list_events(FILE *out, const json_t *events) {
    enum { MOST_OPEN = 20 };
    fprintf(out, "<details%s><summary>The events</summary>\n<ol class=\"events\">\n",
            json_array_size(events) <= MOST_OPEN ? " open" : "");
    for (size_t i = 0; i < json_array_size(events); i++) {
        fprintf(out, "<li>At %g s: <code>", rl_report_number(json_array_get(events, i), "at"));
        write_summary(out, json_array_get(events, i));
        fputs("</code></li>\n", out);
    }
    fputs("</ol></details>\n", out);
}

void rl_html_timeline(FILE *out, const json_t *document) {
    Chart chart = {out, json_object_get(document, "timeline"), json_object_get(document, "events"),
                   0, 0};
    chart.seconds = json_array_size(chart.rows);
    chart.stride = (chart.seconds + MOST_STEPS - 1) / MOST_STEPS;
    if (chart.seconds == 0)
        return;
    fputs("<figure class=\"timeline\">\n", out);
    rl_svg_open(out, (RlSvgPage){WIDTH, top_of(RL_COUNT(PANELS)) + BOTTOM, 12, ""}, "Timeline");
    draw_events(&chart);
    for (size_t i = 0; i < RL_COUNT(PANELS); i++)
        draw_panel(&chart, i);
    draw_time_axis(&chart);
    fputs("</svg>\n</figure>\n", out);
    if (json_array_size(chart.events) > 0)
        list_events(out, chart.events);
}
