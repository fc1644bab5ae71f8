#include "study/network.h"

const RlKeySpec rl_flow_keys[] = {
    {"from", "The node that originates it.", RL_TEXT, .required = true},
    {"to", "The node that it is for.", RL_TEXT, .required = true},
    {0},
};

static RlFlow read_flow(const RlSection *flows, const RlValue *name, const RlNetwork *network) {
    rl_check_name(name, "flow", flows->error);
    const RlSection section = rl_section_child(flows, name->text);
    RlFlow flow = {.name = name->text, .place = name->place};
    flow.from = rl_get_node(&section, "from", network);
    flow.to = rl_get_node(&section, "to", network);
    if (flow.from == flow.to)
        rl_error_set_at(section.error, flow.place,
                        "the flow '%s' starts and ends at '%s'; give it two different nodes",
                        flow.name, network->nodes[flow.to].name);
    return flow;
}

bool rl_flows_read(const RlSection *topology, RlPlan *plan) {
    const uint64_t key = rl_random_key(plan->seed, "message");
    plan->names_flows = rl_section_has(topology, "flows");
    if (!plan->names_flows) {
        plan->flows[plan->flow_count++] = (RlFlow){plan->is_mirrored ? "forward" : "message", 0,
                                                   plan->network.coordinator, key, topology->place};
        if (plan->is_mirrored)
            plan->flows[plan->flow_count++] = (RlFlow){"back", plan->network.coordinator, 0,
                                                       rl_random_key(key, "back"), topology->place};
        plan->names_flows = plan->is_mirrored;
        return true;
    }
    if (plan->is_mirrored)
        rl_section_refuse(topology, "flows",
                          "with 'tun', a named scheme has the flows 'forward' and 'back'");
    const RlSection flows = rl_section_child(topology, "flows");
    if (!flows.map || flows.map->count == 0 || flows.map->count > RL_MAX_FLOWS)
        return RL_FAIL_AT(flows.error, flows.place,
                          "'flows' must name 1 to %d flows, such as a: {from: s, to: d}",
                          RL_MAX_FLOWS);
    for (size_t i = 0; i < flows.map->count; i++) {
        RlFlow *flow = &plan->flows[plan->flow_count++];
        *flow = read_flow(&flows, flows.map->entries[i].key, &plan->network);
        flow->key = i == 0 ? key : rl_random_key(key, flow->name);
    }
    return rl_ok(flows.error);
}
