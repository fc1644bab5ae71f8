#include "study/point.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "plan/operation.h"

/// The sums that a point's JSON holds as they are.
static const struct {
    const char *name;
    size_t offset;
} SUMS[] = {
    {"frames", offsetof(RlTally, frames)},
    {"frame_errors", offsetof(RlTally, frame_errors)},
    {"bit_errors", offsetof(RlTally, bit_errors)},
    {"undetected", offsetof(RlTally, undetected)},
    {"bit_errors_squared", offsetof(RlTally, bit_errors_squared)},
    {"iterations", offsetof(RlTally, iterations)},
    {"symbols", offsetof(RlTally, symbols)},
    {"relay_bits", offsetof(RlTally, relay_bits)},
};

static const char *const WEIGHTED_SUMS[RL_WEIGHTED_SUMS] = {
    "frames",     "frame_errors",       "frame_errors_squared",
    "bit_errors", "bit_errors_squared", "iterations",
    "symbols",    "relay_bits"};

json_t *rl_hash_json(uint64_t value) {
    return json_sprintf("%016" PRIx64, value);
}

static void put_swept(json_t *json, const RlExperiment *experiment, uint32_t point) {
    const RlAxis *axis = &experiment->study.axis;
    const double esn0_db = rl_experiment_esn0_db(experiment, point);
    if (axis->swept == RL_SWEEP_EBN0 || axis->swept == RL_SWEEP_ESN0) {
        json_object_set_new(json, "ebn0_db", json_real(esn0_db + experiment->ebn0_over_esn0_db));
        json_object_set_new(json, "esn0_db", json_real(esn0_db));
    }
    if (axis->swept != RL_SWEEP_NOTHING)
        json_object_set_new(json, rl_axis_key(axis), rl_json_number(axis->values[point]));
}

static void put_rate(json_t *json, const char *name, const char *interval, RlRate rate) {
    json_object_set_new(json, name, json_real(rate.value));
    json_object_set_new(json, interval, json_pack("[ff]", rate.low, rate.high));
}

static void put_ratio(json_t *json, const char *name, double sum, double count) {
    json_object_set_new(json, name, json_real(count > 0 ? sum / count : 0));
}

static json_t *count_json(uint64_t count) {
    return json_integer((json_int_t)count);
}

static json_t *by_relay(const RlPlan *plan, const uint64_t *counts) {
    json_t *json = json_object();
    RL_FOR_EACH (node, plan->relaying)
        json_object_set_new(json, plan->network.nodes[node].name, count_json(counts[node]));
    return json;
}

/// Of a tally that has one flow's errors.
static double throughput_of(const RlPlan *plan, const RlTally *tally) {
    const double delivered = tally->weighted ? 1 - rl_tally_fer(tally).value
                                             : (double)tally->frames - (double)tally->frame_errors;
    const double symbols = tally->weighted
                               ? rl_tally_mean(tally, tally->symbols, RL_WEIGHTED_SYMBOLS)
                               : (double)tally->symbols;
    return symbols > 0 ? delivered * plan->code->k / symbols : 0;
}

static void put_means(json_t *json, const RlPlan *plan, const RlTally *tally) {
    put_ratio(json, "mean_iterations",
              rl_tally_mean(tally, tally->iterations, RL_WEIGHTED_ITERATIONS), 1);
    double throughput = 0;
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        RlTally own;
        rl_tally_of_flow(tally, flow, &own);
        throughput += throughput_of(plan, &own);
    }
    put_ratio(json, "throughput", throughput, 1);
    const RlTransmission *first = rl_slot_first(plan, 0);
    if (plan->varying_length)
        put_ratio(json, "relay_bits_per_symbol",
                  rl_tally_mean(tally, tally->relay_bits, RL_WEIGHTED_RELAY_BITS),
                  rl_waveform_symbols(&first->waveform, first->bits));
}

/// `sums` has `count` of them, from `first` on.
static json_t *weighted_json(const RlWide *sums, RlWeightedSum first, size_t count) {
    json_t *json = json_object();
    for (size_t i = 0; i < count; i++)
        json_object_set_new(json, WEIGHTED_SUMS[first + i],
                            json_string(rl_wide_text(&sums[i]).text));
    return json;
}

/// A row for each batch, up to the last that has a frame.
static void put_batches(json_t *json, const RlTally *tally) {
    if (tally->memory == 0)
        return;
    const RlBatch *batches = tally->batches.batches;
    size_t count = RL_BATCHES;
    while (count > 0 && batches[count - 1].frames == 0)
        count--;
    json_t *rows = json_array();
    for (const RlBatch *batch = batches; batch < batches + count; batch++)
        json_array_append_new(rows, json_pack("[ooo]", count_json(batch->frames),
                                              count_json(batch->frame_errors),
                                              count_json(batch->bit_errors)));
    json_object_set_new(json, "effective_frames", json_real(rl_tally_effective_frames(tally)));
    json_object_set_new(
        json, "batches",
        json_pack("{so so}", "length", count_json(1ULL << tally->batches.shift), "counts", rows));
}

static json_t *flows_json(const RlExperiment *experiment, const RlTally *tally) {
    const RlPlan *plan = &experiment->plan;
    json_t *flows = json_object();
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        RlTally own;
        rl_tally_of_flow(tally, flow, &own);
        json_t *json = json_pack("{so so}", "frame_errors", count_json(own.frame_errors),
                                 "bit_errors", count_json(own.bit_errors));
        put_rate(json, "fer", "fer_ci95", rl_tally_fer(&own));
        put_ratio(json, "ber", rl_tally_ber(&own, plan->code->k).value, 1);
        put_ratio(json, "throughput", throughput_of(plan, &own), 1);
        put_batches(json, &own);
        if (experiment->study.weighted)
            json_object_set_new(json, "weighted",
                                weighted_json(tally->flows[flow].weighted_sums,
                                              RL_WEIGHTED_FRAME_ERRORS, RL_FLOW_WEIGHTED_SUMS));
        json_object_set_new(flows, plan->flows[flow].name, json);
    }
    return flows;
}

json_t *rl_transmission_json(const RlPlan *plan, const RlTransmission *transmission) {
    return json_pack("{si ss ss so}", "slot", transmission->slot, "from",
                     plan->network.nodes[transmission->sender].name, "send",
                     transmission->operation->name, "of", rl_sum_json(plan, transmission->flows));
}

static json_t *transmissions_json(const RlPlan *plan, const RlTally *tally) {
    if (tally->lacks_transmissions)
        return json_null();
    json_t *list = json_array();
    for (uint32_t i = 0; i < plan->transmission_count; i++) {
        json_t *json = rl_transmission_json(plan, &plan->transmissions[i]);
        json_object_set_new(json, "frames", count_json(tally->transmissions[i]));
        json_array_append_new(list, json);
    }
    return list;
}

static void put_traffic(json_t *json, const RlExperiment *experiment, const RlTally *tally) {
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC)
        json_object_set_new(json, "traffic",
                            rl_traffic_json(experiment->study.traffic.kind, &experiment->plan,
                                            tally->traffic, tally->seconds));
}

json_t *rl_point_json(const RlExperiment *experiment, uint32_t point, const RlTally *tally) {
    json_t *json = json_object();
    put_swept(json, experiment, point);
    for (size_t i = 0; i < RL_COUNT(SUMS); i++) {
        json_int_t sum;
        memcpy(&sum, (const char *)tally + SUMS[i].offset, sizeof sum);
        json_object_set_new(json, SUMS[i].name, json_integer(sum));
    }
    put_rate(json, "fer", "fer_ci95", rl_tally_fer(tally));
    put_rate(json, "ber", "ber_ci95", rl_tally_ber(tally, rl_plan_message_bits(&experiment->plan)));
    json_object_set_new(json, "relay_decoded", by_relay(&experiment->plan, tally->relay_decoded));
    json_object_set_new(json, "relay_wrong", by_relay(&experiment->plan, tally->relay_wrong));
    put_means(json, &experiment->plan, tally);
    if (experiment->plan.names_flows)
        json_object_set_new(json, "flows", flows_json(experiment, tally));
    json_object_set_new(json, "transmissions", transmissions_json(&experiment->plan, tally));
    put_traffic(json, experiment, tally);
    if (experiment->study.weighted)
        json_object_set_new(json, "weighted",
                            weighted_json(tally->weighted_sums, 0, RL_WEIGHTED_SUMS));
    put_batches(json, tally);
    json_t *failed = json_array();
    for (size_t i = 0; i < RL_MIN(tally->frame_errors, RL_FAILED_FRAMES_LISTED); i++)
        json_array_append_new(failed, json_integer((json_int_t)tally->failed_frames[i]));
    json_object_set_new(json, "failed_frames", failed);
    json_object_set_new(json, "digest", rl_hash_json(tally->digest));
    // Rounded up, so that a point that has reached `stop.seconds` still has when it is read back.
    json_object_set_new(json, "seconds",
                        json_real(-floor(-tally->seconds * 1e6 + 1e-3) / 1e6 + 0.0));
    return json;
}

// Reading a point back

static bool take_count(const json_t *number, void *count) {
    const json_int_t value = json_integer_value(number);
    memcpy(count, &value, sizeof value);
    return json_is_integer(number) && value >= 0;
}

static bool take_weighted(const json_t *holder, RlWide *sums, RlWeightedSum first, size_t count) {
    const json_t *json = json_object_get(holder, "weighted");
    bool whole = true;
    for (size_t i = 0; i < count; i++)
        whole &= rl_wide_parse(json_string_value(json_object_get(json, WEIGHTED_SUMS[first + i])),
                               &sums[i]);
    return whole;
}

/// The batches must add up to the counts that stand beside them.
static bool take_batches(const json_t *holder, RlBatch total, RlBatches *batches) {
    const json_t *json = json_object_get(holder, "batches");
    const json_t *rows = json_object_get(json, "counts");
    uint64_t length = 0;
    if (!take_count(json_object_get(json, "length"), &length) || rl_set_size(length) != 1 ||
        json_array_size(rows) > RL_BATCHES)
        return false;
    batches->shift = rl_lowest(length);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        RlBatch *batch = &batches->batches[i];
        if (!take_count(json_array_get(row, 0), &batch->frames) ||
            !take_count(json_array_get(row, 1), &batch->frame_errors) ||
            !take_count(json_array_get(row, 2), &batch->bit_errors) || batch->frames > length ||
            batch->frame_errors > batch->frames)
            return false;
        total.frames -= batch->frames;
        total.frame_errors -= batch->frame_errors;
        total.bit_errors -= batch->bit_errors;
    }
    return total.frames == 0 && total.frame_errors == 0 && total.bit_errors == 0;
}

/// Without `flows`, the one flow's errors are the point's own.
static bool take_flows(const RlPlan *plan, const json_t *point, RlTally *tally) {
    bool whole = true;
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        const json_t *json = plan->names_flows ? json_object_get(json_object_get(point, "flows"),
                                                                 plan->flows[flow].name)
                                               : point;
        RlFlowTally *own = &tally->flows[flow];
        whole &= take_count(json_object_get(json, "frame_errors"), &own->frame_errors);
        whole &= take_count(json_object_get(json, "bit_errors"), &own->bit_errors);
        if (plan->memory > 0)
            whole &= take_batches(
                json, (RlBatch){tally->frames, own->frame_errors, own->bit_errors}, &own->batches);
        if (tally->weighted)
            whole &= take_weighted(json, own->weighted_sums, RL_WEIGHTED_FRAME_ERRORS,
                                   RL_FLOW_WEIGHTED_SUMS);
    }
    return whole;
}

static bool take_transmissions(const RlPlan *plan, const json_t *point, RlTally *tally) {
    const json_t *list = json_object_get(point, "transmissions");
    tally->lacks_transmissions = !list || json_is_null(list);
    if (tally->lacks_transmissions)
        return true;
    bool whole = json_array_size(list) == plan->transmission_count;
    for (uint32_t i = 0; i < plan->transmission_count; i++)
        whole &= take_count(json_object_get(json_array_get(list, i), "frames"),
                            &tally->transmissions[i]);
    return whole;
}

bool rl_tally_from_json(const RlExperiment *experiment, const json_t *point, RlTally *tally) {
    const RlPlan *plan = &experiment->plan;
    const char *digest = json_string_value(json_object_get(point, "digest"));
    *tally = (RlTally){.digest = digest ? strtoull(digest, NULL, 16) : 0,
                       .seconds = rl_number_in(point, "seconds")};
    bool whole = digest != NULL;
    for (size_t i = 0; i < RL_COUNT(SUMS); i++)
        whole &= take_count(json_object_get(point, SUMS[i].name), (char *)tally + SUMS[i].offset);
    RL_FOR_EACH (relay, plan->relaying) {
        const char *name = plan->network.nodes[relay].name;
        whole &= take_count(json_object_get(json_object_get(point, "relay_decoded"), name),
                            &tally->relay_decoded[relay]);
        whole &= take_count(json_object_get(json_object_get(point, "relay_wrong"), name),
                            &tally->relay_wrong[relay]);
    }
    for (size_t i = 0; i < RL_MIN(tally->frame_errors, RL_FAILED_FRAMES_LISTED); i++)
        whole &= take_count(json_array_get(json_object_get(point, "failed_frames"), i),
                            &tally->failed_frames[i]);
    rl_traffic_from_json(plan, json_object_get(point, "traffic"), tally->traffic);
    tally->weighted = experiment->study.weighted;
    if (tally->weighted)
        whole &= take_weighted(point, tally->weighted_sums, 0, RL_WEIGHTED_SUMS);
    tally->memory = plan->memory;
    if (plan->memory > 0)
        whole &=
            take_batches(point, (RlBatch){tally->frames, tally->frame_errors, tally->bit_errors},
                         &tally->batches);
    whole &= take_flows(plan, point, tally) && take_transmissions(plan, point, tally);
    return whole && tally->frame_errors <= tally->frames && tally->seconds >= 0 &&
           tally->seconds < 1e15;
}

int rl_point_of_json(const RlExperiment *experiment, const json_t *point) {
    const char *key = rl_axis_key(&experiment->study.axis);
    return key ? rl_axis_find(&experiment->study.axis, rl_number_in(point, key)) : 0;
}
