#include "study/results.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "study/target.h"

RlResults rl_results_create(const RlExperiment *experiment) {
    return (RlResults){.experiment = experiment,
                       .tallies = rl_allocate_sparse(experiment->study.axis.count, sizeof(RlTally)),
                       .shard = {1, 1},
                       .stop = experiment->study.stop};
}

void rl_results_release(RlResults *results) {
    free(results->tallies);
    results->tallies = NULL;
    rl_history_release(&results->history);
}

void rl_results_copy(RlResults *to, const RlResults *from) {
    RlTally *tallies = to->tallies;
    // A search leaves most points empty, and a tally is large. Traffic counts before any frame.
    for (uint32_t point = 0; point < from->experiment->study.axis.count; point++)
        if (point == 0 || from->tallies[point].frames > 0 || tallies[point].frames > 0)
            tallies[point] = from->tallies[point];
    const RlHistory history = to->history;
    *to = *from;
    to->history = history;
    to->tallies = tallies;
}

void rl_results_set_shard(RlResults *results, RlShard shard) {
    const RlStop *whole = &results->experiment->study.stop;
    results->is_shard = true;
    results->shard = shard;
    results->stop = (RlStop){.frames = (whole->frames + shard.count - shard.index) / shard.count,
                             .frame_errors = (whole->frame_errors + shard.count - 1) / shard.count,
                             .seconds = whole->seconds / shard.count,
                             .relative_error = whole->relative_error * sqrt(shard.count)};
}

bool rl_results_point_is_done(const RlResults *results, uint32_t point) {
    return results->history.has_ended ||
           rl_tally_is_complete(&results->tallies[point], &results->stop) ||
           rl_target_is_far(results->experiment, &results->tallies[point]);
}

void rl_results_advance(RlResults *results) {
    if (results->experiment->study.axis.target.rate > 0) {
        results->point = rl_target_next(results->experiment, results->tallies);
        return;
    }
    results->point = 0;
    while (!rl_results_complete(results) && rl_results_point_is_done(results, results->point))
        results->point++;
}

static json_t *code_json(const RlPlan *plan) {
    const uint32_t k = plan->code->k;
    json_t *slots = json_array();
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        json_array_append_new(slots, json_integer(rl_slot_first(plan, slot)->bits));
    return json_pack("{sI so sf sf so}", "k", (json_int_t)k, "slots", slots, "rate",
                     rl_plan_message_bits(plan) / rl_plan_nominal_bits(plan), "source_rate",
                     (double)k / rl_slot_first(plan, 0)->bits, "hash",
                     rl_hash_json(rl_plan_code_hash(plan)));
}

json_t *rl_experiment_json(const RlExperiment *experiment) {
    json_t *json = json_pack("{si ss si ss}", "format", RL_RESULTS_FORMAT, "version", RL_VERSION,
                             "engine", rl_experiment_engine(experiment), "name", experiment->name);
    json_object_update(json, experiment->case_label);
    json_object_update_new(json,
                           json_pack("{sI sb so so}", "seed", (json_int_t)experiment->plan.seed,
                                     "complete", false, "code", code_json(&experiment->plan),
                                     "topology", json_deep_copy(experiment->resolved)));
    const uint64_t traces = rl_plan_traces_hash(&experiment->plan);
    if (traces != 0)
        json_object_set_new(json, "traces_hash", rl_hash_json(traces));
    return json;
}

json_t *rl_results_traffic_json(const RlResults *results) {
    const RlTraffic *traffic = &results->experiment->study.traffic;
    json_t *json = rl_traffic_json(traffic->kind, &results->experiment->plan,
                                   results->tallies->traffic, results->tallies->seconds);
    rl_history_put_figures(&results->history, traffic, json);
    return json;
}

static void put_history(json_t *json, const RlResults *results, json_t *point) {
    const RlStudy *study = &results->experiment->study;
    json_t *traffic = rl_results_traffic_json(results);
    json_object_set_new(json, "traffic", traffic);
    if (rl_carries_datagrams(study->traffic.kind)) // a file's point depends on no timing
        json_object_set(point, "traffic", traffic);
    json_object_set_new(json, "events",
                        rl_events_json(&study->events, &results->history.live, INFINITY, SIZE_MAX));
    json_object_set_new(json, "timeline", rl_timeline_json(&results->history));
}

json_t *rl_results_json(const RlResults *results) {
    const RlExperiment *experiment = results->experiment;
    json_t *json = rl_experiment_json(experiment);
    json_t *points = json_array();
    for (uint32_t point = 0; point < experiment->study.axis.count; point++)
        if (results->tallies[point].frames > 0)
            json_array_append_new(points,
                                  rl_point_json(experiment, point, &results->tallies[point]));
    json_object_set_new(json, "complete", json_boolean(rl_results_complete(results)));
    rl_user_marks_put(&results->user_marks, &experiment->plan.network, json);
    if (results->is_shard)
        json_object_set_new(
            json, "shard",
            json_pack("{si si}", "index", results->shard.index, "count", results->shard.count));
    RlRate required;
    if (experiment->study.axis.target.rate > 0)
        json_object_set_new(json, "required",
                            rl_target_required(experiment, results->tallies, &required)
                                ? json_pack("{sf s[ff]}", "value", required.value, "ci95",
                                            required.low, required.high)
                                : json_null());
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC)
        put_history(json, results, json_array_get(points, 0));
    json_object_set_new(json, "points", points);
    return json;
}

RlShard rl_shard_from_json(const json_t *document) {
    const json_t *shard = json_object_get(document, "shard");
    const json_int_t index = shard ? json_integer_value(json_object_get(shard, "index")) : 1;
    const json_int_t count = shard ? json_integer_value(json_object_get(shard, "count")) : 1;
    const bool valid = index >= 1 && index <= count && count <= RL_MAX_SHARDS;
    return valid ? (RlShard){(uint32_t)index, (uint32_t)count} : (RlShard){0};
}

void rl_results_from_json(RlResults *results, const json_t *document) {
    const RlExperiment *experiment = results->experiment;
    const RlShard shard = rl_shard_from_json(document);
    if (json_object_get(document, "shard") && shard.count > 0)
        rl_results_set_shard(results, shard);
    results->user_marks = rl_user_marks_of(document, &experiment->plan.network);
    const json_t *points = json_object_get(document, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *json = json_array_get(points, i);
        const int point = rl_point_of_json(experiment, json);
        RlTally tally;
        if (point >= 0 && rl_tally_from_json(experiment, json, &tally))
            results->tallies[point] = tally;
    }
    rl_results_advance(results);
}
