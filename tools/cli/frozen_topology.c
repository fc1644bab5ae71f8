#include "cli/frozen_topology.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"

/// Unlike json_equal(), this minds the order of keys, which for `nodes` is that of the slots.
static bool is_same(const json_t *a, const json_t *b) {
    char *first = json_dumps(a, JSON_ENCODE_ANY);
    char *second = json_dumps(b, JSON_ENCODE_ANY);
    const bool same = first && second && strcmp(first, second) == 0;
    free(first);
    free(second);
    return same;
}

/// Whether both are lists of one length, or maps with the same keys, each fit for a step of a path.
static bool have_same_steps(json_t *a, json_t *b) {
    if (json_is_array(a) && json_is_array(b))
        return json_array_size(a) == json_array_size(b);
    if (!json_is_object(a) || !json_is_object(b) || json_object_size(a) != json_object_size(b))
        return false;
    void *other = json_object_iter(b);
    for (void *own = json_object_iter(a); own; own = json_object_iter_next(a, own)) {
        const char *key = json_object_iter_key(own);
        if (strchr(key, '.') || strcmp(key, json_object_iter_key(other)) != 0)
            return false;
        other = json_object_iter_next(b, other);
    }
    return true;
}

/// Adds to a case's `set` what turns `base` into `value` at this path.
static void set_differences(json_t *set, const char *path, json_t *base, json_t *value) {
    if (is_same(base, value))
        return;
    json_t *parts = json_object();
    // `stop` stays whole, so that it can be left out of a comparison.
    if (strcmp(path, "stop") != 0 && have_same_steps(base, value)) {
        const char *key = NULL;
        size_t index = 0;
        json_t *item = NULL;
        json_object_foreach(value, key, item) {
            char *inner = rl_text_format("%s.%s", path, key);
            set_differences(parts, inner, json_object_get(base, key), item);
            free(inner);
        }
        json_array_foreach(value, index, item) {
            char *inner = rl_text_format("%s.%zu", path, index);
            set_differences(parts, inner, json_array_get(base, index), item);
            free(inner);
        }
    }
    if (json_object_size(parts) > 0 &&
        json_dumpb(parts, NULL, 0, 0) < json_dumpb(value, NULL, 0, 0))
        json_object_update(set, parts);
    else
        json_object_set(set, path, value);
    json_decref(parts);
}

/// The text of a topology that is `base`, and whose cases set what they have otherwise.
static char *write_cases(const RlCases *study, json_t *base) {
    json_t *cases = json_array();
    for (size_t i = 0; i < study->count; i++) {
        json_t *resolved = study->cases[i]->resolved;
        json_t *set = json_object();
        const char *key = NULL;
        json_t *value = NULL;
        json_object_foreach(resolved, key, value) {
            if (strcmp(key, "name") != 0)
                set_differences(set, key, json_object_get(base, key), value);
        }
        json_object_foreach(base, key, value) {
            if (!json_object_get(resolved, key))
                json_object_set_new(set, key, json_null());
        }
        json_t *item = json_copy(study->cases[i]->case_label);
        json_object_set_new(item, "set", set);
        json_array_append_new(cases, item);
    }
    json_t *topology = json_pack("{sO* so}", "name", study->name, "cases", cases);
    json_object_update_missing(topology, base);
    char *text = rl_json_text(topology, study->count == 1);
    json_decref(topology);
    return text;
}

char *rl_frozen_topology(const RlCases *study, RlError *error) {
    const RlExperiment *first = study->cases[0];
    char *text = study->name || first->case_label ? write_cases(study, NULL)
                                                  : rl_json_text(first->resolved, true);
    // Cases are easier to read in full, but many fit only as differences from the first.
    if (strlen(text) > RL_MAX_TOPOLOGY_BYTES && study->count > 1) {
        free(text);
        text = write_cases(study, first->resolved);
    }
    if (strlen(text) <= RL_MAX_TOPOLOGY_BYTES)
        return text;
    free(text);
    rl_error_set(error, RL_BAD_INPUT,
                 "written out, the cases exceed the limit of 1 MiB; submit each with --case");
    return NULL;
}

static json_t *without_stop(json_t *topology) {
    json_t *cases = json_object_get(topology, "cases");
    json_object_del(topology, "stop");
    for (size_t i = 0; i < json_array_size(cases); i++)
        json_object_del(json_object_get(json_array_get(cases, i), "set"), "stop");
    return topology;
}

bool rl_frozen_topology_moves_stop(const char *text, const char *path) {
    json_t *here = json_loads(text, 0, NULL);
    json_t *there = json_load_file(path, 0, NULL);
    const bool moves =
        !json_equal(here, there) && json_equal(without_stop(here), without_stop(there));
    json_decref(there);
    json_decref(here);
    return moves;
}
