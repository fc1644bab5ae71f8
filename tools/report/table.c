#include "report/table.h"

#include <string.h>

#include "base/memory.h"
#include "study/document.h"
#include "study/gains.h"
#include "study/results.h"

typedef struct {
    const char *key, *column;
    unsigned kind;
} Field;

/// Of a point of theory, or of one of its flows.
static const Field RATES[] = {
    {"outage", "outage", RL_SHOW_LIMITS},
    {"outage_gaussian", "outage_gaussian", RL_SHOW_LIMITS},
    {"throughput", "outage_throughput", RL_SHOW_LIMITS},
    {"cut_set", "cut_set", RL_SHOW_LIMITS},
    {"decode_forward_bound", "decode_forward_bound", RL_SHOW_LIMITS},
    {"compress_forward_bound", "compress_forward_bound", RL_SHOW_LIMITS},
    {"slepian_wolf", "slepian_wolf", RL_SHOW_LIMITS},
    {"fer", "predicted_fer", RL_SHOW_PREDICTIONS},
    {"ber", "predicted_ber", RL_SHOW_PREDICTIONS},
    {0},
};

static const Field REQUIRED[] = {
    {"outage", "required_outage", RL_SHOW_LIMITS},
    {"predicted", "required_predicted", RL_SHOW_PREDICTIONS},
    {0},
};

static const Field LEVELS[] = {
    {"limit", "limit", RL_SHOW_LIMITS},
    {"threshold", "threshold", RL_SHOW_PREDICTIONS},
    {0},
};

static void put_fields(json_t *row, const json_t *from, const Field *fields, unsigned shown) {
    for (const Field *field = fields; field->key; field++)
        if (shown & field->kind && json_is_number(json_object_get(from, field->key)))
            json_object_set(row, field->column, json_object_get(from, field->key));
}

static void put_theory(json_t *row, const RlSubject *subject, const json_t *point) {
    const json_t *theory = rl_subject_theory_at(subject, point);
    const char *key = rl_document_swept_key(subject->document);
    put_fields(row, theory, RATES, subject->shown);
    const char *name = NULL;
    json_t *flow = NULL;
    json_object_foreach(json_object_get(row, "flows"), name, flow) {
        put_fields(flow, json_object_get(json_object_get(theory, "flows"), name), RATES,
                   subject->shown);
    }
    put_fields(row, json_object_get(subject->theory, "required"), REQUIRED, subject->shown);
    for (const Field *level = LEVELS; key && level->key; level++)
        put_fields(row, json_object_get(subject->theory, level->key),
                   (const Field[]){{key, level->column, level->kind}, {0}}, subject->shown);
}

static json_t *rows_of(const RlSubject *subject, RlGain gain) {
    const json_t *points = json_object_get(subject->document, "points");
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(points); i++) {
        json_t *row = json_deep_copy(json_array_get(points, i));
        // In a table, `fer` is always what was measured.
        for (const Field *field = RATES; rl_document_is_theory(subject->document) && field->key;
             field++)
            json_object_del(row, field->key);
        put_theory(row, subject, json_array_get(points, i));
        if (gain.reference)
            json_object_set_new(row, "gain", json_real(gain.value + 0.0));
        json_array_append_new(rows, row);
    }
    return rows;
}

json_t *rl_labelled_documents(RlSubjects subjects) {
    json_t *documents = json_array();
    for (size_t i = 0; i < subjects.count; i++) {
        json_t *labelled = json_copy(subjects.items[i].document);
        json_object_set_new(labelled, "name", json_string(subjects.items[i].label));
        json_array_append_new(documents, labelled);
    }
    return documents;
}

void rl_report_csv(FILE *out, RlSubjects subjects) {
    json_t *cases = rl_labelled_documents(subjects);
    for (size_t i = 0; i < subjects.count; i++)
        json_object_set_new(json_array_get(cases, i), "points",
                            rows_of(&subjects.items[i], rl_gain_of(cases, i)));
    json_t *all = json_pack("{so}", "cases", cases);
    rl_results_write_csv(out, all);
    json_decref(all);
}
