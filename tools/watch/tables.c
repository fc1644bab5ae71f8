#include "watch/tables.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "watch/fields.h"

enum { LONGEST_NAME = 16, NARROW = 72, WIDE = 120, LOAD_CELLS = 10, WIDEST_PLOT = 72 };

typedef struct {
    char text[16];
} CountText;

/// In at most six characters, such as "12.3M".
static CountText count_text(double count) {
    static const char PREFIXES[] = "kMGTPE";
    CountText result;
    size_t steps = 0;
    for (; count >= (steps ? 999.95 : 99999.5) && PREFIXES[steps]; steps++)
        count /= 1000;
    if (steps)
        snprintf(result.text, sizeof result.text, "%.1f%c", count, PREFIXES[steps - 1]);
    else
        snprintf(result.text, sizeof result.text, count < 10 ? "%.2g" : "%.0f", count);
    return result;
}

static int name_width(const json_t *snapshot) {
    const json_t *nodes = json_object_get(snapshot, "nodes");
    size_t width = 0;
    for (size_t i = 0; i < json_array_size(nodes); i++)
        width = RL_MAX(width, strlen(rl_document_text(json_array_get(nodes, i), "name")));
    return (int)RL_MIN(width, LONGEST_NAME);
}

const json_t *rl_busiest_node(const json_t *snapshot) {
    const json_t *nodes = json_object_get(snapshot, "nodes");
    const json_t *busiest = NULL;
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *node = json_array_get(nodes, i);
        if (rl_flag_in(node, "up") && rl_number_in(node, "load") > rl_number_in(busiest, "load"))
            busiest = node;
    }
    return busiest;
}

static void write_drops(RlLine *line, json_t *dropped) {
    const char *separator = "  ";
    const char *reason;
    const json_t *count;
    json_object_foreach(dropped, reason, count) {
        if (json_number_value(count) > 0) {
            rl_line_write(line, "%s%s %s", separator, reason,
                          count_text(json_number_value(count)).text);
            separator = ", ";
        }
    }
    rl_line_write(line, separator[0] == ' ' ? "  none" : "");
}

static void write_node(RlLine *line, const json_t *node, int width, int columns) {
    rl_line_write(line, "%-*.*s", width, width, rl_document_text(node, "name"));
    if (columns >= NARROW)
        rl_line_write(line, " %-11s", rl_document_text(node, "role"));
    if (rl_flag_in(node, "up"))
        rl_line_write(line, " %8s %4.0f%%",
                      rl_flag_in(node, "down")
                          ? "down"
                          : count_text(rl_number_in(node, "frames_per_second")).text,
                      100 * rl_number_in(node, "load"));
    else
        rl_line_write(line, " %8s %5s", rl_document_text(node, "address")[0] ? "silent" : "absent",
                      "-");
    if (columns >= NARROW) {
        rl_line_write(line, " ");
        rl_line_write_bar(line, rl_flag_in(node, "up") * rl_number_in(node, "load"), LOAD_CELLS);
    }
    if (columns >= WIDE)
        rl_line_write(line, " %7.0f %6s %6s  %-21s", fmax(1, rl_number_in(node, "threads")),
                      count_text(rl_number_in(node, "datagrams_in")).text,
                      count_text(rl_number_in(node, "datagrams_out")).text,
                      rl_document_text(node, "address"));
    write_drops(line, json_object_get(node, "dropped"));
}

RlLines rl_nodes_table(const json_t *snapshot, int columns) {
    const json_t *nodes = json_object_get(snapshot, "nodes");
    const json_t *busiest = rl_busiest_node(snapshot);
    const int width = name_width(snapshot);
    RlLines table = {0};
    RlLine *heading = rl_lines_add(&table, RL_HEADING);
    rl_line_write(heading, "%-*s%s frames/s  load%*s", width, "node",
                  columns >= NARROW ? " role       " : "", columns >= NARROW ? LOAD_CELLS + 3 : 0,
                  "");
    if (columns >= WIDE)
        rl_line_write(heading, " threads %6s %6s  %-21s", "in", "out", "address");
    rl_line_write(heading, "  dropped");
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *node = json_array_get(nodes, i);
        const RlStyle style = !rl_flag_in(node, "up") ? RL_ALERT
                              : node == busiest       ? RL_HIGHLIGHT
                                                      : RL_PLAIN;
        write_node(rl_lines_add(&table, style), node, width, columns);
    }
    return table;
}

static void write_level(RlLine *line, const json_t *esn0_db, const json_t *erasure) {
    if (json_is_number(esn0_db))
        rl_line_write(line, " %7.2f dB", json_number_value(esn0_db));
    else if (json_is_number(erasure))
        rl_line_write(line, " %10.4f", json_number_value(erasure));
    else
        rl_line_write(line, " %10s", "-");
}

RlLines rl_links_table(const json_t *snapshot, int columns) {
    const json_t *links = json_object_get(snapshot, "links");
    int width = (int)strlen("link");
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        const size_t length =
            strlen(rl_document_text(link, "from")) + 1 + strlen(rl_document_text(link, "to"));
        width = RL_MAX(width, (int)RL_MIN(length, 2 * LONGEST_NAME + 1));
    }
    RlLines table = {0};
    rl_line_write(rl_lines_add(&table, RL_HEADING), "%-*s model %10s %10s%s", width, "link", "set",
                  "measured", columns >= width + 36 ? " symbols" : "");
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        RlLine *line = rl_lines_add(&table, RL_PLAIN);
        rl_line_write(line, "%.*s-%.*s", LONGEST_NAME, rl_document_text(link, "from"), LONGEST_NAME,
                      rl_document_text(link, "to"));
        rl_line_write(line, "%*s %-5s", width - (int)strlen(line->text), "",
                      rl_document_text(link, "model"));
        const bool flips = json_object_get(link, "set_crossover");
        write_level(line, json_object_get(link, "set_esn0_db"),
                    json_object_get(link, flips ? "set_crossover" : "set_erasure"));
        write_level(line, json_object_get(link, "esn0_db"),
                    json_object_get(link, flips ? "crossover" : "erasure"));
        if (columns >= width + 36)
            rl_line_write(line, " %7s", count_text(rl_number_in(link, "symbols")).text);
        if (rl_flag_in(link, "down"))
            rl_line_write(line, "  down");
    }
    return table;
}

/// A logarithmic axis from 10^-decades to 1.
typedef struct {
    int cells, decades;
} Scale;

static int cell_of(Scale scale, double rate) {
    const double share = rate > 0 ? 1 + log10(rate) / scale.decades : 0;
    return (int)lround(fmin(fmax(share, 0), 1) * (scale.cells - 1));
}

/// The rate, on its interval. Without errors there is only the interval.
static void write_plot(RlLine *line, const json_t *point, Scale scale) {
    char plot[WIDEST_PLOT + 1] = "";
    const int low = cell_of(scale, rl_fer_bound(point, 0));
    for (int cell = cell_of(scale, rl_fer_bound(point, 1)); cell >= 0; cell--)
        plot[cell] = cell < low ? ' ' : '-';
    if (rl_number_in(point, "fer") > 0)
        plot[cell_of(scale, rl_number_in(point, "fer"))] = '*';
    rl_line_write(line, "  %s", plot);
}

static Scale fit_scale(const json_t *points, int cells) {
    double lowest = 0.1;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        const double low = rl_fer_bound(point, 0);
        lowest = fmin(lowest, low > 0 ? low : rl_fer_bound(point, 1) / 10);
    }
    return (Scale){RL_MIN(cells, WIDEST_PLOT), (int)ceil(-log10(fmax(lowest, 1e-99)))};
}

RlLines rl_curve_table(const json_t *snapshot, int columns) {
    enum { FIGURES = 35, NARROWEST_PLOT = 12 };
    json_t *points = json_array();
    json_t *current = json_object_get(snapshot, "point");
    json_array_extend(points, json_object_get(snapshot, "curve"));
    const size_t finished = json_array_size(points);
    if (!rl_flag_in(snapshot, "complete") && rl_number_in(current, "frames") > 0)
        json_array_append(points, current);
    const Scale scale = fit_scale(points, columns - FIGURES - 1);
    RlLines table = {0};
    RlLine *heading = rl_lines_add(&table, RL_HEADING);
    rl_line_write(heading, "%8s %9s %7s %6s", rl_document_text(snapshot, "swept"), "FER", "frames",
                  "errors");
    if (scale.cells >= NARROWEST_PLOT)
        rl_line_write(heading, "  1e-%-2d%*s", scale.decades, scale.cells - 5, "1");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        const json_t *value = json_object_get(point, rl_document_text(snapshot, "swept"));
        RlLine *line = rl_lines_add(&table, i < finished ? RL_PLAIN : RL_STRONG);
        rl_line_write(line, value ? "%8.6g" : "  pinned", json_number_value(value));
        rl_line_write(line, " %9.2e %7s %6s", rl_number_in(point, "fer"),
                      count_text(rl_number_in(point, "frames")).text,
                      count_text(rl_number_in(point, "frame_errors")).text);
        if (scale.cells >= NARROWEST_PLOT)
            write_plot(line, point, scale);
    }
    const char *name;
    const json_t *flow;
    json_object_foreach(json_object_get(current, "flows"), name, flow) {
        RlLine *line = rl_lines_add(&table, RL_PLAIN);
        rl_line_write(line, "%8.8s %9.2e %7s %6s", name, rl_number_in(flow, "fer"), "",
                      count_text(rl_number_in(flow, "frame_errors")).text);
        if (scale.cells >= NARROWEST_PLOT)
            write_plot(line, flow, scale);
    }
    json_decref(points);
    return table;
}
