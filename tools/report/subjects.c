#include "report/subjects.h"

#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "program/log.h"
#include "study/document.h"
#include "theory/theory.h"

/// Enough for a smooth curve.
enum { THEORY_STEPS = 16 };

static double drawable(const json_t *number) {
    return RL_MAX(-1e100, RL_MIN(json_number_value(number), 1e100));
}

double rl_report_number(const json_t *object, const char *key) {
    return drawable(json_object_get(object, key));
}

double rl_report_bound(const json_t *object, const char *key, size_t end) {
    return drawable(json_array_get(json_object_get(object, key), end));
}

static bool matches(const json_t *document, const char *pattern) {
    for (const char *const *key = RL_NAMES("name", "curve"); *key; key++) {
        const char *text = json_string_value(json_object_get(document, *key));
        if (text && (strcmp(text, pattern) == 0 || fnmatch(pattern, text, 0) == 0))
            return true;
    }
    return false;
}

static bool is_wanted(const json_t *document, RlWords wanted) {
    for (size_t i = 0; i < wanted.count; i++)
        if (matches(document, wanted.items[i]))
            return true;
    return wanted.count == 0;
}

static char *distinct(const char *name, bool is_taken, const char *path) {
    json_t *where = rl_json_string(path);
    char *text =
        is_taken ? rl_text_format("%s (%s)", name, json_string_value(where)) : rl_text_copy(name);
    json_decref(where);
    return text;
}

/// Without a `curve`, a file is one; and so are all the cases that were run alone, with --case.
static const char *curve_name(const RlSubjects *subjects, const json_t *file,
                              const json_t *document) {
    if (json_object_get(document, "curve"))
        return rl_document_text(document, "curve");
    const RlSubject *first = subjects->items;
    return json_object_get(file, "x") && first && json_object_get(first->document, "x")
               ? first->file
               : rl_document_text(file, "name");
}

/// The first `earlier` subjects are from other files. Two runs of one study make separate curves.
static void add_subject(RlSubjects *subjects, const json_t *file, json_t *document, size_t earlier,
                        const char *path) {
    const char *name = rl_document_text(document, "name");
    const char *curve = curve_name(subjects, file, document);
    bool name_is_taken = false;
    bool curve_is_taken = false;
    for (size_t i = 0; i < earlier; i++) {
        name_is_taken |= strcmp(subjects->items[i].label, name) == 0;
        curve_is_taken |= strcmp(subjects->items[i].curve, curve) == 0;
    }
    const RlSubject subject = {
        .document = document,
        .label = distinct(name, name_is_taken, path),
        .curve =
            distinct(curve, rl_document_has_cases(file) ? curve_is_taken : name_is_taken, path),
        .file = rl_document_text(file, "name"),
        .theory = rl_document_is_theory(document) ? json_incref(document) : NULL};
    *RL_APPEND(subjects->items, subjects->count) = subject;
    if (!json_is_true(json_object_get(document, "complete")))
        rl_log("report", "the results of '%s' are incomplete", subject.label);
    else if (json_is_null(json_object_get(document, "required")))
        rl_log("report", "'%s' did not find its target, so it has no required value",
               subject.label);
}

static void check_is_found(const RlSubjects *subjects, const char *pattern, RlError *error) {
    for (size_t i = 0; i < subjects->count; i++)
        if (matches(subjects->items[i].document, pattern))
            return;
    json_t *first = json_array_get(subjects->files, 0);
    const char **names = RL_NEW(const char *, rl_document_count(first) + 1);
    for (size_t i = 0; i < rl_document_count(first); i++)
        names[i] = rl_document_text(rl_document_case(first, i), "name");
    char list[400];
    rl_error_set(error, RL_BAD_INPUT,
                 "relaylab report: there is no case or curve '%.100s'; use one like %s", pattern,
                 rl_text_list(list, sizeof list, names));
    free(names);
}

bool rl_subjects_read(RlSubjects *subjects, RlWords paths, RlWords wanted, RlError *error) {
    *subjects = (RlSubjects){.files = json_array()};
    for (size_t i = 0; i < paths.count; i++) {
        json_t *file = rl_document_read(paths.items[i], error);
        if (!file)
            return false;
        json_array_append_new(subjects->files, file);
        RlError damage = {0};
        if (!rl_document_is_theory(rl_document_case(file, 0)) &&
            !rl_document_check_counts(file, paths.items[i], &damage))
            rl_log("report", "%s", damage.message);
        const size_t earlier = subjects->count;
        for (size_t c = 0; c < rl_document_count(file); c++)
            if (is_wanted(rl_document_case(file, c), wanted))
                add_subject(subjects, file, rl_document_case(file, c), earlier, paths.items[i]);
    }
    for (size_t i = 0; i < wanted.count; i++)
        check_is_found(subjects, wanted.items[i], error);
    return rl_ok(error);
}

void rl_subjects_release(RlSubjects *subjects) {
    for (size_t i = 0; i < subjects->count; i++) {
        free(subjects->items[i].label);
        free(subjects->items[i].curve);
        json_decref(subjects->items[i].theory);
    }
    free(subjects->items);
    json_decref(subjects->files);
}

static void add_value(json_t *values, double value) {
    for (size_t i = 0; i < json_array_size(values); i++)
        if (fabs(json_number_value(json_array_get(values, i)) - value) < 1e-9)
            return;
    json_array_append_new(values, json_real(value));
}

/// The measured values, with those that a target's search starts from; or even steps across them.
static json_t *theory_sweep(const json_t *document, const char *key, RlTheoryUse use) {
    const json_t *points = json_object_get(document, "points");
    json_t *target = use == RL_ALONG_SWEEP ? NULL : rl_document_target(document);
    json_t *values = json_array();
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; use != RL_AT_TARGET && i < json_array_size(points); i++) {
        const double value = rl_report_number(json_array_get(points, i), key);
        add_value(values, value);
        low = fmin(low, value);
        high = fmax(high, value);
    }
    const json_t *range =
        json_object_get(json_object_get(json_object_get(document, "topology"), "sweep"), key);
    for (size_t i = 0; target && i < json_array_size(range); i++)
        add_value(values, json_number_value(json_array_get(range, i)));
    if (use == RL_ALONG_SWEEP && high - low > 1e-6) {
        json_array_clear(values);
        for (int step = 0; step <= THEORY_STEPS; step++)
            add_value(values, low + (high - low) * step / THEORY_STEPS);
    }
    return json_pack("{so sO*}", key, values, "target", target);
}

static json_t *theory_of(const RlSubject *subject, RlTheoryUse use, RlCache *shared) {
    json_t *topology = json_copy(json_object_get(subject->document, "topology"));
    json_t *document = json_pack("{so}", "topology", topology);
    const char *key = rl_document_swept_key(document);
    for (const char *const *idle = RL_NAMES("expect", "stop", "sampling"); *idle; idle++)
        json_object_del(topology, *idle);
    if (key)
        json_object_set_new(topology, "sweep", theory_sweep(subject->document, key, use));
    RlError error = {0};
    RlExperiment *experiment = rl_document_experiment(document, subject->label, &error);
    json_t *theory = NULL;
    if (experiment) {
        experiment->cache.shared = shared;
        const RlTheoryOptions options = {.method = "exit",
                                         .outage_only = !(subject->shown & RL_SHOW_PREDICTIONS),
                                         .for_a_line = use == RL_ALONG_SWEEP};
        theory = rl_theory_json(experiment, options, &error);
    }
    if (!theory)
        rl_log("report", "without theory: %s", error.message);
    rl_experiment_destroy(experiment);
    json_decref(document);
    return theory;
}

void rl_subjects_add_theory(RlSubjects subjects, RlTheoryUse use) {
    RlCache shared = {0};
    for (RlSubject *subject = subjects.items; subject < subjects.items + subjects.count; subject++)
        if (subject->shown && !subject->theory)
            subject->theory = theory_of(subject, use, &shared);
    rl_cache_release(&shared);
}

json_t *rl_subject_theory_at(const RlSubject *subject, const json_t *point) {
    const char *key = rl_document_swept_key(subject->document);
    const json_t *points = json_object_get(subject->theory, "points");
    for (size_t i = 0; i < json_array_size(points); i++)
        if (!key || fabs(rl_report_number(json_array_get(points, i), key) -
                         rl_report_number(point, key)) < 1e-8)
            return json_array_get(points, i);
    return NULL;
}
