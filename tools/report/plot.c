#include "report/plot.h"

#include <string.h>

#include "base/memory.h"
#include "study/document.h"

const char *const rl_quantity_names[] = {"fer", "ber", "throughput", "required", NULL};
const char *const rl_abscissa_names[] = {"ebn0_db", "esn0_db", "erasure", "crossover",
                                         "x",       "case",    NULL};

static const char TOTAL[] = "total";

static bool is_in_decibels(const char *key) {
    return strstr(key, "_db");
}

/// Results that sweep one SNR have the other too.
static bool has_abscissa(const char *swept, const char *wanted) {
    return swept &&
           (strcmp(swept, wanted) == 0 || (is_in_decibels(swept) && is_in_decibels(wanted)));
}

const char *rl_swept_title(const char *key) {
    if (strcmp(key, "erasure") == 0)
        return "Erasure probability";
    if (strcmp(key, "crossover") == 0)
        return "Crossover probability";
    return strcmp(key, "ebn0_db") == 0   ? "Eb/N0 (dB)"
           : strcmp(key, "esn0_db") == 0 ? "Es/N0 (dB)"
                                         : key;
}

static json_t *points_of(const json_t *document) {
    return json_object_get(document, "points");
}

static json_t *flows_of(const json_t *document) {
    return json_object_get(json_array_get(points_of(document), 0), "flows");
}

static bool all_have(RlSubjects subjects, const char *key) {
    for (size_t i = 0; i < subjects.count; i++)
        if (!json_object_get(subjects.items[i].document, key))
            return false;
    return true;
}

static bool all_have_one_point(RlSubjects subjects) {
    for (size_t i = 0; i < subjects.count; i++)
        if (json_array_size(points_of(subjects.items[i].document)) > 1)
            return false;
    return true;
}

static double first_value(const json_t *document) {
    const char *key = rl_document_swept_key(document);
    return key ? rl_report_number(json_array_get(points_of(document), 0), key) : 0;
}

/// Whether every subject is measured at one and the same swept value.
static bool share_one_point(RlSubjects subjects) {
    const json_t *first = subjects.items[0].document;
    for (size_t i = 1; i < subjects.count; i++)
        if (rl_document_swept_key(subjects.items[i].document) != rl_document_swept_key(first) ||
            first_value(subjects.items[i].document) != first_value(first))
            return false;
    return all_have_one_point(subjects);
}

RlQuantity rl_usual_quantity(RlSubjects subjects, const RlAbscissa *x) {
    if (all_have(subjects, "required") && (x ? *x >= RL_BY_X : all_have(subjects, "x")))
        return RL_PLOT_REQUIRED;
    return json_object_get(rl_document_target(subjects.items[0].document), "ber") ? RL_PLOT_BER
                                                                                  : RL_PLOT_FER;
}

RlAbscissa rl_usual_abscissa(RlSubjects subjects, RlQuantity y) {
    if (all_have(subjects, "x") && (y == RL_PLOT_REQUIRED || all_have_one_point(subjects)))
        return RL_BY_X;
    if (y == RL_PLOT_REQUIRED || (subjects.count > 1 && share_one_point(subjects)))
        return RL_BY_CASE;
    const char *key = rl_document_swept_key(subjects.items[0].document);
    for (RlAbscissa x = 0; key && x < RL_BY_X; x++)
        if (strcmp(key, rl_abscissa_names[x]) == 0)
            return x;
    return RL_BY_CASE;
}

static void check_fits(const RlPlot *plot, const RlSubject *subject, const char *first_key,
                       RlError *error) {
    const char *key = rl_document_swept_key(subject->document);
    const bool by_sweep = plot->x < RL_BY_X;
    if (plot->y == RL_PLOT_REQUIRED && (!json_object_get(subject->document, "required") || !key))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: '%s' has no 'sweep.target', so nothing is required; choose "
                     "another --y",
                     subject->label);
    else if (plot->y == RL_PLOT_REQUIRED && (by_sweep || key != first_key))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: what is required is drawn against --x x or --x case, and of "
                     "one kind of sweep");
    else if (plot->x == RL_BY_X && !json_object_get(subject->document, "x"))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: '%s' has no 'x'; give each case one, or choose another --x",
                     subject->label);
    else if (by_sweep && !has_abscissa(key, rl_abscissa_names[plot->x]))
        rl_error_set(
            error, RL_BAD_INPUT,
            "relaylab report: '%s' sweeps %s, so it has no place on an axis of %s; report it apart",
            subject->label, key ? key : "nothing", rl_abscissa_names[plot->x]);
}

bool rl_plot_check(const RlPlot *plot, RlSubjects subjects, RlError *error) {
    for (size_t i = 0; i < subjects.count; i++)
        check_fits(plot, &subjects.items[i], rl_document_swept_key(subjects.items[0].document),
                   error);
    for (size_t f = 0; f < plot->flows.count; f++) {
        const char *flow = plot->flows.items[f];
        bool exists = strcmp(flow, TOTAL) == 0;
        for (size_t i = 0; i < subjects.count; i++)
            exists |= json_object_get(flows_of(subjects.items[i].document), flow) != NULL;
        if (plot->y == RL_PLOT_REQUIRED)
            rl_error_set(error, RL_BAD_INPUT,
                         "relaylab report: a target is met by all flows together; leave out "
                         "--flow, or choose another --y");
        else if (!exists)
            rl_error_set(error, RL_BAD_INPUT,
                         "relaylab report: the results have no flow '%.100s'; name one of the "
                         "topology's 'flows', or total",
                         flow);
    }
    return rl_ok(error);
}

/// One flow of one subject, on its way into the figure.
typedef struct {
    RlFigure *figure;
    const RlPlot *plot;
    const RlSubject *subject;
    const char *flow; ///< NULL for the totals
    const char *name; ///< of its curves
} Series;

static const json_t *rates_in(const Series *series, const json_t *point) {
    return series->flow ? json_object_get(json_object_get(point, "flows"), series->flow) : point;
}

static void add_mark(const Series *series, RlCurveKind kind, const char *meaning, RlMark mark) {
    rl_curve_add(rl_figure_curve(series->figure, series->name, kind, meaning), mark);
}

static bool frame_lengths_may_vary(const json_t *document, const json_t *point) {
    const json_t *scheme = json_object_get(json_object_get(document, "topology"), "scheme");
    return json_is_true(json_object_get(scheme, "harq")) || json_object_get(scheme, "slots") ||
           json_object_get(point, "relay_bits_per_symbol");
}

static RlMark measured_mark(const Series *series, const json_t *point, double x) {
    const json_t *rates = rates_in(series, point);
    const RlQuantity quantity = series->plot->y;
    const double y = rl_report_number(rates, rl_quantity_names[quantity]);
    const double fer_low = rl_report_bound(rates, "fer_ci95", 0);
    const double fer_high = rl_report_bound(rates, "fer_ci95", 1);
    if (quantity == RL_PLOT_FER)
        return (RlMark){x, y, fer_low, fer_high};
    if (quantity == RL_PLOT_BER && json_object_get(rates, "ber_ci95"))
        return (RlMark){x, y, rl_report_bound(rates, "ber_ci95", 0),
                        rl_report_bound(rates, "ber_ci95", 1)};
    // A flow's BER has no interval, but is at most its FER.
    if (quantity == RL_PLOT_BER)
        return (RlMark){x, y, y, y > 0 ? y : fer_high};
    // Throughput is in proportion to the share of frames that arrive. Where frames differ in length
    // too, or it is a sum over flows, no tally gives its variance, and it gets no bar.
    const double delivered = 1 - rl_report_number(rates, "fer");
    if (delivered < 1e-9 || frame_lengths_may_vary(series->subject->document, point))
        return rl_exact_mark(x, y);
    return (RlMark){x, y, y * (1 - fer_high) / delivered, y * (1 - fer_low) / delivered};
}

static void add_measurement(const Series *series, const json_t *point, double x) {
    if (!rl_document_is_theory(series->subject->document))
        add_mark(series, RL_MEASURED, "", measured_mark(series, point, x));
}

/// The fields of theory that can be drawn: of a point, or of `required`.
static const struct {
    RlQuantity quantity;
    RlCurveKind kind;
    const char *key, *meaning;
} THEORY[] = {
    {RL_PLOT_FER, RL_LIMIT, "outage", "outage probability"},
    {RL_PLOT_FER, RL_PREDICTED, "fer", "predicted by EXIT analysis"},
    {RL_PLOT_BER, RL_PREDICTED, "ber", "predicted by EXIT analysis"},
    {RL_PLOT_THROUGHPUT, RL_LIMIT, "throughput", "outage limit"},
    {RL_PLOT_REQUIRED, RL_LIMIT, "outage", "outage limit"},
    {RL_PLOT_REQUIRED, RL_PREDICTED, "predicted", "predicted by EXIT analysis"},
};

static bool shows(const RlSubject *subject, RlCurveKind kind) {
    return subject->shown & (kind == RL_LIMIT ? RL_SHOW_LIMITS : RL_SHOW_PREDICTIONS);
}

static void add_theory(const Series *series, const json_t *fields, double x) {
    for (size_t i = 0; i < RL_COUNT(THEORY); i++) {
        const RlMark mark = rl_exact_mark(x, rl_report_number(fields, THEORY[i].key));
        if (THEORY[i].quantity == series->plot->y && shows(series->subject, THEORY[i].kind) &&
            json_is_number(json_object_get(fields, THEORY[i].key)) &&
            !rl_mark_is_bound(series->figure, mark))
            add_mark(series, THEORY[i].kind, THEORY[i].meaning, mark);
    }
}

/// The capacity limit and the threshold, as values of `key`: upright, or as heights at `x`.
static void add_levels(const Series *series, const char *key, const double *x) {
    // The destination may well decode beyond what stops a relay.
    static const char *const MEANINGS[][2] = {
        {"capacity limit", "decoding threshold"},
        {"the relay's capacity limit", "the relay's decoding threshold"}};
    const json_t *theory = series->subject->theory;
    for (RlCurveKind kind = RL_LIMIT; kind <= RL_PREDICTED; kind++) {
        const json_t *level = json_object_get(theory, kind == RL_LIMIT ? "limit" : "threshold");
        if (!shows(series->subject, kind) || !json_is_number(json_object_get(level, key)))
            continue;
        const double value = rl_report_number(level, key);
        const bool is_relays =
            json_object_get(theory, kind == RL_LIMIT ? "limit_relay" : "threshold_relay");
        RlCurve *curve = rl_figure_curve(series->figure, series->name, kind,
                                         MEANINGS[is_relays][kind != RL_LIMIT]);
        curve->is_upright = !x;
        rl_curve_add(curve, rl_exact_mark(x ? *x : value, value));
    }
}

static void add_against_sweep(const Series *series) {
    const char *key = rl_abscissa_names[series->plot->x];
    const json_t *points = points_of(series->subject->document);
    for (size_t i = 0; i < json_array_size(points); i++)
        add_measurement(series, json_array_get(points, i),
                        rl_report_number(json_array_get(points, i), key));
    points = points_of(series->subject->theory);
    for (size_t i = 0; i < json_array_size(points); i++)
        add_theory(series, rates_in(series, json_array_get(points, i)),
                   rl_report_number(json_array_get(points, i), key));
    add_levels(series, key, NULL);
}

static void add_required(const Series *series, double x) {
    const json_t *document = series->subject->document;
    const json_t *required = json_object_get(document, "required");
    if (!rl_document_is_theory(document)) {
        RlCurve *curve = rl_figure_curve(series->figure, series->name, RL_MEASURED, "");
        if (json_is_object(required))
            rl_curve_add(curve, (RlMark){x, rl_report_number(required, "value"),
                                         rl_report_bound(required, "ci95", 0),
                                         rl_report_bound(required, "ci95", 1)});
    }
    add_levels(series, rl_document_swept_key(document), &x);
    add_theory(series, json_object_get(series->subject->theory, "required"), x);
}

/// "Eb/N0 = 10 dB". The caller frees it.
static char *swept_text(const char *key, double value) {
    return !is_in_decibels(key) ? rl_text_format("%s %g", key, value)
                                : rl_text_format("%.5s = %g dB", rl_swept_title(key), value);
}

/// Takes `part` over. The caller frees the result.
static char *joined(const char *name, char *part) {
    char *text = rl_text_format("%s%s%s", name, name[0] ? ", " : "", part);
    free(part);
    return text;
}

/// A mark for each point. If `by_value`, each swept value has a curve of its own.
static void add_points_at(Series series, double x, bool by_value) {
    const char *key = rl_document_swept_key(series.subject->document);
    const json_t *points = points_of(series.subject->document);
    const char *stem = series.name;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        char *name = by_value && key ? joined(stem, swept_text(key, rl_report_number(point, key)))
                                     : rl_text_copy(stem);
        series.name = name;
        add_measurement(&series, point, x);
        add_theory(&series, rates_in(&series, rl_subject_theory_at(series.subject, point)), x);
        free(name);
    }
}

static void add_tick(RlFigure *figure, double x, const char *name) {
    for (size_t i = 0; i < figure->tick_count; i++)
        if (figure->ticks[i].x == x)
            return;
    *RL_APPEND(figure->ticks, figure->tick_count) = (RlNamedTick){x, name};
}

static void add_series(Series series, RlSubjects subjects, bool by_value) {
    const RlSubject *subject = series.subject;
    const RlAbscissa by = series.plot->x;
    const char *stem = by == RL_BY_CASE || (series.flow && subjects.count == 1) ? ""
                       : by == RL_BY_X                                          ? subject->curve
                                                                                : subject->label;
    char *name =
        series.flow ? joined(stem, rl_text_format("flow %s", series.flow)) : rl_text_copy(stem);
    series.name = name;
    const double x = by == RL_BY_X ? rl_report_number(subject->document, "x")
                                   : (double)(subject - subjects.items) + 1;
    if (by == RL_BY_CASE)
        add_tick(series.figure, x, subject->label);
    else if (by == RL_BY_X && json_object_get(subject->document, "x_name"))
        add_tick(series.figure, x, rl_document_text(subject->document, "x_name"));
    if (by < RL_BY_X)
        add_against_sweep(&series);
    else if (series.plot->y == RL_PLOT_REQUIRED)
        add_required(&series, x);
    else
        add_points_at(series, x, by_value);
    free(name);
}

static bool names(RlWords words, const char *word) {
    for (size_t i = 0; i < words.count; i++)
        if (strcmp(words.items[i], word) == 0)
            return true;
    return false;
}

static void add_flows(Series series, RlSubjects subjects, bool by_value) {
    json_t *flows = flows_of(series.subject->document);
    const RlWords wanted = series.plot->flows;
    const bool has_several = json_object_size(flows) > 1 && series.plot->y != RL_PLOT_REQUIRED;
    if (!has_several || names(wanted, TOTAL))
        add_series(series, subjects, by_value);
    for (void *at = json_object_iter(flows); at && has_several;
         at = json_object_iter_next(flows, at)) {
        series.flow = json_object_iter_key(at);
        if (wanted.count == 0 || names(wanted, series.flow))
            add_series(series, subjects, by_value);
    }
}

static char *required_title(RlSubjects subjects) {
    const json_t *first = subjects.items[0].document;
    const json_t *target = rl_document_target(first);
    const char *swept = rl_swept_title(rl_document_swept_key(first));
    for (size_t i = 1; i < subjects.count; i++)
        if (!json_equal(target, rl_document_target(subjects.items[i].document)))
            return rl_text_format("%s for each target", swept);
    const bool is_ber = json_object_get(target, "ber");
    return rl_text_format("%s for %s %g", swept, is_ber ? "BER" : "FER",
                          rl_report_number(target, is_ber ? "ber" : "fer"));
}

static char *y_title(const RlPlot *plot, RlSubjects subjects) {
    static const char *const TITLES[] = {"Frame error rate", "Bit error rate",
                                         "Throughput (bits per symbol)"};
    const json_t *first = subjects.items[0].document;
    const char *key = rl_document_swept_key(first);
    if (plot->y_title)
        return rl_text_copy(plot->y_title);
    if (plot->y == RL_PLOT_REQUIRED)
        return required_title(subjects);
    if (plot->x >= RL_BY_X && key && share_one_point(subjects))
        return joined(TITLES[plot->y], swept_text(key, first_value(first)));
    return rl_text_copy(TITLES[plot->y]);
}

static const char *x_title(const RlPlot *plot, const json_t *first) {
    if (plot->x_title)
        return plot->x_title;
    if (plot->x == RL_BY_X && json_object_get(first, "x_title"))
        return rl_document_text(first, "x_title");
    return plot->x == RL_BY_CASE ? "" : rl_swept_title(rl_abscissa_names[plot->x]);
}

RlFigure rl_plot_figure(const RlPlot *plot, RlSubjects subjects) {
    RlFigure figure = {.title = plot->title,
                       .x_title = x_title(plot, subjects.items[0].document),
                       .y_title = y_title(plot, subjects),
                       .is_logarithmic = plot->y <= RL_PLOT_BER};
    const bool by_value = !share_one_point(subjects);
    for (size_t i = 0; i < subjects.count; i++)
        add_flows((Series){.figure = &figure, .plot = plot, .subject = &subjects.items[i]},
                  subjects, by_value);
    for (size_t i = 0; i < figure.count; i++)
        figure.curves[i].is_unjoined = plot->x == RL_BY_CASE;
    return figure;
}
