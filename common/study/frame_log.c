#include "study/frame_log.h"

#include "base/exact_math.h"
#include "base/memory.h"
#include "config/json.h"

static json_t *rounded(double value, double scale) {
    return json_real(round(scale * value) / scale);
}

/// Each link's mean level, and the power of its fade at the frame's start.
static void put_links(json_t *line, const RlAir *air) {
    const RlNetwork *network = &air->plan->network;
    json_t *levels = json_object();
    json_t *fades = json_object();
    for (const RlLinkSettings *link = network->links; link < network->links + network->link_count;
         link++) {
        char *name = rl_link_name(network, link);
        const RlLinkUse use = rl_air_link(air, link, 0, 0);
        double power = 0;
        for (uint32_t a = 0; link->model->fades && a < use.receiver->antennas; a++)
            power += rl_link_fade_power(&use, a) / use.receiver->antennas;
        if (rl_model_is_noisy(link->model))
            json_object_set_new(fades, name, rounded(link->model->fades ? power : 1, 1e9));
        if (air->state && rl_is_unheard(&air->state->absent, link))
            json_object_set_new(levels, name, json_null());
        else if (rl_model_is_noisy(link->model))
            json_object_set_new(levels, name, rounded(rl_to_db(use.link->esn0), 1e3));
        else if (link->model->level == RL_LEVEL_PROBABILITY)
            json_object_set_new(levels, name, rounded(use.link->probability, 1e9));
        free(name);
    }
    json_object_set_new(line, "levels", levels);
    json_object_set_new(line, "fades", fades);
}

static void put_nodes(json_t *line, const RlPlan *plan, const RlOutcome *outcome, RlFlowSet flows) {
    const RlNode *nodes = plan->network.nodes;
    json_t *sent = json_array();
    for (uint32_t i = 0; i < plan->transmission_count; i++)
        if (rl_set_has(outcome->made[i / 64], i % 64))
            json_array_append_new(sent, json_string(nodes[plan->transmissions[i].sender].name));
    RlNodeSet receivers = 0;
    RlNodeSet failed = 0;
    RL_FOR_EACH (flow, flows) {
        receivers |= 1U << plan->flows[flow].to;
        failed |= (RlNodeSet)(outcome->flow_bit_errors[flow] > 0) << plan->flows[flow].to;
    }
    json_t *decoded = json_array();
    RL_FOR_EACH (node, (outcome->relays_decoded | receivers) & ~failed)
        json_array_append_new(decoded, json_string(nodes[node].name));
    json_object_set_new(line, "sent", sent);
    json_object_set_new(line, "decoded", decoded);
}

/// Null in a simulation without a clock.
static json_t *seconds_json(const RlPlan *plan, RlLoggedFrame frame) {
    if (frame.grant)
        return rounded(rl_grant_seconds(frame.grant), 1e9);
    const double start = (double)rl_link_frame_start(plan->network.links->at_point, frame.id);
    return plan->symbol_rate > 0 ? rounded(start / plan->symbol_rate, 1e9) : json_null();
}

void rl_frame_log_add(RlFrameLog log, const RlExperiment *experiment, RlLoggedFrame frame) {
    const RlPlan *plan = &experiment->plan;
    const RlAxis *axis = &experiment->study.axis;
    const RlFlowSet flows =
        frame.grant ? frame.grant->flows : (RlFlowSet)rl_set_below(plan->flow_count);
    json_t *line = json_pack("{so sI si}", "seconds", seconds_json(plan, frame), "frame",
                             (json_int_t)frame.id.number, "attempt", frame.attempt);
    if (experiment->case_label)
        json_object_set_new(line, "case", rl_json_string(experiment->name));
    if (!frame.grant && rl_axis_key(axis))
        json_object_set_new(line, rl_axis_key(axis), rl_json_number(axis->values[frame.id.point]));
    if (plan->names_flows) {
        json_t *names = json_array();
        RL_FOR_EACH (flow, flows)
            json_array_append_new(names, json_string(plan->flows[flow].name));
        json_object_set_new(line, "flows", names);
    }
    put_links(line, &(RlAir){.plan = plan,
                             .random = rl_random_kernels(rl_simd_level()),
                             .frame = frame.id,
                             .state = frame.state});
    put_nodes(line, plan, frame.outcome, flows);
    json_object_set_new(line, "symbols", json_integer(frame.outcome->symbols));
    json_object_set_new(line, "bit_errors", json_integer(frame.outcome->bit_errors));
    log.write(log.context, line);
    json_decref(line);
}
