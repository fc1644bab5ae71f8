/// A topology as a graph: the source on the left, the destination on the right, and the relays in a
/// column between, above and below the direct link in turn.
#include <string.h>

#include "base/memory.h"
#include "report/markup.h"
#include "report/subjects.h"
#include "report/svg.h"
#include "study/document.h"

enum { WIDTH = 680, MARGIN = 70, ROW = 84, RADIUS = 20, LONGEST_NAME = 18 };

typedef struct {
    const char *name;
    const json_t *settings;
    double x, y;
} Node;

typedef struct {
    Node nodes[RL_MAX_NODES];
    size_t count;
    double height;
} Layout;

/// A column for each role. Relays leave the middle row to the direct link.
static Layout lay_out(json_t *nodes) {
    static const double COLUMNS[] = {MARGIN, WIDTH / 2.0, WIDTH - MARGIN};
    Layout layout = {0};
    int in_column[RL_COUNT(COLUMNS)] = {0};
    double top = 0;
    double bottom = 0;
    const char *name;
    const json_t *settings;
    json_object_foreach(nodes, name, settings) {
        if (layout.count == RL_MAX_NODES)
            break;
        const char *role = rl_document_text(settings, "role");
        const bool is_relay = strcmp(role, "relay") == 0;
        const size_t column = strcmp(role, "source") == 0 ? 0 : is_relay ? 1 : 2;
        // The middle row, and then by turns those above and below it.
        const int place = in_column[column]++ + is_relay;
        const int rows = (place + 1) / 2;
        const double y = ROW * (place % 2 ? -rows : rows) * (is_relay ? 1 : 2);
        layout.nodes[layout.count++] = (Node){name, settings, COLUMNS[column], y};
        top = RL_MIN(top, y);
        bottom = RL_MAX(bottom, y);
    }
    for (size_t i = 0; i < layout.count; i++)
        layout.nodes[i].y += 2 * RADIUS - top;
    layout.height = bottom - top + 5 * RADIUS;
    return layout;
}

static const Node *find(const Layout *layout, const char *name) {
    for (size_t i = 0; i < layout->count; i++)
        if (strcmp(layout->nodes[i].name, name) == 0)
            return &layout->nodes[i];
    return NULL;
}

/// The model, and whatever is not at its default.
static void write_link_label(FILE *out, const json_t *link) {
    static const struct {
        const char *key, *before, *after;
        double usual;
    } KEYS[] = {{"m", "m ", "", 1},
                {"distance", "distance ", "", 1},
                {"gain_db", "gain ", " dB", 0},
                {"esn0_db", "Es/N0 ", " dB", NAN},
                {"erasure", "erasure ", "", NAN},
                {"burst", "bursts of ", "", NAN},
                {"crossover", "crossover ", "", NAN},
                {"rice_k_db", "K ", " dB", NAN},
                {"hz", "", " Hz", NAN}};
    rl_markup_text(out, rl_document_text(link, "model"), LONGEST_NAME);
    for (size_t i = 0; i < RL_COUNT(KEYS); i++)
        if (json_object_get(link, KEYS[i].key) &&
            rl_report_number(link, KEYS[i].key) != KEYS[i].usual)
            fprintf(out, ", %s%g%s", KEYS[i].before, rl_report_number(link, KEYS[i].key),
                    KEYS[i].after);
    fputs(json_is_true(json_object_get(link, "both_ways")) ? ", both ways" : "", out);
}

/// A link within a column bows out of it.
static void draw_link(FILE *out, const Node *from, const Node *to, const json_t *link) {
    const double bow = from->x == to->x ? (to->y - from->y) * 0.4 : 0;
    const double x = (from->x + to->x) / 2 + bow;
    const double y = (from->y + to->y) / 2;
    const double arrival = atan2(to->y - y, to->x - x);
    const double tip_x = to->x - RADIUS * cos(arrival);
    const double tip_y = to->y - RADIUS * sin(arrival);
    fprintf(out,
            "<g class=\"link\"><path fill=\"none\" stroke=\"#555\" d=\"M%.1f %.1fQ%.1f %.1f %.1f "
            "%.1f\"/>",
            from->x, from->y, x, y, tip_x, tip_y);
    fprintf(
        out,
        "<path fill=\"#555\" transform=\"translate(%.1f %.1f) rotate(%.1f)\" d=\"M0 0l-10-4v8z\"/>",
        tip_x, tip_y, arrival * 180 / M_PI);
    fprintf(out,
            "<text transform=\"translate(%.1f %.1f) rotate(%.1f)\" y=\"-5\" text-anchor=\"middle\" "
            "font-size=\"11\">",
            x - bow / 2, y, atan2(to->y - from->y, to->x - from->x) * 180 / M_PI);
    write_link_label(out, link);
    fputs("</text></g>\n", out);
}

static void draw_node(FILE *out, const Node *node) {
    const bool fits = rl_markup_length(node->name) <= 4;
    const double antennas = rl_report_number(node->settings, "antennas");
    fprintf(
        out,
        "<g class=\"node\" text-anchor=\"middle\" transform=\"translate(%.1f %.1f)\">"
        "<circle r=\"%d\" fill=\"#eef3f9\" stroke=\"#000\"/><text y=\"%d\" font-weight=\"bold\">",
        node->x, node->y, RADIUS, fits ? 5 : -RADIUS - 6);
    rl_markup_text(out, node->name, LONGEST_NAME);
    fprintf(out, "</text><text y=\"%d\" font-size=\"11\">", RADIUS + 14);
    rl_markup_text(out, rl_document_text(node->settings, "role"), LONGEST_NAME);
    if (antennas > 1)
        fprintf(out, ", %g antennas", antennas);
    fputs("</text></g>\n", out);
}

void rl_svg_graph(FILE *out, json_t *topology) {
    const Layout layout = lay_out(json_object_get(topology, "nodes"));
    const json_t *links = json_object_get(topology, "links");
    rl_svg_open(out, (RlSvgPage){WIDTH, layout.height, 13, ""}, "The nodes and their links");
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        const Node *from = find(&layout, rl_document_text(link, "from"));
        const Node *to = find(&layout, rl_document_text(link, "to"));
        if (from && to)
            draw_link(out, from, to, link);
    }
    for (size_t i = 0; i < layout.count; i++)
        draw_node(out, &layout.nodes[i]);
    fputs("</svg>\n", out);
}
