#include "study/resume.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "study/consistency.h"
#include "study/document.h"

static double stop_setting(const json_t *saved, const char *key) {
    return json_number_value(
        json_object_get(json_object_get(json_object_get(saved, "topology"), "stop"), key));
}

/// A limit of 0 is none.
static bool is_lower(double now, double before) {
    return now > 0 && (before == 0 || now < before);
}

/// The key by which `stop` now ends a point sooner, or NULL.
static const char *tightened(const RlStop *stop, const json_t *saved) {
    if (is_lower((double)stop->frames, stop_setting(saved, "frames")))
        return "frames";
    if (is_lower((double)stop->frame_errors, stop_setting(saved, "frame_errors")))
        return "frame_errors";
    return stop->relative_error > stop_setting(saved, "relative_error") ? "relative_error" : NULL;
}

static RlDifference shard_difference(const RlResults *results, const json_t *saved) {
    RlDifference difference = {""};
    const RlShard there = rl_shard_from_json(saved);
    const RlShard here = results->shard;
    // Shards that stop by their errors leave gaps between their frames.
    const bool has_gaps =
        json_object_get(saved, "merged") &&
        (!json_is_true(json_object_get(saved, "complete")) ||
         stop_setting(saved, "frame_errors") > 0 || stop_setting(saved, "seconds") > 0 ||
         stop_setting(saved, "relative_error") > 0);
    if (has_gaps)
        rl_text_append(difference.text, sizeof difference.text,
                       "they are merged from shards, with gaps between their frames, so it is "
                       "the shards that must be resumed (or submitted) and merged again");
    else if (there.index != here.index || there.count != here.count)
        rl_text_append(difference.text, sizeof difference.text,
                       "--shard is %u/%u there, and %u/%u here", there.index, there.count,
                       here.index, here.count);
    return difference;
}

static RlDifference point_difference(const RlResults *results, const json_t *saved) {
    const RlExperiment *experiment = results->experiment;
    const char *tighter = tightened(&experiment->study.stop, saved);
    const json_t *points = json_object_get(saved, "points");
    RlDifference difference = {""};
    for (size_t i = 0; i < json_array_size(points) && !difference.text[0]; i++) {
        const json_t *point = json_array_get(points, i);
        const char *key = rl_axis_key(&experiment->study.axis);
        RlTally tally;
        const char *damage = rl_stored_tally(experiment, saved, i, &tally);
        if (damage)
            rl_text_append(difference.text, sizeof difference.text,
                           "the counts of points.%zu are damaged: %s", i, damage);
        else if (rl_point_of_json(experiment, point) < 0)
            rl_text_append(difference.text, sizeof difference.text,
                           "sweep.%s has %g there, which must stay in the sweep", key,
                           rl_number_in(point, key));
        else if (tighter && rl_tally_is_complete(&tally, &results->stop))
            rl_text_append(difference.text, sizeof difference.text,
                           "stop.%s ends a point sooner here, and the counts there have reached it",
                           tighter);
    }
    return difference;
}

static json_t *section_of(const json_t *document, const char *key) {
    return json_object_get(json_object_get(document, "topology"), key);
}

/// A scheme spells out defaults that depend on the point only while there is one point. So this
/// gives `here` the `scheme` section that it would have with the sweep of `saved`.
static void resolve_scheme_as_saved(json_t *here, const json_t *saved) {
    if (json_equal(section_of(here, "scheme"), section_of(saved, "scheme")) ||
        json_equal(section_of(here, "sweep"), section_of(saved, "sweep")))
        return;
    json_t *earlier = json_deep_copy(here);
    json_object_set(json_object_get(earlier, "topology"), "sweep", section_of(saved, "sweep"));
    json_object_del(json_object_get(earlier, "topology"), "expect");
    RlError error = {0}; // then the sections stay different, which the caller reports
    RlExperiment *experiment = rl_document_experiment(earlier, "the checkpoint", &error);
    if (experiment && rl_experiment_build(experiment, &error))
        json_object_set(json_object_get(here, "topology"), "scheme",
                        json_object_get(experiment->resolved, "scheme"));
    rl_experiment_destroy(experiment);
    json_decref(earlier);
}

static RlDifference difference_from(const RlResults *results, const json_t *saved) {
    json_t *here = rl_experiment_json(results->experiment);
    rl_user_marks_put(&results->user_marks, &results->experiment->plan.network, here);
    resolve_scheme_as_saved(here, saved);
    RlDifference difference = rl_document_difference(saved, here, false);
    json_decref(here);
    if (!difference.text[0])
        difference = shard_difference(results, saved);
    return difference.text[0] ? difference : point_difference(results, saved);
}

/// Cases go by name. A lone experiment's name is often only its file's, and may change.
static RlResults *results_for(RlResults *results, size_t count, const json_t *saved, bool is_case) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(results[i].experiment->name, rl_document_text(saved, "name")) == 0)
            return &results[i];
    return count == 1 && !is_case ? results : NULL;
}

bool rl_resume(RlResults *results, size_t count, json_t *saved, const char *folder,
               RlError *error) {
    const bool has_cases = rl_document_has_cases(saved);
    for (size_t i = 0; i < rl_document_count(saved); i++) {
        const json_t *document = rl_document_case(saved, i);
        const char *name = rl_document_text(document, "name");
        RlResults *match = results_for(results, count, document, has_cases);
        if (!match)
            return RL_FAIL(error, RL_BAD_INPUT,
                           "cannot resume '%s': it has results for '%s', which is not among the "
                           "cases of this run; keep that case, or choose another folder",
                           folder, name);
        const RlDifference difference = difference_from(match, document);
        if (difference.text[0])
            return RL_FAIL(error, RL_BAD_INPUT,
                           "cannot resume the results of '%s' in '%s': %s; put that right, or "
                           "choose another folder",
                           name, folder, difference.text);
        rl_results_from_json(match, document);
    }
    return true;
}
