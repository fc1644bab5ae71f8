#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "cli/commands.h"
#include "report/added.h"
#include "report/html.h"
#include "report/pdf.h"
#include "report/pgfplots.h"
#include "report/plot.h"
#include "report/svg.h"
#include "report/table.h"
#include "report/view.h"
#include "study/document.h"

enum { MAX_ADDED_BYTES = 16 << 20 };

/// A page is wider than a column, in points.
static const double PAGE_FIGURE_WIDTH = 400;

typedef enum { AS_PDF, AS_TEX, AS_SVG, AS_HTML, AS_CSV } Format;

typedef struct {
    const char *output, *x, *y, *theory;
    bool no_theory;
    RlWords cases, added;
    RlPlot plot;
    RlViewOptions view;
} Wanted;

/// Only a page has more than one: the frame and bit error rates, and the throughput.
typedef struct {
    RlFigure figures[RL_PLOT_REQUIRED];
    RlFigureLayout layouts[RL_PLOT_REQUIRED];
    size_t count;
} Figures;

static unsigned choose(const char *what, const char *text, const char *const *names,
                       RlError *error) {
    for (unsigned i = 0; names[i]; i++)
        if (strcasecmp(text, names[i]) == 0)
            return i;
    char list[128];
    rl_error_set(error, RL_BAD_INPUT, "relaylab report: %s must be %s, not '%s'", what,
                 rl_text_list(list, sizeof list, names), text);
    return 0;
}

static bool settle_plot(Wanted *wanted, RlSubjects subjects, RlError *error) {
    RlPlot *plot = &wanted->plot;
    if (wanted->x)
        plot->x = choose("--x", wanted->x, rl_abscissa_names, error);
    plot->y = wanted->y ? choose("--y", wanted->y, rl_quantity_names, error)
                        : rl_usual_quantity(subjects, wanted->x ? &plot->x : NULL);
    if (!wanted->x)
        plot->x = rl_usual_abscissa(subjects, plot->y);
    return rl_ok(error) && rl_plot_check(plot, subjects, error);
}

/// Results of theory that have no outage to show are drawn with all that they have.
static bool lacks_outage(const json_t *document, RlQuantity y) {
    const bool is_ber = y == RL_PLOT_BER || (y == RL_PLOT_REQUIRED &&
                                             json_object_get(rl_document_target(document), "ber"));
    return rl_document_is_theory(document) && (is_ber || json_object_get(document, "threshold"));
}

static bool settle_theory(const Wanted *wanted, RlSubjects subjects, Format format,
                          RlError *error) {
    const unsigned all = RL_SHOW_LIMITS | RL_SHOW_PREDICTIONS;
    const char *name = wanted->no_theory ? "none" : wanted->theory;
    // A name's place in this list is its bits.
    const unsigned chosen =
        name ? choose("--theory", name, RL_NAMES("none", "outage", "predicted", "all"), error) : 0;
    for (RlSubject *subject = subjects.items; subject < subjects.items + subjects.count; subject++)
        subject->shown = name ? chosen
                         : format == AS_CSV || lacks_outage(subject->document, wanted->plot.y)
                             ? all
                             : RL_SHOW_LIMITS;
    return rl_ok(error);
}

static RlTheoryUse theory_use(const RlPlot *plot, Format format) {
    if (format == AS_CSV)
        return RL_AT_POINTS;
    return plot->y == RL_PLOT_REQUIRED ? RL_AT_TARGET
           : plot->x < RL_BY_X         ? RL_ALONG_SWEEP
                                       : RL_AT_POINTS;
}

static void add_own_curves(RlFigure *figure, const Wanted *wanted, RlError *error) {
    const RlHeadings headings = {rl_abscissa_names[wanted->plot.x],
                                 rl_quantity_names[wanted->plot.y]};
    for (size_t i = 0; i < wanted->added.count && rl_ok(error); i++) {
        RlBlob text;
        if (rl_file_read(wanted->added.items[i], MAX_ADDED_BYTES, (RlPlace){0}, &text, error))
            rl_figure_add_csv(figure, wanted->added.items[i], text, headings, error);
        free(text.bytes);
    }
}

static void add_figure(Figures *made, const RlPlot *plot, RlSubjects subjects) {
    made->figures[made->count++] = rl_plot_figure(plot, subjects);
}

/// Unless --y names one quantity, a page has the others too. --add, --y-range and --y-title are
/// for its first figure.
static void make_figures(Figures *made, const Wanted *wanted, RlSubjects subjects, RlView view,
                         Format format, RlError *error) {
    RlPlot plot = wanted->plot;
    plot.title = format == AS_HTML ? NULL : plot.title;
    add_figure(made, &plot, subjects);
    add_own_curves(&made->figures[0], wanted, error);
    plot.y_title = NULL;
    const bool has_others = format == AS_HTML && !wanted->y && plot.y != RL_PLOT_REQUIRED;
    for (plot.y = RL_PLOT_FER; has_others && plot.y < RL_PLOT_REQUIRED; plot.y++)
        if (plot.y != wanted->plot.y)
            add_figure(made, &plot, subjects);
    for (size_t i = 0; i < made->count && rl_ok(error); i++) {
        rl_figure_layout_create(&made->layouts[i], &made->figures[i], view, error);
        view.y_range = (RlSpan){NAN, NAN};
    }
}

static void draw(FILE *out, const Wanted *wanted, RlSubjects subjects, RlView view, Format format,
                 RlError *error) {
    Figures made = {0};
    make_figures(&made, wanted, subjects, view, format, error);
    if (rl_ok(error)) {
        if (format == AS_HTML)
            rl_html_report(out, wanted->plot.title, subjects, made.layouts, made.count);
        else if (format == AS_SVG)
            rl_svg_figure(out, made.layouts);
        else if (format == AS_TEX)
            rl_pgfplots_figure(out, made.layouts);
        else
            rl_pdf_figure(out, made.layouts, error);
    }
    for (size_t i = 0; i < made.count; i++) {
        rl_figure_layout_release(&made.layouts[i]);
        rl_figure_release(&made.figures[i]);
    }
}

static void write_report(const Wanted *wanted, RlSubjects subjects, Format format, RlError *error) {
    const RlView view =
        rl_view_read(wanted->view, format == AS_HTML ? PAGE_FIGURE_WIDTH : RL_COLUMN_WIDTH,
                     wanted->plot.y <= RL_PLOT_BER, error);
    if (!rl_ok(error))
        return;
    rl_subjects_add_theory(subjects, theory_use(&wanted->plot, format));
    RlBlob report = {0};
    FILE *out = open_memstream(&report.bytes, &report.size);
    RL_REQUIRE(out);
    if (format == AS_CSV)
        rl_report_csv(out, subjects);
    else
        draw(out, wanted, subjects, view, format, error);
    fclose(out);
    char *folder = rl_text_format("%.*s.", (int)(rl_path_name(wanted->output) - wanted->output),
                                  wanted->output);
    if (rl_ok(error) && rl_folder_make(folder, error))
        rl_file_replace(wanted->output, report.bytes, report.size, error);
    free(folder);
    free(report.bytes);
}

static void report(RlWords paths, Wanted *wanted, RlError *error) {
    const char *ending = strrchr(rl_path_name(wanted->output), '.');
    const Format format = choose("the output's ending", ending ? ending : "",
                                 RL_NAMES(".pdf", ".tex", ".svg", ".html", ".csv"), error);
    if (format == AS_CSV && wanted->added.count > 0)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: --add is for a figure, and a .csv table has none");
    RlSubjects subjects = {0};
    if (rl_ok(error) && rl_subjects_read(&subjects, paths, wanted->cases, error) &&
        subjects.count > 0 && (format == AS_CSV || settle_plot(wanted, subjects, error)) &&
        settle_theory(wanted, subjects, format, error))
        write_report(wanted, subjects, format, error);
    rl_subjects_release(&subjects);
}

void rl_command_report(int argc, char **argv, RlError *error) {
    RlWords paths = {0};
    Wanted wanted = {0};
    const RlOption options[] = {
        {"output", "FILE", "or -o FILE: a .pdf, .tex or .svg figure, an .html page or a .csv table",
         .text = &wanted.output},
        {"y", "NAME", "fer, ber, throughput or required (default: what suits the results)",
         .text = &wanted.y},
        {"x", "NAME",
         "ebn0_db, esn0_db, erasure, crossover, x or case: the last two are the cases' own x, and "
         "their names",
         .text = &wanted.x},
        {"case", "PATTERN", "take only the cases with this name or curve; repeatable",
         .words = &wanted.cases},
        {"flow", "FLOW", "draw only this flow, or 'total'; repeatable",
         .words = &wanted.plot.flows},
        {"theory", "NAME", "outage, predicted, all or none (default: outage; in a table, all)",
         .text = &wanted.theory},
        {"no-theory", NULL, "the same as --theory none", .flag = &wanted.no_theory},
        {"add", "FILE", "also draw the curve in this CSV file of x and y; repeatable",
         .words = &wanted.added},
        {"width", "LENGTH", "in mm, cm, in or pt (default: 88mm, a journal's column)",
         .text = &wanted.view.width},
        {"height", "LENGTH", "with the legend (default: what suits the width)",
         .text = &wanted.view.height},
        {"x-range", "LOW:HIGH", "the ends of the horizontal axis; either may be left out",
         .text = &wanted.view.x_range},
        {"y-range", "LOW:HIGH", "the ends of the vertical axis, such as 1e-5:1",
         .text = &wanted.view.y_range},
        {"title", "TEXT", "a title for the figure or the page", .text = &wanted.plot.title},
        {"x-title", "TEXT", "what the horizontal axis shows", .text = &wanted.plot.x_title},
        {"y-title", "TEXT", "what the vertical axis shows", .text = &wanted.plot.y_title},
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
                     "relaylab report needs -o FILE, ending in .pdf, .tex, .svg, .html or .csv");
    else if (goes_on)
        report(paths, &wanted, error);
    free(paths.items);
    free(wanted.cases.items);
    free(wanted.added.items);
    free(wanted.plot.flows.items);
}
