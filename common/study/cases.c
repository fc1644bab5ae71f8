/// From a topology file to its experiments.
#include "study/cases.h"

#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "config/json.h"
#include "config/override.h"
#include "config/parse.h"
#include "program/log.h"
#include "program/output.h"
#include "study/document.h"
#include "study/grid.h"

/// A topology's tree, before any case is applied.
typedef struct {
    RlValue *tree;
    RlValue *cases; ///< taken out of the tree; NULL without any
    RlWords assignments;
    char **labels; ///< the file's name, and then one for each assignment
} Source;

static bool sets(const char *assignment, const char *key) {
    const size_t length = strlen(key);
    return strncmp(assignment, key, length) == 0 &&
           (assignment[length] == '.' || assignment[length] == '=');
}

/// These are applied before a case's own settings, and all others after.
static bool is_for_whole_file(const char *assignment) {
    return sets(assignment, "cases") || sets(assignment, "grid") || sets(assignment, "name");
}

static void assign(RlValue *tree, RlWords assignments, char *const *labels, bool for_whole_file,
                   RlError *error) {
    for (size_t i = 0; i < assignments.count && rl_ok(error); i++)
        if (is_for_whole_file(assignments.items[i]) == for_whole_file)
            rl_override_assignment(tree, assignments.items[i], labels[i + 1], error);
}

/// Removes a key from the tree, and returns its value or NULL.
static RlValue *take(RlValue *tree, const char *key, RlError *error) {
    const RlEntry *entry = rl_value_find(tree, key);
    RlValue *value = entry ? rl_value_copy(entry->value) : NULL;
    if (value)
        rl_override_path(tree, key, rl_value_create(RL_VALUE_NULL, value->place, ""), error);
    return value;
}

static void take_grid(Source *source, RlError *error) {
    RlValue *grid = take(source->tree, "grid", error);
    if (grid && rl_ok(error)) {
        RlValue *listed = source->cases;
        source->cases = rl_grid_cases(grid, listed, error);
        rl_value_destroy(listed);
    }
    rl_value_destroy(grid);
}

static void take_cases(Source *source, RlError *error) {
    const RlValue *cases = source->cases = take(source->tree, "cases", error);
    if (!cases)
        return;
    if (cases->kind != RL_VALUE_LIST || cases->count == 0)
        rl_error_set_at(
            error, cases->place,
            "'cases' must be a list of one or more like {name: near, set: {PATH: VALUE}}");
    else if (cases->count > RL_MAX_CASES)
        rl_error_set_at(error, cases->place, "'cases' has more than the limit of %d", RL_MAX_CASES);
}

static bool open_source(Source *source, const char *file, RlBlob text, RlWords assignments,
                        RlError *error) {
    *source = (Source){.assignments = assignments, .labels = RL_NEW(char *, assignments.count + 1)};
    source->labels[0] = rl_text_copy(file);
    for (size_t i = 0; i < assignments.count; i++)
        source->labels[i + 1] = rl_text_format("--set %.200s", assignments.items[i]);
    RlValue *tree = source->tree = rl_yaml_parse(source->labels[0], text.bytes, text.size, error);
    if (!tree)
        return false;
    if (tree->kind != RL_VALUE_MAP)
        return RL_FAIL_AT(error, tree->place,
                          "%s; a topology is a map with scheme, code, nodes and links, such as "
                          "'relaylab example decode-forward' prints",
                          tree->kind == RL_VALUE_NULL ? "the file is empty"
                                                      : "this is no topology");
    assign(tree, assignments, source->labels, true, error);
    take_cases(source, error);
    take_grid(source, error);
    return rl_ok(error);
}

static void close_source(Source *source) {
    rl_value_destroy(source->tree);
    rl_value_destroy(source->cases);
    for (size_t i = 0; i <= source->assignments.count; i++)
        free(source->labels[i]);
    free(source->labels);
}

/// Points a tree's places at the experiment's own copies of the labels.
static void relabel(RlValue *value, const Source *source, const RlExperiment *experiment) {
    for (size_t i = 0; i < experiment->label_count; i++)
        if (value->place.file == source->labels[i])
            value->place.file = experiment->labels[i];
    for (size_t i = 0; i < value->count; i++) {
        if (value->entries[i].key)
            relabel(value->entries[i].key, source, experiment);
        relabel(value->entries[i].value, source, experiment);
    }
}

static const char *case_name(const Source *source, size_t index) {
    const RlEntry *entry = rl_value_find(source->cases->entries[index].value, "name");
    return entry ? entry->value->text : "";
}

static void check_case(const Source *source, size_t index, const RlSection *item) {
    const char *name = rl_get_text(item, "name");
    for (size_t other = 0; other < index; other++)
        if (strcmp(case_name(source, other), name) == 0)
            rl_error_set_at(item->error, rl_section_place(item, "name"),
                            "two cases are named '%s'; give each its own name", name);
    rl_get_number(item, "x");
    if (!rl_section_has(item, "x")) {
        rl_section_refuse(item, "curve", "a curve joins cases that have an 'x'");
        rl_section_refuse(item, "x_name", "the case has no 'x'");
        rl_section_refuse(item, "x_title", "the case has no 'x'");
    }
    for (const char *const *key = RL_NAMES("x_name", "x_title", "curve"); *key; key++)
        rl_get_text(item, *key);
    const RlValue *set = rl_section_child(item, "set").map;
    for (size_t i = 0; set && i < set->count; i++) {
        const RlValue *path = set->entries[i].key;
        if (strcmp(path->text, "name") == 0 || strcmp(path->text, "cases") == 0 ||
            strcmp(path->text, "grid") == 0)
            rl_error_set_at(item->error, path->place, "a case cannot set '%s'; remove it",
                            path->text);
    }
    json_object_del(item->resolved, "set");
}

/// Every case without its `set`. The caller owns the list.
static json_t *check_cases(const Source *source, RlError *error) {
    json_t *holder = json_object();
    RlSection root = rl_section_open(NULL, "the topology", source->tree->place, holder, error);
    root.keys = rl_topology_keys;
    for (size_t i = 0; source->cases && i < source->cases->count && rl_ok(error); i++) {
        const RlSection item = rl_section_item(&root, "cases", source->cases->entries[i].value);
        check_case(source, i, &item);
    }
    json_t *list = json_incref(json_object_get(holder, "cases"));
    json_decref(holder);
    return list;
}

static void apply_case(RlValue *tree, const RlValue *item, RlError *error) {
    const RlEntry *set = rl_value_find(item, "set");
    for (size_t i = 0; set && i < set->value->count && rl_ok(error); i++)
        rl_override_path(tree, set->value->entries[i].key->text,
                         rl_value_copy(set->value->entries[i].value), error);
    rl_override_path(tree, "name", rl_value_copy(rl_value_find(item, "name")->value), error);
}

static void blame_case(const RlExperiment *experiment, RlError *error) {
    if (rl_ok(error) || !experiment->case_label)
        return;
    rl_text_append(error->message, sizeof error->message, " (in the case '%.100s')",
                   json_string_value(json_object_get(experiment->case_label, "name")));
    rl_text_make_printable(error->message);
}

static RlExperiment *read_case(const Source *source, size_t index, json_t *label, RlError *error) {
    RlExperiment *experiment = RL_NEW(RlExperiment, 1);
    experiment->case_label = json_incref(label);
    for (size_t i = 0; i <= source->assignments.count; i++)
        *RL_APPEND(experiment->labels, experiment->label_count) = rl_text_copy(source->labels[i]);
    experiment->tree = rl_value_copy(source->tree);
    if (source->cases)
        apply_case(experiment->tree, source->cases->entries[index].value, error);
    relabel(experiment->tree, source, experiment);
    assign(experiment->tree, source->assignments, experiment->labels, false, error);
    if (rl_ok(error))
        rl_experiment_resolve(experiment, error);
    blame_case(experiment, error);
    return experiment;
}

static void refuse_choice(const Source *source, const char *chosen, RlError *error) {
    if (!source->cases) {
        rl_error_set_at(
            error, (RlPlace){source->labels[0], 0, 0},
            "there is no case '%s', since the topology has no 'cases'; leave --case out", chosen);
        return;
    }
    const char **names = RL_NEW(const char *, source->cases->count + 1);
    for (size_t i = 0; i < source->cases->count; i++)
        names[i] = case_name(source, i);
    char list[512];
    rl_text_list(list, sizeof list, names);
    if (chosen)
        rl_error_set_at(error, source->cases->place, "there is no case '%s'; use %s", chosen, list);
    else
        rl_error_set_at(error, source->cases->place,
                        "this takes one case at a time; choose it with --case: %s", list);
    free(names);
}

static json_t *file_name(const Source *source, RlError *error) {
    json_t *holder = json_object();
    RlSection root =
        rl_section_open(source->tree, "the topology", source->tree->place, holder, error);
    root.keys = rl_topology_keys;
    rl_topology_read_name(&root, source->labels[0]);
    json_t *name = json_incref(json_object_get(holder, "name"));
    json_decref(holder);
    return name;
}

static void read_cases(RlCases *study, const Source *source, const char *chosen, bool only_one,
                       RlError *error) {
    json_t *labels = check_cases(source, error);
    const size_t count = source->cases ? source->cases->count : 1;
    study->cases = RL_NEW(RlExperiment *, count);
    for (size_t i = 0; i < count && rl_ok(error); i++) {
        const bool wanted = chosen ? source->cases && strcmp(case_name(source, i), chosen) == 0
                                   : !only_one || count == 1;
        if (wanted)
            study->cases[study->count++] = read_case(source, i, json_array_get(labels, i), error);
    }
    if (study->count == 0 && rl_ok(error))
        refuse_choice(source, chosen, error);
    if (source->cases && !chosen)
        study->name = file_name(source, error);
    json_decref(labels);
}

static bool parse(RlCases *study, const char *file, RlBlob text, RlSettings settings, bool only_one,
                  RlError *error) {
    Source source;
    if (open_source(&source, file, text, settings.assignments, error))
        read_cases(study, &source, settings.case_name, only_one, error);
    close_source(&source);
    return rl_ok(error);
}

/// Once each, although cases share their matrix file.
static void log_warnings(const RlCases *study) {
    for (size_t i = 0; i < study->count; i++) {
        const char *warning = study->cases[i]->plan.code_design.warning;
        for (size_t before = 0; warning && before < i; before++) {
            const char *said = study->cases[before]->plan.code_design.warning;
            if (said && strcmp(said, warning) == 0)
                warning = NULL;
        }
        if (warning)
            rl_log("warning", "%s", warning);
    }
}

static bool read_file(RlCases *study, const char *path, RlSettings settings, bool only_one,
                      RlError *error) {
    const bool piped = strcmp(path, "-") == 0;
    RlBlob text;
    *study = (RlCases){0};
    if (rl_file_read(piped ? "/dev/stdin" : path, RL_MAX_TOPOLOGY_BYTES, (RlPlace){0}, &text,
                     error))
        parse(study, piped ? "stdin" : path, text, settings, only_one, error);
    if (rl_ok(error))
        log_warnings(study);
    free(text.bytes);
    return rl_ok(error);
}

bool rl_cases_read(RlCases *study, const char *path, RlSettings settings, RlError *error) {
    return read_file(study, path, settings, false, error);
}

bool rl_cases_parse(RlCases *study, const char *file, RlBlob text, RlSettings settings,
                    RlError *error) {
    *study = (RlCases){0};
    if (parse(study, file, text, settings, false, error))
        log_warnings(study);
    return rl_ok(error);
}

static RlExperiment *take_only_case(RlCases *study, const RlError *error) {
    RlExperiment *experiment = rl_ok(error) && study->count ? study->cases[--study->count] : NULL;
    rl_cases_release(study);
    return experiment;
}

RlExperiment *rl_experiment_parse(const char *file, const char *text, size_t size, RlWords settings,
                                  RlError *error) {
    RlCases study = {0};
    parse(&study, file, (RlBlob){(char *)text, size}, (RlSettings){.assignments = settings}, true,
          error);
    return take_only_case(&study, error);
}

RlExperiment *rl_experiment_read(const char *path, RlSettings settings, RlError *error) {
    RlCases study;
    read_file(&study, path, settings, true, error);
    return take_only_case(&study, error);
}

bool rl_cases_build(const RlCases *study, RlError *error) {
    RlCache shared = {0};
    for (size_t i = 0; i < study->count && rl_ok(error); i++) {
        study->cases[i]->cache.shared = &shared;
        rl_experiment_build(study->cases[i], error);
        study->cases[i]->cache.shared = NULL;
        blame_case(study->cases[i], error);
    }
    rl_cache_release(&shared);
    return rl_ok(error);
}

void rl_cases_release(RlCases *study) {
    for (size_t i = 0; i < study->count; i++)
        rl_experiment_destroy(study->cases[i]);
    free(study->cases);
    json_decref(study->name);
}

json_t *rl_cases_describe(const RlArguments *arguments, RlShowCase *show, void *context,
                          RlError *error) {
    RlCases study;
    RlCache shared = {0};
    rl_cases_read(&study, arguments->operands.items[0], arguments->settings, error);
    json_t *documents = json_array();
    for (size_t i = 0; i < study.count && rl_ok(error); i++) {
        if (i > 0 && !arguments->json)
            putchar('\n');
        study.cases[i]->cache.shared = &shared;
        json_t *document = show(study.cases[i], arguments->json, context, error);
        study.cases[i]->cache.shared = NULL;
        json_object_update_missing(document, study.cases[i]->case_label);
        json_array_append_new(documents, document);
        blame_case(study.cases[i], error);
    }
    json_t *document = rl_document_of_cases(study.name, documents);
    json_decref(documents);
    rl_cache_release(&shared);
    rl_cases_release(&study);
    return document;
}

void rl_show_cases(const RlArguments *arguments, RlShowCase *show, void *context, RlError *error) {
    json_t *document = rl_cases_describe(arguments, show, context, error);
    if (rl_ok(error) && arguments->json)
        rl_json_print(document);
    json_decref(document);
}
