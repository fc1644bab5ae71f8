/// Loading a topology, and what can be said of it without running it.
#include "lab.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "engine/user/functions.h"
#include "study/document.h"
#include "study/folder.h"
#include "theory/theory.h"

RlCall rl_lab_begin(const RelaylabLab *lab) {
    RlCall call = rl_call_begin(lab ? lab->sink : (RlLogSink){0});
    if (!lab)
        rl_error_set(&call.error, RL_BAD_INPUT, "the lab is NULL");
    return call;
}

void rl_lab_tell_launcher(const RelaylabLab *lab, const RlError *error) {
    if (lab->node && !rl_ok(error))
        rl_event_send(json_pack("{so}", "error", rl_json_string(error->message)));
}

static void receive_topology(RelaylabLab *lab, RlError *error) {
    static atomic_bool is_taken;
    const char *node = getenv("RELAYLAB_NODE");
    if (!node || atomic_exchange(&is_taken, true)) {
        rl_error_set(error, RL_BAD_INPUT,
                     node ? "the launcher's topology can be loaded only once"
                          : "name a topology; only under 'relaylab run --node' is there no need");
        return;
    }
    lab->node = rl_text_copy(node);
    if (rl_briefing_receive(&lab->briefing, error))
        *RL_APPEND(lab->study.cases, lab->study.count) = lab->briefing.experiment;
    rl_lab_tell_launcher(lab, error);
}

static void read_topology(RelaylabLab *lab, const RelaylabLoadOptions *options, RlError *error) {
    RlSettings settings = {{(const char **)options->set, 0}, options->case_name};
    while (options->set && options->set[settings.assignments.count])
        settings.assignments.count++;
    if (options->text)
        rl_cases_parse(&lab->study, options->path ? options->path : "topology",
                       (RlBlob){(char *)options->text, strlen(options->text)}, settings, error);
    else if (options->path)
        rl_cases_read(&lab->study, options->path, settings, error);
    else if (settings.assignments.count > 0 || settings.case_name)
        rl_error_set(error, RL_BAD_INPUT, "settings and a case need a topology to apply to");
    else
        receive_topology(lab, error);
}

RelaylabStatus relaylab_load(const RelaylabLoadOptions *options, RelaylabLab **lab) {
    RelaylabLoadOptions own = {0};
    RlError refusal = {0};
    rl_take_struct(&own, sizeof own, options, &refusal);
    RlCall call = rl_call_begin((RlLogSink){own.log, own.context});
    call.error = refusal;
    if (!RL_NEEDS(&call.error, lab))
        return rl_call_end(&call);
    *lab = RL_NEW(RelaylabLab, 1);
    **lab = (RelaylabLab){.sink = {own.log, own.context}, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (rl_ok(&call.error) && rl_simd_check_environment(&call.error))
        read_topology(*lab, &own, &call.error);
    if (!rl_ok(&call.error)) {
        relaylab_close(*lab);
        *lab = NULL;
    }
    return rl_call_end(&call);
}

void relaylab_close(RelaylabLab *lab) {
    if (!lab)
        return;
    rl_codecs_destroy(lab->codecs);
    rl_cases_release(&lab->study);
    json_decref(lab->briefing.json);
    free(lab->node);
    free(lab);
}

bool rl_lab_build(RelaylabLab *lab, RlError *error) {
    if (!rl_ok(error))
        return false;
    pthread_mutex_lock(&lab->lock);
    if (!lab->is_built && rl_cases_build(&lab->study, &lab->build_error))
        lab->codecs = rl_codecs_create(&lab->study);
    lab->is_built = true;
    *error = lab->build_error;
    pthread_mutex_unlock(&lab->lock);
    return rl_ok(error);
}

RlExperiment *rl_lab_only_case(RelaylabLab *lab, const char *what, RlError *error) {
    if (rl_ok(error) && lab->study.count > 1)
        rl_error_set(error, RL_BAD_INPUT,
                     "%s takes one case at a time; load the topology with one, such as '%s'", what,
                     lab->study.cases[0]->name);
    return rl_lab_build(lab, error) ? lab->study.cases[0] : NULL;
}

typedef json_t *Describe(const RelaylabLab *lab, RlExperiment *experiment, const void *options,
                         RlError *error);

/// An experiment may be built on the way, so until all are, this holds the lock.
static void describe_cases(RelaylabLab *lab, Describe *describe, const void *options, char **json,
                           RlError *error) {
    pthread_mutex_lock(&lab->lock);
    const bool may_change = !lab->is_built;
    *error = lab->build_error;
    if (!may_change)
        pthread_mutex_unlock(&lab->lock);
    json_t *documents = json_array();
    for (size_t i = 0; i < lab->study.count && rl_ok(error); i++) {
        json_t *document = describe(lab, lab->study.cases[i], options, error);
        json_object_update_missing(document, lab->study.cases[i]->case_label);
        json_array_append_new(documents, document);
    }
    rl_give_json(rl_ok(error) ? rl_document_of_cases(lab->study.name, documents) : NULL, json);
    json_decref(documents);
    if (may_change)
        pthread_mutex_unlock(&lab->lock);
}

static json_t *outline(const RelaylabLab *lab, RlExperiment *experiment, const void *options,
                       RlError *error) {
    (void)options;
    (void)error;
    const RlAxis *axis = &experiment->study.axis;
    json_t *points = json_array();
    for (uint32_t point = 0; rl_axis_key(axis) && point < axis->count; point++)
        json_array_append_new(points, rl_json_number(axis->values[point]));
    json_t *relays = json_array();
    for (uint32_t node = 0; node < experiment->plan.network.node_count; node++)
        if (rl_node_takes_rule(&experiment->plan, node))
            json_array_append_new(relays, json_string(experiment->plan.network.nodes[node].name));
    return json_pack("{ss sO ss? so so ss?}", "name", experiment->name, "topology",
                     experiment->resolved, "swept", rl_axis_key(axis), "points", points, "relays",
                     relays, "node", lab->node);
}

RelaylabStatus relaylab_describe(RelaylabLab *lab, char **json) {
    RlCall call = rl_lab_begin(lab);
    rl_give_json(NULL, json);
    if (rl_ok(&call.error) && RL_NEEDS(&call.error, json))
        describe_cases(lab, outline, NULL, json, &call.error);
    return rl_call_end(&call);
}

static json_t *predict(const RelaylabLab *lab, RlExperiment *experiment, const void *options,
                       RlError *error) {
    (void)lab;
    json_t *document = rl_theory_json(experiment, *(const RlTheoryOptions *)options, error);
    rl_document_mark_theory(document, experiment);
    return document;
}

RelaylabStatus relaylab_theory(RelaylabLab *lab, const RelaylabTheoryOptions *options,
                               char **json) {
    RlCall call = rl_lab_begin(lab);
    RelaylabTheoryOptions own = {0};
    rl_give_json(NULL, json);
    if (rl_ok(&call.error) && RL_NEEDS(&call.error, json) &&
        rl_take_struct(&own, sizeof own, options, &call.error))
        describe_cases(lab, predict, &(RlTheoryOptions){.method = own.method, .curves = own.curves},
                       json, &call.error);
    return rl_call_end(&call);
}

RelaylabStatus relaylab_save(const char *json, const char *folder) {
    RlCall call = rl_call_begin((RlLogSink){0});
    if (!RL_NEEDS(&call.error, json) || !RL_NEEDS(&call.error, folder))
        return rl_call_end(&call);
    json_t *document = json_loads(json, 0, NULL);
    RlFolder opened;
    if (rl_document_check_outline(document, "the results to save", &call.error) &&
        rl_folder_open(&opened, folder, false, &call.error)) {
        rl_folder_save(&opened, document, &call.error);
        rl_folder_close(&opened);
    }
    json_decref(document);
    return rl_call_end(&call);
}
