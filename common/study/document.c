#include "study/document.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "config/json.h"
#include "study/results.h"

bool rl_document_has_cases(const json_t *document) {
    return json_object_get(document, "cases") != NULL;
}

size_t rl_document_count(const json_t *document) {
    return rl_document_has_cases(document) ? json_array_size(json_object_get(document, "cases"))
                                           : 1;
}

json_t *rl_document_case(json_t *document, size_t index) {
    return rl_document_has_cases(document)
               ? json_array_get(json_object_get(document, "cases"), index)
               : document;
}

const char *rl_document_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

const char *rl_document_swept_key(const json_t *document) {
    const json_t *sweep = json_object_get(json_object_get(document, "topology"), "sweep");
    for (RlSwept swept = 0; swept < RL_SWEEP_NOTHING; swept++)
        if (json_object_get(sweep, rl_axis_key(&(RlAxis){.swept = swept})))
            return rl_axis_key(&(RlAxis){.swept = swept});
    return NULL;
}

json_t *rl_document_target(const json_t *document) {
    return json_object_get(json_object_get(json_object_get(document, "topology"), "sweep"),
                           "target");
}

bool rl_document_is_theory(const json_t *document) {
    return json_is_true(json_object_get(document, "theory"));
}

void rl_document_mark_theory(json_t *document, const RlExperiment *experiment) {
    json_object_update_new(document, json_pack("{si ss sb sb sO}", "format", RL_RESULTS_FORMAT,
                                               "version", RL_VERSION, "theory", true, "complete",
                                               true, "topology", experiment->resolved));
}

static void check_outline(const json_t *document, const char *file, RlError *error) {
    const RlPlace place = {file, 0, 0};
    const json_t *format = json_object_get(document, "format");
    if (json_is_integer(format) && json_integer_value(format) != RL_RESULTS_FORMAT)
        rl_error_set_at(error, place,
                        "these results have 'format' %" JSON_INTEGER_FORMAT
                        ", and this release reads %d",
                        json_integer_value(format), RL_RESULTS_FORMAT);
    if (!json_is_integer(format) || !json_is_array(json_object_get(document, "points")) ||
        !json_is_object(json_object_get(document, "topology")))
        rl_error_set_at(
            error, place,
            "these are no results, which have 'format', 'topology' and 'points'; name a "
            "results.json from 'relaylab run --out'");
}

bool rl_document_check_outline(json_t *document, const char *file, RlError *error) {
    for (size_t i = 0; i < RL_MAX(rl_document_count(document), 1); i++)
        check_outline(rl_document_case(document, i), file, error);
    return rl_ok(error);
}

/// What is wrong with a point, as far as it shows without the experiment; or NULL.
static const char *point_damage(const json_t *point, double message_bits) {
    const char *digest = rl_document_text(point, "digest");
    const double frames = rl_number_in(point, "frames");
    const double errors = rl_number_in(point, "frame_errors");
    const double bit_errors = rl_number_in(point, "bit_errors");
    if (strlen(digest) != 16 || strspn(digest, "0123456789abcdef") != 16)
        return "digest is not 16 hexadecimal digits";
    if (errors < 0 || errors > frames)
        return "frame_errors does not fit frames";
    if (bit_errors < errors || bit_errors > errors * message_bits)
        return "bit_errors does not fit frame_errors";
    if (!json_object_get(point, "weighted") &&
        fabs(rl_number_in(point, "fer") * frames - errors) > 1e-9 * errors)
        return "fer is not frame_errors over frames";
    return NULL;
}

static void check_points(const json_t *document, const char *file, RlError *error) {
    const json_t *points = json_object_get(document, "points");
    const char *key = rl_document_swept_key(document);
    const double k = rl_number_in(json_object_get(document, "code"), "k");
    const size_t flows =
        json_object_size(json_object_get(json_object_get(document, "topology"), "flows"));
    if (rl_document_is_theory(document))
        rl_error_set_at(error, (RlPlace){file, 0, 0},
                        "these results are from 'relaylab theory', and have no counts; name the "
                        "folder of a run");
    double *swept = RL_NEW(double, RL_MAX_POINTS + 1);
    for (size_t i = 0; i < json_array_size(points) && rl_ok(error); i++) {
        const json_t *point = json_array_get(points, i);
        const char *damage = point_damage(point, k * (double)RL_MAX(flows, 1));
        if (i == RL_MAX_POINTS || (key ? !json_is_number(json_object_get(point, key)) : i > 0))
            damage = "it is no point of the sweep";
        swept[i] = key ? rl_number_in(point, key) : 0;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (fabs(swept[earlier] - swept[i]) < 1e-10)
                damage = "it is repeated";
        if (damage)
            rl_error_set_at(error, (RlPlace){file, 0, 0},
                            "the counts of points.%zu are damaged: %s; run it again", i, damage);
    }
    free(swept);
}

bool rl_document_check_counts(json_t *document, const char *file, RlError *error) {
    for (size_t i = 0; document && i < rl_document_count(document); i++)
        check_points(rl_document_case(document, i), file, error);
    return rl_ok(error);
}

static size_t read_some(void *buffer, size_t size, void *stream) {
    return fread(buffer, 1, size, stream);
}

/// Parses as it reads, and has no limit on the size, since a run has none on what it writes.
static json_t *read_json(const char *file, RlError *error) {
    FILE *stream = fopen(file, "rbe");
    if (!stream) {
        rl_error_set(error, RL_BAD_INPUT, "cannot open '%s': %s", file, strerror(errno));
        return NULL;
    }
    json_error_t fault = {0};
    json_t *json = json_load_callback(read_some, stream, JSON_REJECT_DUPLICATES, &fault);
    if (ferror(stream))
        rl_error_set(error, RL_BAD_INPUT, "cannot read '%s': %s", file, strerror(errno));
    else if (!json)
        rl_error_set_at(
            error,
            (RlPlace){file, (unsigned)RL_MAX(fault.line, 1), (unsigned)RL_MAX(fault.column, 1)},
            "this is not JSON (%s); name a results.json from 'relaylab run --out'", fault.text);
    fclose(stream);
    return json;
}

json_t *rl_document_read(const char *path, RlError *error) {
    struct stat status;
    const bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    char *file = rl_text_format("%s%s", path, is_folder ? "/results.json" : "");
    json_t *document = read_json(file, error);
    if (document)
        rl_document_check_outline(document, file, error);
    free(file);
    if (rl_ok(error))
        return document;
    json_decref(document);
    return NULL;
}

json_t *rl_document_of_cases(json_t *name, json_t *documents) {
    if (!name)
        return json_incref(json_array_get(documents, 0));
    json_t *document = json_pack("{sO}", "name", name);
    bool complete = true;
    for (size_t i = 0; i < json_array_size(documents); i++)
        complete &= json_is_true(json_object_get(json_array_get(documents, i), "complete"));
    const json_t *first = json_array_get(documents, 0);
    for (const char *const *key = RL_NAMES("format", "version", "engine"); *key; key++)
        json_object_set(document, *key, json_object_get(first, *key));
    if (json_object_get(first, "complete"))
        json_object_set_new(document, "complete", json_boolean(complete));
    json_object_set(document, "cases", documents);
    return document;
}

RlExperiment *rl_document_experiment(const json_t *document, const char *file, RlError *error) {
    char *text = rl_json_text(json_object_get(document, "topology"), false);
    char *label = rl_text_format("%s, its topology", file);
    RlExperiment *experiment = rl_experiment_parse(label, text, strlen(text), (RlWords){0}, error);
    free(label);
    free(text);
    return experiment;
}

/// Links by FROM-TO, as --set names them, since their order does not matter.
static json_t *links_by_name(const json_t *links) {
    json_t *named = json_object();
    for (size_t i = 0; i < json_array_size(links); i++) {
        json_t *link = json_array_get(links, i);
        char *name =
            rl_text_format("%s-%s", rl_document_text(link, "from"), rl_document_text(link, "to"));
        json_object_set(named, name, link);
        free(name);
    }
    return named;
}

static json_t *keys_in_order(json_t *map) {
    json_t *keys = json_array();
    for (void *at = json_object_iter(map); at; at = json_object_iter_next(map, at))
        json_array_append_new(keys, json_string(json_object_iter_key(at)));
    return keys;
}

/// What decides the counts. Hashes stand for the matrix and the traces, which may have moved.
static json_t *deciding_settings(const json_t *document, bool also_extent) {
    json_t *topology = json_deep_copy(json_object_get(document, "topology"));
    json_t *sweep = json_object_get(topology, "sweep");
    const char *name;
    json_t *value;
    for (const char *const *key = RL_NAMES("name", "expect", "channel"); *key; key++)
        json_object_del(topology, *key);
    json_object_del(json_object_get(topology, "code"), "path");
    for (size_t i = 0; i < json_array_size(json_object_get(topology, "links")); i++)
        json_object_del(json_array_get(json_object_get(topology, "links"), i), "path");
    if (json_object_get(document, "traces_hash"))
        json_object_set(topology, "traces_hash", json_object_get(document, "traces_hash"));
    json_t *relays = json_array();
    json_object_foreach(json_object_get(topology, "nodes"), name, value) {
        json_object_del(value, "host");
        json_object_del(value, "bindir");
        if (strcmp(rl_document_text(value, "role"), "relay") == 0)
            json_array_append_new(relays, json_string(name));
    }
    json_object_set_new(topology, "links", links_by_name(json_object_get(topology, "links")));
    json_object_set_new(topology, "the order of the relays", relays);
    json_object_set_new(topology, "the order of the flows",
                        keys_in_order(json_object_get(topology, "flows")));
    json_object_set(topology, "code.hash",
                    json_object_get(json_object_get(document, "code"), "hash"));
    if (!also_extent)
        json_object_del(topology, "stop");
    if (!also_extent && !json_object_get(sweep, "target"))
        json_object_foreach(sweep, name, value) {
            json_object_set_new(sweep, name, json_string("swept"));
        }
    json_t *all = json_pack("{sO? sO*}", "engine", json_object_get(document, "engine"),
                            "user_functions", json_object_get(document, "user_functions"));
    json_object_update_new(all, topology);
    return all;
}

static void describe(RlDifference *difference, const json_t *value, const char *suffix) {
    char *text = value ? rl_json_text(value, false) : rl_text_copy("not set");
    rl_text_append(difference->text, sizeof difference->text, "%.*s%s",
                   (int)RL_MIN(strcspn(text, "\n"), 100), text, suffix);
    free(text);
}

static void compare(json_t *there, json_t *here, const char *path, RlDifference *difference) {
    if (difference->text[0] || json_equal(there, here))
        return;
    if (!json_is_object(there) || !json_is_object(here)) {
        rl_text_append(difference->text, sizeof difference->text, "%.150s is ", path);
        describe(difference, there, " there, and ");
        describe(difference, here, " here");
        return;
    }
    json_t *both = json_copy(here);
    json_object_update_missing(both, there);
    for (void *at = json_object_iter(both); at; at = json_object_iter_next(both, at)) {
        const char *key = json_object_iter_key(at);
        char *deeper = rl_text_format("%s%s%s", path, path[0] ? "." : "", key);
        compare(json_object_get(there, key), json_object_get(here, key), deeper, difference);
        free(deeper);
    }
    json_decref(both);
}

RlDifference rl_document_difference(const json_t *there, const json_t *here, bool also_extent) {
    RlDifference difference = {""};
    json_t *theirs = deciding_settings(there, also_extent);
    json_t *ours = deciding_settings(here, also_extent);
    compare(theirs, ours, "", &difference);
    json_decref(theirs);
    json_decref(ours);
    return difference;
}
