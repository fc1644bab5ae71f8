#include "report/html.h"

#include "base/memory.h"
#include "config/json.h"
#include "report/markup.h"
#include "report/plot.h"
#include "report/svg.h"
#include "report/table.h"
#include "report/timeline.h"
#include "study/document.h"
#include "study/gains.h"

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
    "'unsafe-inline'\">\n"
    "<style>\n"
    "body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #111; background: #fff;\n"
    "       max-width: 60em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }\n"
    "h2 { border-top: 1px solid #ccc; padding-top: 1em; margin-top: 1.5em }\n"
    "figure { margin: 1em 0; break-inside: avoid }\n"
    "figure > svg { max-width: 100%; height: auto }\n"
    ".plot > svg { width: 45em }\n"
    ".wide, pre { overflow-x: auto }\n"
    "table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }\n"
    "th, td { padding: .25em .6em; text-align: right; white-space: nowrap }\n"
    "th { border-bottom: 1px solid #111 }\n"
    "tbody tr:nth-child(even), pre { background: #f4f4f4 }\n"
    "pre { padding: .8em; font-size: 12px }\n"
    "figcaption { font-size: 13px; color: #555 }\n"
    "summary { cursor: pointer }\n"
    "</style>\n";

static void write_text(FILE *out, const char *before, const char *text, const char *after) {
    fputs(before, out);
    rl_markup_text(out, text, SIZE_MAX);
    fputs(after, out);
}

static void write_rate(FILE *out, const json_t *point, const char *key, const char *interval) {
    fprintf(out, "<td>%.2e</td><td>%.2e to %.2e</td>", rl_report_number(point, key),
            rl_report_bound(point, interval, 0), rl_report_bound(point, interval, 1));
}

static void write_table(FILE *out, const json_t *document) {
    const char *key = rl_document_swept_key(document);
    const json_t *points = json_object_get(document, "points");
    const bool compresses = json_object_get(json_array_get(points, 0), "relay_bits_per_symbol");
    fprintf(
        out,
        "<div "
        "class=\"wide\"><table>\n<thead><tr><th>%s</th><th>Frames</th><th>Errors</th><th>FER</th>"
        "<th>95%% interval</th><th>BER</th><th>95%% "
        "interval</th><th>Throughput</th>%s<th>Digest</th></tr></thead>\n<tbody>\n",
        key ? rl_swept_title(key) : "Point", compresses ? "<th>Relay bits</th>" : "");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        fprintf(out, "<tr><td>%g</td><td>%.0f</td><td>%.0f</td>",
                key ? rl_report_number(point, key) : 1, rl_report_number(point, "frames"),
                rl_report_number(point, "frame_errors"));
        write_rate(out, point, "fer", "fer_ci95");
        write_rate(out, point, "ber", "ber_ci95");
        fprintf(out, "<td>%.4f</td>", rl_report_number(point, "throughput"));
        if (compresses)
            fprintf(out, "<td>%.4f</td>", rl_report_number(point, "relay_bits_per_symbol"));
        write_text(out, "<td><code>", rl_document_text(point, "digest"), "</code></td></tr>\n");
    }
    fputs("</tbody></table></div>\n", out);
}

static void write_summary(FILE *out, const json_t *document) {
    const json_t *topology = json_object_get(document, "topology");
    const json_t *code = json_object_get(document, "code");
    const json_t *required = json_object_get(document, "required");
    write_text(out, "<p>", rl_document_text(json_object_get(topology, "scheme"), "type"), ", ");
    write_text(out, "", rl_document_text(json_object_get(topology, "code"), "family"), " code");
    fprintf(out, ", k = %.0f, rate %.4g.", rl_report_number(code, "k"),
            rl_report_number(code, "rate"));
    if (json_is_object(required))
        fprintf(out, " The target needs %s <b>%.4g</b> (95%% interval: %.4g to %.4g).",
                rl_swept_title(rl_document_swept_key(document)),
                rl_report_number(required, "value"), rl_report_bound(required, "ci95", 0),
                rl_report_bound(required, "ci95", 1));
    else if (required)
        fputs(" <b>The target was not found.</b>", out);
    if (json_object_get(json_array_get(json_object_get(document, "points"), 0), "weighted"))
        fputs(" By importance sampling: the rates are weighted, and the counts are raw.", out);
    if (!json_is_true(json_object_get(document, "complete")))
        fputs(" <b>The run is incomplete.</b>", out);
    fputs("</p>\n", out);
}

/// A column for each number of the first point.
static void write_theory(FILE *out, const json_t *document) {
    const json_t *points = json_object_get(document, "points");
    const char *key = NULL;
    json_t *value = NULL;
    fputs("<p>Theory, without a simulation.</p>\n<div class=\"wide\"><table>\n<thead><tr>", out);
    json_object_foreach(json_array_get(points, 0), key, value) {
        if (json_is_number(value))
            write_text(out, "<th>", key, "</th>");
    }
    fputs("</tr></thead>\n<tbody>\n", out);
    for (size_t i = 0; i < json_array_size(points); i++) {
        fputs("<tr>", out);
        json_object_foreach(json_array_get(points, 0), key, value) {
            if (json_is_number(value))
                fprintf(out, "<td>%.5g</td>", rl_report_number(json_array_get(points, i), key));
        }
        fputs("</tr>\n", out);
    }
    fputs("</tbody></table></div>\n", out);
}

/// A topology whose files are gone can no longer be read, and goes without.
static void write_plan(FILE *out, const RlSubject *subject) {
    RlExperiment *experiment =
        rl_document_experiment(subject->document, subject->label, &(RlError){0});
    if (!experiment)
        return;
    fputs("<figure class=\"plan\"><div class=\"wide\">\n", out);
    rl_svg_slots(out, &experiment->plan);
    fputs("</div><figcaption>A box sends, a dashed one only in some frames, and a dot "
          "listens.</figcaption></figure>\n",
          out);
    rl_experiment_destroy(experiment);
}

static void write_settings(FILE *out, const json_t *document) {
    const json_t *shard = json_object_get(document, "shard");
    char *text = rl_json_text(json_object_get(document, "topology"), true);
    write_text(out,
               "<details><summary>The settings, to run it again</summary>\n<p>Made by relaylab ",
               rl_document_text(document, "version"), "");
    const bool is_theory = rl_document_is_theory(document);
    if (!is_theory)
        fprintf(out, ", engine %.0f", rl_report_number(document, "engine"));
    fprintf(out, ". Save this as topology.json, and type <code>relaylab %s topology.json",
            is_theory ? "theory" : "run");
    if (shard)
        fprintf(out, " --shard %.0f/%.0f", rl_report_number(shard, "index"),
                rl_report_number(shard, "count"));
    write_text(out, "</code>.</p>\n<pre class=\"topology\">", text, "</pre></details>\n");
    free(text);
}

static void write_gains(FILE *out, RlSubjects subjects) {
    json_t *cases = rl_labelled_documents(subjects);
    size_t rows = 0;
    for (size_t i = 0; i < subjects.count; i++) {
        const json_t *document = json_array_get(cases, i);
        const RlGain gain = rl_gain_of(cases, i);
        if (!gain.reference || gain.reference == document)
            continue;
        if (rows++ == 0)
            fputs("<div class=\"wide\"><table "
                  "class=\"gains\">\n<thead><tr><th>Case</th><th>Required</th><th>Gain</"
                  "th><th>Over</th><th>Which requires</th></tr></thead>\n<tbody>\n",
                  out);
        write_text(out, "<tr><td>", rl_document_text(document, "name"), "</td>");
        fprintf(out, "<td>%.4g</td><td>%+.3g</td>",
                rl_report_number(json_object_get(document, "required"), "value"), gain.value);
        write_text(out, "<td>", rl_document_text(gain.reference, "name"), "</td>");
        fprintf(out, "<td>%.4g</td></tr>\n",
                rl_report_number(json_object_get(gain.reference, "required"), "value"));
    }
    fputs(rows > 0 ? "</tbody></table></div>\n" : "", out);
    json_decref(cases);
}

static void write_figures(FILE *out, const RlFigureLayout *figures, size_t count) {
    fputs("<p>Bars are 95% intervals.</p>\n", out);
    for (size_t i = 0; i < count; i++) {
        fputs("<figure class=\"plot\">\n", out);
        rl_svg_figure(out, &figures[i]);
        fputs("</figure>\n", out);
    }
}

void rl_html_report(FILE *out, const char *title, RlSubjects subjects,
                    const RlFigureLayout *figures, size_t figure_count) {
    const char *file = subjects.items[0].file;
    if (!title)
        title = file == subjects.items[subjects.count - 1].file ? file : "relaylab results";
    fputs(HEAD, out);
    write_text(out, "<title>", title, "</title>\n</head>\n<body>\n");
    write_text(out, "<h1>", title, "</h1>\n");
    // A run with traffic has one point, and its timeline says more.
    const bool has_timeline = json_object_get(subjects.items[0].document, "timeline");
    if (!has_timeline)
        write_figures(out, figures, figure_count);
    write_gains(out, subjects);
    for (const RlSubject *subject = subjects.items; subject < subjects.items + subjects.count;
         subject++) {
        write_text(out, "<section>\n<h2>", subject->label, "</h2>\n");
        if (rl_document_is_theory(subject->document)) {
            write_theory(out, subject->document);
        } else {
            write_summary(out, subject->document);
            write_table(out, subject->document);
            rl_html_timeline(out, subject->document);
        }
        fputs("<figure class=\"network\">\n", out);
        rl_svg_graph(out, json_object_get(subject->document, "topology"));
        fputs("</figure>\n", out);
        write_plan(out, subject);
        write_settings(out, subject->document);
        fputs("</section>\n", out);
    }
    if (has_timeline)
        write_figures(out, figures, figure_count);
    fputs("</body>\n</html>\n", out);
}
