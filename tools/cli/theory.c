#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "config/json.h"
#include "study/cases.h"
#include "study/document.h"
#include "study/folder.h"
#include "study/gains.h"
#include "theory/theory.h"

typedef struct {
    const char *key, *title;
    bool is_rate; ///< a probability, which may be tiny
} Column;

static const Column COLUMNS[] = {
    {"ebn0_db", "Eb/N0 dB", false},
    {"esn0_db", "Es/N0 dB", false},
    {"erasure", "erasure", false},
    {"crossover", "crossover", false},
    {"outage", "outage", true},
    {"outage_error", "std. error", true},
    {"outage_gaussian", "Gaussian input", true},
    {"fer", "predicted FER", true},
    {"fer_error", "std. error", true},
    {"ber", "predicted BER", true},
    {"converges", "converges", false},
    {"within_limit", "within limit", false},
    {"throughput", "throughput", false},
    {"cut_set", "cut-set", false},
    {"decode_forward_bound", "decode-forward", false},
    {"compress_forward_bound", "compress-forward", false},
    {"slepian_wolf", "Slepian-Wolf", false},
};

static void print_line(const char *text) {
    char *printable = rl_text_copy(text);
    rl_text_make_printable(printable);
    puts(printable);
    free(printable);
}

static void print_title(const RlExperiment *experiment, const json_t *document) {
    char title[512] = "";
    rl_text_append(title, sizeof title, "%.200s: %s, %s code, source rate %.4g; method %s",
                   experiment->name, experiment->scheme.type->name,
                   experiment->plan.code_design.family->name, rl_number_in(document, "source_rate"),
                   json_string_value(json_object_get(document, "method")));
    const char *averaging = json_string_value(json_object_get(document, "averaging"));
    if (averaging)
        rl_text_append(title, sizeof title, ", fades by %s", averaging);
    print_line(title);
}

static void print_level(const char *title, const json_t *level) {
    if (json_object_get(level, "erasure"))
        printf("%-10s erasure %.5f\n", title, rl_number_in(level, "erasure"));
    else if (json_object_get(level, "crossover"))
        printf("%-10s crossover %.5f\n", title, rl_number_in(level, "crossover"));
    else if (json_object_get(level, "esn0_db"))
        printf("%-10s Eb/N0 %.3f dB, Es/N0 %.3f dB\n", title, rl_number_in(level, "ebn0_db"),
               rl_number_in(level, "esn0_db"));
    else
        printf("%-10s none\n", title);
}

/// With `titles`, the header that fits the point.
static void print_row(const json_t *point, bool titles) {
    for (const Column *column = COLUMNS; column < COLUMNS + RL_COUNT(COLUMNS); column++) {
        const json_t *value = json_object_get(point, column->key);
        const int width = 2 + (int)RL_MAX(strlen(column->title), 9);
        if (!value || json_is_null(value))
            continue;
        if (titles)
            printf("%*s", width, column->title);
        else if (json_is_boolean(value))
            printf("%*s", width, json_is_true(value) ? "yes" : "no");
        else
            printf(column->is_rate ? "%*.3e" : "%*.5g", width, json_number_value(value));
    }
    putchar('\n');
}

static void print_points(const json_t *points) {
    print_row(json_array_get(points, 0), true);
    for (size_t i = 0; i < json_array_size(points); i++)
        print_row(json_array_get(points, i), false);
}

static void print_flow(const RlAxis *axis, const json_t *points, const char *name) {
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        json_t *row = json_copy(json_object_get(json_object_get(point, "flows"), name));
        if (rl_axis_key(axis))
            json_object_set(row, rl_axis_key(axis), json_object_get(point, rl_axis_key(axis)));
        json_array_append_new(rows, row);
    }
    if (json_array_size(rows) > 0) {
        char *title = rl_text_format("Flow %s:", name);
        putchar('\n');
        print_line(title);
        print_points(rows);
        free(title);
    }
    json_decref(rows);
}

static void print_curves(json_t *curves) {
    const char *name = NULL;
    json_t *curve = NULL;
    json_object_foreach(curves, name, curve) {
        const bool nested = json_object_get(curves, "ldgm");
        printf("\nThe %s curve:\n%14s %14s\n", name, nested ? "from binning" : "a priori",
               nested ? "from LDGM" : "extrinsic");
        for (size_t i = 0; i < json_array_size(curve); i++) {
            const json_t *pair = json_array_get(curve, i);
            printf("%14.4f %14.4f\n", json_number_value(json_array_get(pair, 0)),
                   json_number_value(json_array_get(pair, 1)));
        }
    }
}

static void print_required(const RlAxis *axis, const json_t *required) {
    if (!json_is_object(required))
        return;
    printf("\n%s %g at %s", axis->target.is_ber ? "BER" : "FER", axis->target.rate,
           rl_axis_key(axis));
    const char *separator = " ";
    for (const char *const *key =
             RL_NAMES("outage", "outage_gaussian", "predicted", "threshold", "limit");
         *key; key++) {
        if (json_object_get(required, *key)) {
            printf("%s%.5g (%s)", separator, rl_number_in(required, *key), *key);
            separator = ", ";
        }
    }
    putchar('\n');
}

static void print_document(const RlExperiment *experiment, const json_t *document) {
    print_title(experiment, document);
    if (json_object_get(document, "threshold")) {
        putchar('\n');
        print_level("threshold", json_object_get(document, "threshold"));
        print_level("limit", json_object_get(document, "limit"));
    }
    const json_t *points = json_object_get(document, "points");
    putchar('\n');
    print_points(points);
    for (uint32_t i = 0; experiment->plan.flow_count > 1 && i < experiment->plan.flow_count; i++)
        print_flow(&experiment->study.axis, points, experiment->plan.flows[i].name);
    print_required(&experiment->study.axis, json_object_get(document, "required"));
    print_curves(json_object_get(document, "curves"));
    const json_t *notes = json_object_get(document, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++) {
        if (i == 0)
            putchar('\n');
        print_line(json_string_value(json_array_get(notes, i)));
    }
}

static json_t *show_case(RlExperiment *experiment, bool as_json, void *options, RlError *error) {
    json_t *document = rl_theory_json(experiment, *(const RlTheoryOptions *)options, error);
    if (document && !as_json)
        print_document(experiment, document);
    rl_document_mark_theory(document, experiment);
    return document;
}

/// Theory is quick to compute again, so it may replace earlier theory, but never a run's results.
static bool holds_theory(const char *folder) {
    json_t *saved = folder ? rl_document_read(folder, &(RlError){0}) : NULL;
    const bool is_theory = rl_document_is_theory(rl_document_case(saved, 0));
    json_decref(saved);
    return is_theory;
}

static void predict(const RlArguments *arguments, RlTheoryOptions options, const char *out,
                    RlError *error) {
    RlFolder folder;
    if (!rl_folder_open(&folder, out, holds_theory(out), error))
        return;
    json_t *document = rl_cases_describe(arguments, show_case, &options, error);
    if (rl_ok(error) && rl_folder_save(&folder, document, error)) {
        if (arguments->json)
            rl_json_print(document);
        else
            rl_gains_print(json_object_get(document, "cases"));
    }
    json_decref(document);
    rl_folder_close(&folder);
}

void rl_command_theory(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    RlTheoryOptions wanted = {0};
    const char *out = NULL;
    const RlOption options[] = {
        {"out", "DIR", "keep results.json and results.csv there, for 'relaylab report'",
         .text = &out},
        {"method", "NAME", "density-evolution, exit or gaussian; by default, what suits the code",
         .text = &wanted.method},
        {"curves", NULL, "add the EXIT curves", .flag = &wanted.curves},
        RL_TOPOLOGY_OPTIONS(arguments),
        RL_JSON_OPTION(arguments),
        {0}};
    const RlUsage usage = {
        "relaylab theory",
        "TOPOLOGY",
        "Predicts without simulating: outage and error rates on fading links, and "
        "on others the decoding threshold and the capacity limit.",
        1,
        1,
        options};
    if (rl_options_read(&usage, argc, argv, &arguments.operands, error))
        predict(&arguments, wanted, out, error);
    rl_arguments_release(&arguments);
}
