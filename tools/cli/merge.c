#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "cli/runner.h"
#include "program/log.h"
#include "study/consistency.h"
#include "study/document.h"

typedef struct {
    const char *path; ///< NULL while the shard is missing
    bool unfinished;
} Part;

typedef struct {
    RlFileRun run;
    json_t *first; ///< the document that the others must match
    const char *first_path;
    RlResults *results; ///< the sums, for each case
    Part *parts;        ///< by shard, from 0
    uint32_t shards;
} Merge;

static void refuse_other(const Merge *merge, const char *path, const char *difference,
                         RlError *error) {
    rl_error_set_at(error, (RlPlace){path, 0, 0},
                    "this is another experiment than '%s': %s; merge the shards of one",
                    merge->first_path, difference);
}

/// The rates and their intervals depend on the code, so it is built again.
static void build_case(Merge *merge, json_t *saved, RlError *error) {
    RlCases *study = &merge->run.study;
    RlExperiment *experiment = rl_document_experiment(saved, merge->first_path, error);
    if (!experiment)
        return;
    merge->results[study->count] = rl_results_create(experiment);
    study->cases[study->count++] = experiment;
    experiment->case_label = json_object();
    for (const char *const *key = RL_NAMES("name", "x", "x_name", "x_title", "curve"); *key; key++)
        json_object_set(experiment->case_label, *key, json_object_get(saved, *key));
    if (!rl_experiment_build(experiment, error))
        return;
    json_t *rebuilt = rl_experiment_json(experiment);
    RlUserMarks *marks = &merge->results[study->count - 1].user_marks;
    *marks = rl_user_marks_of(saved, &experiment->plan.network);
    rl_user_marks_put(marks, &experiment->plan.network, rebuilt);
    const RlDifference difference = rl_document_difference(saved, rebuilt, true);
    if (difference.text[0])
        rl_error_set_at(error, (RlPlace){merge->first_path, 0, 0},
                        "%s; merge with the release and the matrix files that ran the shards",
                        difference.text);
    json_decref(rebuilt);
}

static void start(Merge *merge, json_t *document, const char *path, RlError *error) {
    merge->first = json_incref(document);
    merge->first_path = path;
    merge->shards = rl_shard_from_json(rl_document_case(document, 0)).count;
    merge->parts = RL_NEW(Part, merge->shards);
    merge->results = RL_NEW(RlResults, rl_document_count(document));
    merge->run.study.cases = RL_NEW(RlExperiment *, rl_document_count(document));
    if (rl_document_has_cases(document))
        merge->run.study.name = json_string(rl_document_text(document, "name"));
    for (size_t i = 0; i < rl_document_count(document) && rl_ok(error); i++)
        build_case(merge, rl_document_case(document, i), error);
    rl_cases_can_be_sharded(&merge->run.study, error);
}

static void add_points(RlResults *results, const json_t *saved, const char *path, RlError *error) {
    const json_t *points = json_object_get(saved, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const int point = rl_point_of_json(results->experiment, json_array_get(points, i));
        RlTally tally;
        const char *damage = point < 0 ? "it is no point of the sweep"
                                       : rl_stored_tally(results->experiment, saved, i, &tally);
        if (damage)
            rl_error_set_at(error, (RlPlace){path, 0, 0},
                            "the counts of points.%zu are damaged: %s; run that shard again", i,
                            damage);
        else
            rl_tally_merge(&results->tallies[point], &tally);
    }
}

static bool has_run_to_its_stop(const RlExperiment *experiment, const json_t *saved) {
    RlResults own = rl_results_create(experiment);
    rl_results_from_json(&own, saved);
    const bool complete = rl_results_complete(&own);
    rl_results_release(&own);
    return complete;
}

static bool add_shard(Merge *merge, json_t *document, const char *path, RlError *error) {
    const RlPlace place = {path, 0, 0};
    const RlShard shard = rl_shard_from_json(rl_document_case(document, 0));
    if (!json_object_get(rl_document_case(document, 0), "shard") || shard.count == 0)
        return RL_FAIL_AT(
            error, place,
            "these results are of no shard; merge those of 'relaylab run --shard I/N'");
    if (!merge->first)
        start(merge, document, path, error);
    if (rl_document_count(document) != rl_document_count(merge->first))
        refuse_other(merge, path, "its cases differ", error);
    for (size_t i = 0; i < merge->run.study.count && rl_ok(error); i++) {
        const RlDifference difference = rl_document_difference(rl_document_case(merge->first, i),
                                                               rl_document_case(document, i), true);
        if (difference.text[0])
            refuse_other(merge, path, difference.text, error);
    }
    if (shard.count != merge->shards)
        return RL_FAIL_AT(
            error, place,
            "this shard is one of %u, and '%s' one of %u; merge the shards of one run", shard.count,
            merge->first_path, merge->shards);
    Part *part = &merge->parts[shard.index - 1];
    if (part->path)
        return RL_FAIL_AT(error, place, "shard %u/%u is repeated, after '%s'; give each once",
                          shard.index, shard.count, part->path);
    *part = (Part){path, !json_is_true(json_object_get(document, "complete"))};
    for (size_t i = 0; i < merge->run.study.count && rl_ok(error); i++) {
        add_points(&merge->results[i], rl_document_case(document, i), path, error);
        part->unfinished |=
            !has_run_to_its_stop(merge->run.study.cases[i], rl_document_case(document, i));
    }
    return rl_ok(error);
}

/// Lists the shards that are missing, or else those that are unfinished, and tells of any.
static json_t *list_lacking(const Merge *merge, bool missing) {
    json_t *list = json_array();
    char text[512] = "";
    for (uint32_t i = 0; i < merge->shards; i++) {
        if (missing ? merge->parts[i].path != NULL : !merge->parts[i].unfinished)
            continue;
        rl_text_append(text, sizeof text, "%s%u/%u", text[0] ? ", " : "", i + 1, merge->shards);
        json_array_append_new(list, json_integer(i + 1));
    }
    if (text[0])
        rl_log("merge", "the result is incomplete; %s shards: %s",
               missing ? "missing" : "unfinished", text);
    return list;
}

static void report(Merge *merge, RlShow show, const char *out, RlError *error) {
    const RlCaseResults cases = {merge->run.study.name, merge->results, merge->run.study.count};
    RlReporter reporter;
    if (!rl_reporter_open_cases(&reporter, show, out, false, cases, error))
        return;
    json_t *missing = list_lacking(merge, true);
    json_t *unfinished = list_lacking(merge, false);
    const bool complete = json_array_size(missing) + json_array_size(unfinished) == 0;
    json_t *merged = json_pack("{si so so}", "shards", merge->shards, "missing", missing,
                               "unfinished", unfinished);
    for (size_t i = 0; i < cases.count; i++) {
        cases.results[i].point = complete ? cases.results[i].experiment->study.axis.count : 0;
        rl_reporter_end_case(&reporter, &cases.results[i]);
        json_object_set(json_array_get(reporter.documents, i), "merged", merged);
    }
    json_decref(merged);
    merge->run.document = rl_reporter_finish(&reporter, error);
    if (complete && rl_ok(error))
        rl_run_judge(&merge->run);
    rl_verdicts_report(&merge->run.verdicts, error);
}

static void release(Merge *merge) {
    for (size_t i = 0; i < merge->run.study.count; i++)
        rl_results_release(&merge->results[i]);
    free(merge->results);
    free(merge->parts);
    json_decref(merge->first);
    rl_run_release(&merge->run);
}

void rl_command_merge(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    const char *out = NULL;
    const RlOption options[] = {
        {"out", "DIR", "keep results.json and results.csv there", .text = &out},
        RL_JSON_OPTION(arguments),
        {0}};
    const RlUsage usage = {
        "relaylab merge",
        "RESULTS...",
        "Adds up the results of 'relaylab run --shard': files, or their folders.",
        1,
        SIZE_MAX,
        options};
    Merge merge = {0};
    const bool goes_on = rl_options_read(&usage, argc, argv, &arguments.operands, error);
    for (size_t i = 0; goes_on && i < arguments.operands.count && rl_ok(error); i++) {
        json_t *document = rl_document_read(arguments.operands.items[i], error);
        rl_document_check_counts(document, arguments.operands.items[i], error);
        if (document && rl_ok(error))
            add_shard(&merge, document, arguments.operands.items[i], error);
        json_decref(document);
    }
    if (goes_on && rl_ok(error))
        report(&merge, arguments.json ? RL_SHOW_JSON : RL_SHOW_TABLE, out, error);
    release(&merge);
    rl_arguments_release(&arguments);
}
