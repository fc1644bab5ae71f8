#include "plan/noise.h"

#include "base/memory.h"
#include "plan/operation.h"

/// The receptions whose noise is in a signal.
typedef struct {
    RlSlotSet at_node[RL_MAX_NODES];
    double from, to; ///< the signal's stretch, as shares of the transmission that it goes back to
} Noise;

/// The noise in a transmission once a node has received it.
static Noise as_received(const RlPlan *plan, const Noise *sent, const RlTransmission *transmission,
                         uint32_t node) {
    Noise noise = sent[transmission - plan->transmissions];
    if (!rl_model_is_perfect(rl_link_to(plan, transmission, node)->model))
        noise.at_node[node] |= (RlSlotSet)1 << transmission->slot;
    return noise;
}

static Noise as_sent(const RlPlan *plan, const Noise *sent, const RlTransmission *transmission) {
    Noise noise = {.to = 1};
    if (!transmission->heard)
        return noise;
    RL_FOR_PLAN (input, plan) {
        if (!rl_is_input(plan, transmission, input))
            continue;
        const Noise heard = as_received(plan, sent, input, transmission->sender);
        for (uint32_t node = 0; node < plan->network.node_count; node++)
            noise.at_node[node] |= heard.at_node[node];
        noise.from = heard.from + (heard.to - heard.from) * transmission->stretch[0];
        noise.to = heard.from + (heard.to - heard.from) * transmission->stretch[1];
    }
    return noise;
}

/// The first node whose noise is in both, or -1.
static int common_node(const Noise *a, const Noise *b) {
    if (RL_MIN(a->to, b->to) - RL_MAX(a->from, b->from) < 1e-12)
        return -1;
    for (int node = 0; node < RL_MAX_NODES; node++)
        if (a->at_node[node] & b->at_node[node])
            return node;
    return -1;
}

/// Whether a node may add the LLRs of two transmissions.
static bool combines(const RlPlan *plan, uint32_t node, const RlTransmission *a,
                     const RlTransmission *b) {
    bool combined = plan->receives[node];
    for (uint32_t slot = b->slot + 1; slot < plan->slot_count; slot++)
        combined |= rl_set_has(plan->slots[slot].unless_decoded, node);
    RL_FOR_PLAN (own, plan)
        if (!combined && own->sender == node && own->slot > b->slot && own->is_relayed)
            combined = !own->heard || (rl_is_input(plan, own, a) && rl_is_input(plan, own, b));
    return combined;
}

static void check_reception(const RlPlan *plan, const Noise *sent, const RlTransmission *later,
                            uint32_t node, RlError *error) {
    const Noise second = as_received(plan, sent, later, node);
    for (const RlTransmission *earlier = plan->transmissions; earlier < later && rl_ok(error);
         earlier++) {
        if (!rl_listens_to(plan, earlier, node) || !(earlier->flows & later->flows) ||
            (earlier->slot == later->slot && earlier->choice == later->choice))
            continue;
        Noise first = as_received(plan, sent, earlier, node);
        first.at_node[node] &= ~((RlSlotSet)1 << later->slot); // a shared slot is demapped jointly
        const int relay = common_node(&first, &second);
        if (relay >= 0 && combines(plan, node, earlier, later))
            rl_error_set_at(error,
                            plan->is_custom ? later->place : rl_link_to(plan, later, node)->place,
                            "the noise of '%s' would reach '%s' twice, in slots %u and %u, and its "
                            "LLRs would be wrong; leave only one path",
                            plan->network.nodes[relay].name, plan->network.nodes[node].name,
                            earlier->slot, later->slot);
    }
}

bool rl_plan_check_noise(const RlPlan *plan, RlError *error) {
    Noise *sent = RL_NEW(Noise, plan->transmission_count);
    RL_FOR_PLAN (transmission, plan) {
        sent[transmission - plan->transmissions] = as_sent(plan, sent, transmission);
        for (uint32_t node = 0; transmission->heard && node < plan->network.node_count; node++)
            if (rl_listens_to(plan, transmission, node) &&
                transmission->flows & ~plan->originates[node])
                check_reception(plan, sent, transmission, node, error);
    }
    free(sent);
    return rl_ok(error);
}
