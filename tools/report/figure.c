#include "report/figure.h"

#include <string.h>

#include "base/memory.h"
#include "study/document.h"

const char *const rl_quantity_names[] = {"fer", "ber", "throughput", "required", NULL};

static double drawable(const json_t *number) {
    return RL_MAX(-1e100, RL_MIN(json_number_value(number), 1e100));
}

double rl_report_number(const json_t *object, const char *key) {
    return drawable(json_object_get(object, key));
}

double rl_report_bound(const json_t *object, const char *key, size_t end) {
    return drawable(json_array_get(json_object_get(object, key), end));
}

static const json_t *sweep_of(const json_t *document) {
    return json_object_get(json_object_get(document, "topology"), "sweep");
}

const char *rl_swept_title(const char *key) {
    if (!key)
        return "Experiment";
    if (strcmp(key, "erasure") == 0)
        return "Erasure probability";
    return strcmp(key, "ebn0_db") == 0   ? "Eb/N0 (dB)"
           : strcmp(key, "esn0_db") == 0 ? "Es/N0 (dB)"
                                         : key;
}

/// The curve with this label, kind and style, which is made if there is none.
static RlCurve *curve_for(RlFigure *figure, RlCurve wanted, const char *label) {
    unsigned measured = 0;
    for (size_t at = 0; at < figure->count; at++) {
        RlCurve *curve = &figure->curves[at];
        if (curve->kind == wanted.kind && strcmp(curve->label, label) == 0 &&
            (wanted.kind == RL_MEASURED || curve->style == wanted.style))
            return curve;
        measured += curve->kind == RL_MEASURED;
    }
    wanted.label = rl_text_copy(label);
    wanted.style = wanted.kind == RL_MEASURED ? measured : wanted.style;
    *RL_APPEND(figure->curves, figure->count) = wanted;
    return &figure->curves[figure->count - 1];
}

static void add_mark(RlCurve *curve, RlMark mark) {
    RlMark *place = RL_APPEND(curve->marks, curve->count);
    for (; place > curve->marks && place[-1].x > mark.x; place--)
        *place = place[-1];
    *place = mark;
}

static RlMark exact_mark(double x, double y) {
    return (RlMark){x, y, y, y};
}

static RlMark measured_mark(double x, const json_t *document, const json_t *point,
                            RlQuantity quantity) {
    const double y = rl_report_number(point, rl_quantity_names[quantity]);
    if (quantity != RL_PLOT_THROUGHPUT) {
        const char *key = quantity == RL_PLOT_FER ? "fer_ci95" : "ber_ci95";
        return (RlMark){x, y, rl_report_bound(point, key, 0), rl_report_bound(point, key, 1)};
    }
    // Throughput is in proportion to the share of frames that arrive. Where frames differ in length
    // too, no tally gives its variance, and it gets no bar.
    const json_t *scheme = json_object_get(json_object_get(document, "topology"), "scheme");
    const bool lengths_vary = json_is_true(json_object_get(scheme, "harq")) ||
                              json_object_get(point, "relay_bits_per_symbol");
    const double delivered = 1 - rl_report_number(point, "fer");
    if (delivered < 1e-9 || lengths_vary)
        return exact_mark(x, y);
    return (RlMark){x, y, y * (1 - rl_report_bound(point, "fer_ci95", 1)) / delivered,
                    y * (1 - rl_report_bound(point, "fer_ci95", 0)) / delivered};
}

/// Theory's rates at one of its points.
static void add_rates(RlFigure *figure, const json_t *point, RlQuantity y, double x,
                      unsigned style) {
    if (y == RL_PLOT_FER && rl_report_number(point, "outage") > 0)
        add_mark(
            curve_for(figure, (RlCurve){.kind = RL_LIMIT, .style = style}, "outage probability"),
            exact_mark(x, rl_report_number(point, "outage")));
    if (y != RL_PLOT_THROUGHPUT && rl_report_number(point, rl_quantity_names[y]) > 0)
        add_mark(curve_for(figure, (RlCurve){.kind = RL_PREDICTED, .style = style},
                           "predicted by EXIT analysis"),
                 exact_mark(x, rl_report_number(point, rl_quantity_names[y])));
}

/// The capacity limit and the threshold, as values of `key`: upright, or as heights at `x`.
static void add_levels(RlFigure *figure, const json_t *theory, const char *key, const double *x,
                       unsigned style) {
    // The destination may well decode beyond what stops a relay.
    static const char *const LABELS[][2] = {
        {"capacity limit", "decoding threshold"},
        {"the relay's capacity limit", "the relay's decoding threshold"}};
    for (RlCurveKind kind = RL_LIMIT; kind <= RL_PREDICTED; kind++) {
        const json_t *level = json_object_get(theory, kind == RL_LIMIT ? "limit" : "threshold");
        if (!key || !json_is_number(json_object_get(level, key)))
            continue;
        const double value = rl_report_number(level, key);
        const bool is_relays =
            json_object_get(theory, kind == RL_LIMIT ? "limit_relay" : "threshold_relay");
        add_mark(curve_for(figure, (RlCurve){.kind = kind, .is_upright = !x, .style = style},
                           LABELS[is_relays][kind != RL_LIMIT]),
                 exact_mark(x ? *x : value, value));
    }
}

/// Where theory's curve of `rate` crosses the target, by a straight line through its logarithms.
static bool find_crossing(const json_t *theory, const char *key, const char *rate, double target,
                          double *value) {
    const json_t *points = json_object_get(theory, "points");
    for (size_t i = 1; i < json_array_size(points); i++) {
        const json_t *left = json_array_get(points, i - 1);
        const json_t *right = json_array_get(points, i);
        const double high = rl_report_number(left, rate);
        const double low = rl_report_number(right, rate);
        if (low > 0 && low < target && target <= high) {
            const double share = log(high / target) / log(high / low);
            *value =
                (1 - share) * rl_report_number(left, key) + share * rl_report_number(right, key);
            return true;
        }
    }
    return false;
}

/// What theory requires under fading, for the subject's own target.
static void add_crossings(RlFigure *figure, const RlSubject *subject, double x, unsigned style) {
    const json_t *target = json_object_get(sweep_of(subject->document), "target");
    const char *key = rl_document_swept_key(subject->document);
    const char *rate = json_object_get(target, "ber") ? "ber" : "fer";
    double value = 0;
    if (find_crossing(subject->theory, key, "outage", rl_report_number(target, "fer"), &value))
        add_mark(curve_for(figure, (RlCurve){.kind = RL_LIMIT, .style = style}, "outage limit"),
                 exact_mark(x, value));
    if (find_crossing(subject->theory, key, rate, rl_report_number(target, rate), &value))
        add_mark(curve_for(figure, (RlCurve){.kind = RL_PREDICTED, .style = style},
                           "predicted by EXIT analysis"),
                 exact_mark(x, value));
}

static void add_against_sweep(RlFigure *figure, const RlSubject *subject, RlPlot plot) {
    RlCurve *curve = curve_for(figure, (RlCurve){0}, subject->label);
    const unsigned style = curve->style;
    const json_t *points = json_object_get(subject->document, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        add_mark(curve,
                 measured_mark(rl_report_number(point, plot.x), subject->document, point, plot.y));
    }
    points = json_object_get(subject->theory, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        add_rates(figure, point, plot.y, rl_report_number(point, plot.x), style);
    }
    add_levels(figure, subject->theory, plot.x, NULL, style);
}

static const json_t *theory_at(const RlSubject *subject, const char *key, double value) {
    const json_t *points = json_object_get(subject->theory, "points");
    for (size_t i = 0; i < json_array_size(points); i++)
        if (!key || fabs(rl_report_number(json_array_get(points, i), key) - value) < 1e-6)
            return json_array_get(points, i);
    return NULL;
}

/// One mark on its `curve`; or, for a rate, one on a curve for each swept value.
static void add_against_x(RlFigure *figure, const RlSubject *subject, RlPlot plot, double x) {
    const json_t *document = subject->document;
    const char *key = rl_document_swept_key(document);
    const char *name = !plot.x                              ? subject->label
                       : json_object_get(document, "curve") ? rl_document_text(document, "curve")
                                                            : subject->group;
    const json_t *required = json_object_get(document, "required");
    if (plot.y == RL_PLOT_REQUIRED) {
        RlCurve *curve = curve_for(figure, (RlCurve){0}, name);
        if (json_is_object(required))
            add_mark(curve, (RlMark){x, rl_report_number(required, "value"),
                                     rl_report_bound(required, "ci95", 0),
                                     rl_report_bound(required, "ci95", 1)});
        const unsigned style = curve->style;
        add_levels(figure, subject->theory, key, &x, style);
        add_crossings(figure, subject, x, style);
        return;
    }
    const json_t *points = json_object_get(document, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        const double value = key ? rl_report_number(point, key) : 0;
        char *label = key ? rl_text_format("%s, at %s %g", name, key, value) : rl_text_copy(name);
        RlCurve *curve = curve_for(figure, (RlCurve){0}, label);
        add_mark(curve, measured_mark(x, document, point, plot.y));
        add_rates(figure, theory_at(subject, key, value), plot.y, x, curve->style);
        free(label);
    }
}

static void title_required(RlFigure *figure, RlSubjects subjects) {
    const json_t *first = subjects.items[0].document;
    const json_t *target = json_object_get(sweep_of(first), "target");
    bool is_shared = true;
    for (size_t i = 1; i < subjects.count; i++)
        is_shared &= json_equal(target, json_object_get(sweep_of(subjects.items[i].document),
                                                        "target")) != 0;
    const bool is_ber = json_object_get(target, "ber");
    rl_text_append(figure->y_title, sizeof figure->y_title, "%s for ",
                   rl_swept_title(rl_document_swept_key(first)));
    if (is_shared)
        rl_text_append(figure->y_title, sizeof figure->y_title, "%s %g", is_ber ? "BER" : "FER",
                       rl_report_number(target, is_ber ? "ber" : "fer"));
    else
        rl_text_append(figure->y_title, sizeof figure->y_title, "each target");
}

RlFigure rl_figure_create(RlSubjects subjects, RlPlot plot) {
    static const char *const TITLES[] = {"Frame error rate", "Bit error rate",
                                         "Throughput (information bits per symbol)"};
    RlFigure figure = {.title = plot.title,
                       .x_title = plot.x_title ? plot.x_title : rl_swept_title(plot.x),
                       .is_logarithmic = plot.y <= RL_PLOT_BER};
    if (plot.y == RL_PLOT_REQUIRED)
        title_required(&figure, subjects);
    else
        rl_text_append(figure.y_title, sizeof figure.y_title, "%s", TITLES[plot.y]);
    for (size_t i = 0; i < subjects.count; i++) {
        const RlSubject *subject = &subjects.items[i];
        if (plot.x && strcmp(plot.x, "x") != 0)
            add_against_sweep(&figure, subject, plot);
        else
            add_against_x(&figure, subject, plot,
                          plot.x ? rl_report_number(subject->document, "x") : (double)i + 1);
    }
    return figure;
}

void rl_figure_release(RlFigure *figure) {
    for (size_t i = 0; i < figure->count; i++) {
        free(figure->curves[i].label);
        free(figure->curves[i].marks);
    }
    free(figure->curves);
}
