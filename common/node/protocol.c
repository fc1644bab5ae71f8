#include "node/protocol.h"

#include <string.h>

#include "base/memory.h"
#include "net/payload.h"
#include "plan/air.h"
#include "plan/latency.h"
#include "plan/operation.h"
#include "traffic/frame.h"

enum { WINDOW_BYTES = 16 << 20, SMALLEST_WINDOW = 4, LARGEST_WINDOW = 512 };

/// Of all that a node may hear of one frame.
static size_t observation_bytes(const RlPlan *plan, uint32_t node) {
    size_t floats = 0;
    RL_FOR_EACH (slot, plan->listens[node])
        floats += rl_air_capacity(plan, node, slot);
    return floats * sizeof(float);
}

uint32_t rl_window(const RlExperiment *experiment) {
    size_t largest = 1;
    for (uint32_t node = 0; node < experiment->plan.network.node_count; node++)
        largest = RL_MAX(largest, observation_bytes(&experiment->plan, node));
    return (uint32_t)RL_MAX(SMALLEST_WINDOW, RL_MIN(LARGEST_WINDOW, WINDOW_BYTES / largest));
}

uint32_t rl_frames_within(const RlExperiment *experiment, double seconds, uint32_t most) {
    const RlPlan *plan = &experiment->plan;
    const double rate = experiment->study.traffic.symbol_rate;
    uint64_t shortest = UINT64_MAX;
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        shortest = RL_MIN(shortest, rl_grant_symbols(plan, 1U << flow));
    return rate > 0 ? (uint32_t)fmin(1 + seconds * rate / (double)shortest, most) : most;
}

uint32_t rl_frames_in_hand(const RlExperiment *experiment) {
    enum { WINDOWS = 4, MOST_UNDER_WAY = 1 << 17 }; // windows, to go on past one that is sent again
    const double latency = rl_longest_latency(&experiment->plan);
    const uint32_t most =
        RL_MIN(MOST_UNDER_WAY, WINDOW_BYTES / rl_frame_capacity(&experiment->plan));
    // Cancelled slots make frames shorter.
    return WINDOWS * rl_window(experiment) +
           (latency > 0 ? rl_frames_within(experiment, latency * experiment->plan.slot_count, most)
                        : 0);
}

uint32_t rl_delivery_bytes(const RlExperiment *experiment) {
    return experiment->study.traffic.kind == RL_TUN_TRAFFIC
               ? (uint32_t)rl_round_up(rl_packed_size(experiment->plan.code->k), RL_ALIGNMENT)
               : 0;
}

RlFlowSet rl_remote_flows(const RlPlan *plan, const RlGrant *grant) {
    return grant->flows & ~plan->receives[plan->network.coordinator];
}

RlNodeSet rl_needed_nodes(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    if (experiment->study.traffic.kind != RL_TUN_TRAFFIC)
        return (RlNodeSet)rl_set_below(plan->network.node_count);
    return 1U << plan->flows->from | 1U << plan->flows->to | 1U << plan->network.coordinator;
}

size_t rl_outbox_capacity(const RlExperiment *experiment) {
    enum { ROOM_FOR_HOLES = 8192 };
    return (size_t)rl_ring_size(experiment) * (experiment->plan.slot_count + 1) + ROOM_FOR_HOLES;
}

bool rl_request_is_valid(const RlExperiment *experiment, uint32_t ring_size,
                         const Wire__Request *request) {
    const Wire__Grant *grant = request->grant;
    const bool has_traffic = experiment->study.traffic.kind != RL_NO_TRAFFIC;
    if (grant && (!has_traffic || !grant->flows || grant->flows >> experiment->plan.flow_count ||
                  !(grant->symbol_rate == 0 || grant->symbol_rate >= 1)))
        return false;
    return (grant || !has_traffic) && request->point < experiment->study.axis.count &&
           request->count <= ring_size;
}

bool rl_step_is_valid(const RlPlan *plan, const RlStep *step) {
    if (step->kind == RL_STEP_NONE || step->slot > plan->slot_count ||
        step->transmission >= plan->transmission_count || step->flows >> plan->flow_count ||
        step->heard & ~(plan->listens[step->node] & rl_set_below(step->slot)))
        return false;
    if (step->kind == RL_STEP_DELIVER)
        return step->flows == plan->receives[step->node] && !step->as_sum;
    const RlTransmission *transmission = &plan->transmissions[step->transmission];
    return step->kind == RL_STEP_DECODE ||
           (transmission->sender == step->node && transmission->flows == step->flows &&
            step->as_sum && (!transmission->heard || !(step->heard & ~transmission->heard)));
}

bool rl_format_is_valid(const RlTransmission *transmission, RlSignalFormat format) {
    const RlOperation *operation = transmission->operation;
    return format.length > 0 && (transmission->gain_may_vary || !format.gain_varies) &&
           (operation->decides || format.decisions == RL_NO_DECISIONS) &&
           (operation->varying_length ? format.length <= transmission->capacity
                                      : format.length == transmission->bits);
}

bool rl_step_ends_listening(const RlPlan *plan, const RlStep *step) {
    return step->kind != RL_STEP_DECODE && step->slot >= plan->last_slot[step->node];
}

size_t rl_slot_signal_size(const RlPlan *plan, uint32_t slot) {
    size_t size = 0;
    RL_FOR_SLOT (transmission, plan, slot)
        size = RL_MAX(size, transmission->operation->sends_samples
                                ? rl_signal_bytes(transmission)
                                : rl_packed_size(transmission->capacity));
    return size;
}

size_t rl_daemons_least_bytes(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    size_t frame = 0;
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        if (!plan->network.nodes[node].placement.host)
            frame += observation_bytes(plan, node);
    return RL_MIN(rl_window(experiment), experiment->study.stop.frames) * frame;
}

/// The nodes in their order, without where they run.
static json_t *node_essentials(const RlExperiment *experiment, const json_t *nodes) {
    json_t *list = json_array();
    for (uint32_t node = 0; node < experiment->plan.network.node_count; node++) {
        const char *name = experiment->plan.network.nodes[node].name;
        json_t *settings = json_deep_copy(json_object_get(nodes, name));
        json_object_del(settings, "host");
        json_object_del(settings, "bindir");
        json_array_append_new(list, json_pack("[so]", name, settings));
    }
    return list;
}

/// Each host may have a trace at another path.
static json_t *link_essentials(const RlPlan *plan, const json_t *links) {
    json_t *list = json_deep_copy(links);
    for (size_t i = 0; i < json_array_size(list); i++)
        json_object_del(json_array_get(list, i), "path");
    json_array_append_new(list, json_integer((json_int_t)(rl_plan_traces_hash(plan) >> 1)));
    return list;
}

/// What counts of a top-level key, or NULL if each daemon may have it its own way.
static json_t *essentials(const RlExperiment *experiment, const char *key, json_t *value) {
    for (const char *const *own = RL_NAMES("name", "stop", "expect", "channel"); *own; own++)
        if (strcmp(key, *own) == 0)
            return NULL;
    if (strcmp(key, "nodes") == 0)
        return node_essentials(experiment, value);
    if (strcmp(key, "links") == 0)
        return link_essentials(&experiment->plan, value);
    if (strcmp(key, "flows") == 0) { // their order decides their messages
        json_t *list = json_array();
        for (const RlFlow *flow = experiment->plan.flows;
             flow < experiment->plan.flows + experiment->plan.flow_count; flow++)
            json_array_append_new(list, json_pack("[sii]", flow->name, flow->from, flow->to));
        return list;
    }
    if (strcmp(key, "traffic") == 0 && experiment->study.traffic.kind == RL_TUN_TRAFFIC)
        return json_real(experiment->study.traffic.symbol_rate);
    if (strcmp(key, "traffic") == 0) // its paths and addresses are each host's own
        return json_boolean(json_object_get(value, "file"));
    if (strcmp(key, "code") == 0)
        return json_integer((json_int_t)(rl_plan_code_hash(&experiment->plan) >> 1));
    return json_incref(value);
}

RlFingerprint rl_fingerprint(const RlExperiment *experiment) {
    RlFingerprint fingerprint = {0};
    const char *key;
    json_t *value;
    json_object_foreach(experiment->resolved, key, value) {
        json_t *kept = essentials(experiment, key, value);
        if (!kept)
            continue;
        char *text = json_dumps(kept, JSON_ENCODE_ANY | JSON_SORT_KEYS);
        RL_REQUIRE(text && fingerprint.count < RL_MAX_FINGERPRINT);
        Wire__Setting *setting = &fingerprint.settings[fingerprint.count++];
        wire__setting__init(setting);
        setting->key = (char *)key;
        setting->hash = rl_random_key(RL_ENGINE, text);
        free(text);
        json_decref(kept);
    }
    return fingerprint;
}

const char *rl_fingerprint_difference(const RlFingerprint *own, const Wire__Greeting *greeting) {
    for (size_t i = 0; i < RL_MAX(own->count, greeting->n_fingerprint); i++) {
        const Wire__Setting *ours = i < own->count ? &own->settings[i] : NULL;
        const Wire__Setting *theirs = i < greeting->n_fingerprint ? greeting->fingerprint[i] : NULL;
        if (ours && theirs && ours->hash == theirs->hash && strcmp(ours->key, theirs->key) == 0)
            continue;
        // Keys come in one order, so the side with more has the one that the other lacks.
        return ours && own->count >= greeting->n_fingerprint ? ours->key
               : theirs                                      ? theirs->key
                                                             : NULL;
    }
    return NULL;
}
