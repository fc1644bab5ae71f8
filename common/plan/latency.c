#include "plan/latency.h"

/// Notes when a transmission reaches those who hear it. `lags` has each node's latest arrival.
static void propagate(const RlPlan *plan, const RlTransmission *transmission,
                      const RlAbsences *absent, uint32_t flow, double *lags) {
    if (!rl_set_has(transmission->flows, flow))
        return;
    for (uint32_t node = 0; node < plan->network.node_count; node++) {
        const RlLinkSettings *link = rl_link_to(plan, transmission, node);
        if (node != plan->flows[flow].from && rl_listens_to(plan, transmission, node) &&
            !rl_is_unheard(absent, link))
            lags[node] = fmax(lags[node], lags[transmission->sender] + link->delay);
    }
}

double rl_flow_latency(const RlPlan *plan, const RlRecord *record, const RlAbsences *absent,
                       uint32_t flow) {
    double lags[RL_MAX_NODES] = {0};
    for (const RlSlotRecord *slot = record->slots; slot < record->slots + plan->slot_count; slot++)
        for (uint32_t i = 0; i < slot->count; i++)
            propagate(plan, &plan->transmissions[slot->sent[i].transmission], absent, flow, lags);
    return lags[plan->flows[flow].to];
}

double rl_longest_latency(const RlPlan *plan) {
    double longest = 0;
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        double lags[RL_MAX_NODES] = {0};
        RL_FOR_PLAN (transmission, plan)
            propagate(plan, transmission, &(RlAbsences){0}, flow, lags);
        longest = fmax(longest, lags[plan->flows[flow].to]);
    }
    return longest;
}
