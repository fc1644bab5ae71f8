#include <string.h>

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/commands.h"
#include "config/json.h"
#include "report/html.h"
#include "report/svg.h"
#include "study/document.h"
#include "study/results.h"
#include "theory/theory.h"

/// Enough for a smooth curve.
enum { THEORY_STEPS = 16 };

typedef enum { AS_SVG, AS_HTML, AS_CSV } Format;

typedef struct {
    const char *output, *y;
    RlPlot plot;
    bool no_theory;
} Wanted;

typedef struct {
    json_t *files; ///< owns the documents
    RlSubjects subjects;
} Inputs;

static void add_subject(RlSubjects *subjects, json_t *document, const char *group,
                        const char *path) {
    const char *name = rl_document_text(document, "name");
    bool is_taken = false;
    for (size_t i = 0; i < subjects->count; i++)
        is_taken |= strcmp(subjects->items[i].label, name) == 0;
    json_t *where = rl_json_string(path);
    char *label =
        is_taken ? rl_text_format("%s (%s)", name, json_string_value(where)) : rl_text_copy(name);
    *RL_APPEND(subjects->items, subjects->count) = (RlSubject){document, group, label, NULL};
    json_decref(where);
    if (!json_is_true(json_object_get(document, "complete")))
        rl_log("report", "the results of '%s' are incomplete", label);
    else if (json_is_null(json_object_get(document, "required")))
        rl_log("report", "'%s' did not find its target, so it has no required value", label);
}

static bool read_inputs(Inputs *inputs, RlWords paths, RlError *error) {
    for (size_t i = 0; i < paths.count && rl_ok(error); i++) {
        json_t *file = rl_document_read(paths.items[i], error);
        json_array_append_new(inputs->files, file);
        RlError damage = {0};
        if (!rl_document_check_counts(file, paths.items[i], &damage))
            rl_log("report", "%s", damage.message);
        // Cases that were run one by one, with --case, still make one curve.
        const char *group = json_object_get(file, "x") && inputs->subjects.count &&
                                    json_object_get(inputs->subjects.items[0].document, "x")
                                ? inputs->subjects.items[0].group
                                : rl_document_text(file, "name");
        // Two runs of one file of cases are two curves.
        json_t *where = rl_json_string(paths.items[i]);
        json_array_append_new(inputs->files, where);
        for (size_t s = 0; rl_document_has_cases(file) && s < inputs->subjects.count; s++)
            if (strcmp(inputs->subjects.items[s].group, group) == 0)
                group = json_string_value(where);
        for (size_t c = 0; file && c < rl_document_count(file); c++)
            add_subject(&inputs->subjects, rl_document_case(file, c), group, paths.items[i]);
    }
    return rl_ok(error);
}

/// The first subject whose document lacks `key`, or NULL.
static const RlSubject *lacking(RlSubjects subjects, const char *key) {
    for (size_t i = 0; i < subjects.count; i++)
        if (!json_object_get(subjects.items[i].document, key))
            return &subjects.items[i];
    return NULL;
}

static int choose(const char *what, const char *text, const char *const *names, RlError *error) {
    for (int i = 0; names[i]; i++)
        if (strcasecmp(text, names[i]) == 0)
            return i;
    char list[128];
    rl_error_set(error, RL_BAD_INPUT, "relaylab report: %s must be %s, not '%s'", what,
                 rl_text_list(list, sizeof list, names), text);
    return 0;
}

static const char *usual_x(RlSubjects subjects, RlQuantity y) {
    bool has_curve = false;
    for (size_t i = 0; i < subjects.count; i++)
        has_curve |= json_array_size(json_object_get(subjects.items[i].document, "points")) > 1;
    if (!lacking(subjects, "x") && (y == RL_PLOT_REQUIRED || !has_curve))
        return "x";
    return y == RL_PLOT_REQUIRED ? NULL : rl_document_swept_key(subjects.items[0].document);
}

static void check_fits(const RlSubject *subject, RlPlot plot, const char *first_key,
                       RlError *error) {
    const char *key = rl_document_swept_key(subject->document);
    const bool by_sweep = plot.x && strcmp(plot.x, "x") != 0;
    if (plot.y == RL_PLOT_REQUIRED && (!json_object_get(subject->document, "required") || !key))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: '%s' has no 'sweep.target', so nothing is required; choose "
                     "another --y",
                     subject->label);
    else if (plot.y == RL_PLOT_REQUIRED && (by_sweep || key != first_key))
        rl_error_set(
            error, RL_BAD_INPUT,
            "relaylab report: what is required is drawn against --x x, and of one kind of sweep");
    else if (plot.x && !by_sweep && !json_object_get(subject->document, "x"))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: '%s' has no 'x'; give each case one, or choose another --x",
                     subject->label);
    else if (by_sweep &&
             (!key || (strcmp(key, "erasure") == 0) != (strcmp(plot.x, "erasure") == 0)))
        rl_error_set(
            error, RL_BAD_INPUT,
            "relaylab report: '%s' sweeps %s, so it has no place on an axis of %s; report it apart",
            subject->label, key ? key : "nothing", plot.x);
}

static bool settle_plot(Wanted *wanted, RlSubjects subjects, RlError *error) {
    static const char *const AXES[] = {"ebn0_db", "esn0_db", "erasure", "x", NULL};
    RlPlot *plot = &wanted->plot;
    const json_t *first = subjects.items[0].document;
    const json_t *target =
        json_object_get(json_object_get(json_object_get(first, "topology"), "sweep"), "target");
    if (wanted->y)
        plot->y = (RlQuantity)choose("--y", wanted->y, rl_quantity_names, error);
    else if (!lacking(subjects, "required") && !lacking(subjects, "x") &&
             (!plot->x || strcmp(plot->x, "x") == 0))
        plot->y = RL_PLOT_REQUIRED;
    else
        plot->y = json_object_get(target, "ber") ? RL_PLOT_BER : RL_PLOT_FER;
    plot->x = plot->x ? AXES[choose("--x", plot->x, AXES, error)] : usual_x(subjects, plot->y);
    for (size_t i = 0; i < subjects.count; i++)
        check_fits(&subjects.items[i], *plot, rl_document_swept_key(first), error);
    return rl_ok(error);
}

/// The measured values or, for a `smooth` curve, even steps across them.
static json_t *theory_values(const json_t *points, const char *key, bool smooth) {
    json_t *values = json_array();
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const double value = rl_report_number(json_array_get(points, i), key);
        json_array_append_new(values, json_real(value));
        low = fmin(low, value);
        high = fmax(high, value);
    }
    if (smooth && high - low > 1e-6) {
        json_array_clear(values);
        for (int step = 0; step <= THEORY_STEPS; step++)
            json_array_append_new(values, json_real(low + (high - low) * step / THEORY_STEPS));
    }
    return values;
}

/// Where no theory applies, or the matrix file is gone, the figure goes without.
static json_t *theory_of(const RlSubject *subject, bool smooth) {
    json_t *document = json_deep_copy(subject->document);
    json_t *topology = json_object_get(document, "topology");
    const char *key = rl_document_swept_key(document);
    for (const char *const *idle = RL_NAMES("expect", "stop", "sampling"); *idle; idle++)
        json_object_del(topology, *idle);
    if (key)
        json_object_set_new(
            topology, "sweep",
            json_pack("{so}", key,
                      theory_values(json_object_get(document, "points"), key, smooth)));
    RlError error = {0};
    RlExperiment *experiment = rl_document_experiment(document, subject->label, &error);
    json_t *theory =
        experiment ? rl_theory_json(experiment, (RlTheoryOptions){.method = "exit"}, &error) : NULL;
    if (!theory)
        rl_log("report", "drawn without theory: %s", error.message);
    rl_experiment_destroy(experiment);
    json_decref(document);
    return theory;
}

static void write_csv(FILE *out, RlSubjects subjects) {
    json_t *all = json_pack("{s[]}", "cases");
    for (size_t i = 0; i < subjects.count; i++) {
        json_t *labelled = json_copy(subjects.items[i].document);
        json_object_set_new(labelled, "name", json_string(subjects.items[i].label));
        json_array_append_new(json_object_get(all, "cases"), labelled);
    }
    char *text = rl_results_csv(all);
    fputs(text, out);
    free(text);
    json_decref(all);
}

/// Unless --y names one quantity, a page has the others too.
static void write_html(FILE *out, RlSubjects subjects, const Wanted *wanted) {
    RlPlot plots[RL_PLOT_REQUIRED + 1] = {wanted->plot};
    size_t count = 1;
    for (RlQuantity y = RL_PLOT_FER;
         y < RL_PLOT_REQUIRED && !wanted->y && wanted->plot.y != RL_PLOT_REQUIRED; y++) {
        plots[count] = wanted->plot;
        plots[count].y = y;
        count += y != wanted->plot.y;
    }
    rl_html_report(out, subjects, plots, count);
}

static void write_report(RlSubjects subjects, const Wanted *wanted, Format format, RlError *error) {
    const RlPlot plot = wanted->plot;
    const bool smooth = plot.y == RL_PLOT_REQUIRED || (plot.x && strcmp(plot.x, "x") != 0);
    const bool has_theory = format != AS_CSV && !wanted->no_theory && plot.y != RL_PLOT_THROUGHPUT;
    for (size_t i = 0; i < subjects.count && has_theory; i++)
        subjects.items[i].theory = theory_of(&subjects.items[i], smooth);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    RL_REQUIRE(out);
    if (format == AS_CSV) {
        write_csv(out, subjects);
    } else if (format == AS_HTML) {
        write_html(out, subjects, wanted);
    } else {
        RlFigure figure = rl_figure_create(subjects, plot);
        rl_svg_figure(out, &figure);
        rl_figure_release(&figure);
    }
    fclose(out);
    rl_file_replace(wanted->output, text, size, error);
    free(text);
}

static void report(RlWords paths, Wanted *wanted, RlError *error) {
    const char *name = rl_path_name(wanted->output);
    const char *ending = strrchr(name, '.');
    const Format format = (Format)choose("the output's ending", ending ? ending : "",
                                         RL_NAMES(".svg", ".html", ".csv"), error);
    char *folder = rl_text_format("%.*s.", (int)(name - wanted->output), wanted->output);
    Inputs inputs = {.files = json_array()};
    if (read_inputs(&inputs, paths, error) && inputs.subjects.count > 0 &&
        (format == AS_CSV || settle_plot(wanted, inputs.subjects, error)) &&
        rl_folder_make(folder, error))
        write_report(inputs.subjects, wanted, format, error);
    for (size_t i = 0; i < inputs.subjects.count; i++) {
        free(inputs.subjects.items[i].label);
        json_decref(inputs.subjects.items[i].theory);
    }
    free(inputs.subjects.items);
    json_decref(inputs.files);
    free(folder);
}

void rl_command_report(int argc, char **argv, RlError *error) {
    RlWords paths = {0};
    Wanted wanted = {0};
    const RlOption options[] = {
        {"output", "FILE", "or -o FILE: an .svg figure, an .html page or a .csv table",
         .text = &wanted.output},
        {"y", "NAME", "fer, ber, throughput or required (default: what suits the results)",
         .text = &wanted.y},
        {"x", "NAME", "ebn0_db, esn0_db, erasure, or x for the cases' own", .text = &wanted.plot.x},
        {"title", "TEXT", "a title for the figure or the page", .text = &wanted.plot.title},
        {"x-title", "TEXT", "what the horizontal axis shows", .text = &wanted.plot.x_title},
        {"no-theory", NULL, "draw the measurements only", .flag = &wanted.no_theory},
        {0}};
    const RlUsage usage = {"relaylab report",
                           "RESULTS... -o FILE",
                           "Draws results, with their intervals and with theory. RESULTS is a "
                           "results.json or its folder.",
                           1,
                           SIZE_MAX,
                           options};
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], "-o") == 0)
            argv[i] = "--output";
    const bool goes_on = rl_options_read(&usage, argc, argv, &paths, error);
    if (goes_on && !wanted.output)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report needs -o FILE, ending in .svg, .html or .csv");
    else if (goes_on)
        report(paths, &wanted, error);
    free(paths.items);
}
