/// Works out who listens to what, and refuses a plan that cannot work. It needs no code.
#include "base/memory.h"
#include "plan/noise.h"
#include "plan/operation.h"
#include "plan/sums.h"

static const char *name_of(const RlPlan *plan, uint32_t node) {
    return plan->network.nodes[node].name;
}

/// Whether a transmission can tell a node something that it does not originate.
static bool informs(const RlPlan *plan, const RlTransmission *transmission, uint32_t node) {
    return rl_link_to(plan, transmission, node) && transmission->flows & ~plan->originates[node];
}

/// A node that is the one sender of a choice without conditions sends whenever it has the flows.
static bool always_sends(const RlPlan *plan, uint32_t node, uint32_t slot) {
    for (uint32_t choice = 0; choice < plan->slots[slot].choice_count; choice++) {
        const RlAlternative *first = &plan->alternatives[plan->slots[slot].choices[choice].first];
        const RlTransmission *transmission = &plan->transmissions[first->first];
        if (first->count == 1 && !first->condition.link && transmission->sender == node &&
            !transmission->is_relayed)
            return true;
    }
    return false;
}

static bool may_hear(const RlPlan *plan, const RlTransmission *transmission, uint32_t node) {
    return informs(plan, transmission, node) && !always_sends(plan, node, transmission->slot);
}

/// Notes that a node may decode at the start of a slot.
static void add_decoding(RlPlan *plan, uint32_t node, uint32_t slot) {
    plan->decoders |= 1U << node;
    plan->last_slot[node] = RL_MAX(plan->last_slot[node], slot);
    RL_FOR_PLAN (earlier, plan)
        if (earlier->slot < slot && may_hear(plan, earlier, node))
            plan->listens[node] |= (RlSlotSet)1 << earlier->slot;
}

/// Whether a node may have a sum by the start of a slot, if every link is good.
static bool may_hold(const RlPlan *plan, uint32_t node, uint32_t slot, RlFlowSet sum) {
    RlSpan span = {0};
    RL_FOR_EACH (flow, plan->originates[node])
        rl_span_add(&span, 1U << flow);
    RL_FOR_PLAN (earlier, plan)
        if (earlier->slot < slot && may_hear(plan, earlier, node))
            rl_span_add(&span, earlier->flows);
    return rl_span_reduce(&span, sum) == 0;
}

static void check_message(RlPlan *plan, const RlTransmission *transmission, RlError *error) {
    if (!transmission->is_relayed)
        return;
    if (!may_hold(plan, transmission->sender, transmission->slot, transmission->flows))
        rl_error_set_at(error, transmission->place,
                        "'%s' cannot send '%s' in slot %u: it neither originates it, nor hears it "
                        "in an earlier slot; add a link or a slot, or let another node send",
                        name_of(plan, transmission->sender),
                        rl_sum_text(plan, transmission->flows).text, transmission->slot);
    add_decoding(plan, transmission->sender, transmission->slot);
}

/// Narrows `heard` to the slots that have an input. If the topology gave it, all must.
static void check_forwarding(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    const char *sender = name_of(plan, transmission->sender);
    const RlSumText flows = rl_sum_text(plan, transmission->flows);
    const RlSlotSet given = transmission->heard;
    if (!transmission->is_relayed)
        rl_error_set_at(error, transmission->place,
                        "'%s' originates '%s', so it has nothing heard to forward; use 'send: "
                        "codeword', or let another node send",
                        sender, flows.text);
    transmission->heard = (given ? given : UINT64_MAX) & rl_set_below(transmission->slot);
    RlSlotSet found = 0;
    RL_FOR_PLAN (input, plan)
        if (rl_is_input(plan, transmission, input) && may_hear(plan, input, transmission->sender))
            found |= (RlSlotSet)1 << input->slot;
    if (given & ~found)
        rl_error_set_at(error, transmission->place,
                        "'heard' has slot %u, but '%s' does not hear '%s' there before it sends in "
                        "slot %u",
                        rl_lowest(given & ~found), sender, flows.text, transmission->slot);
    else if (!found)
        rl_error_set_at(error, transmission->place,
                        "'%s' has nothing to forward in slot %u: it hears '%s' in no earlier slot; "
                        "add a link or a slot, or let another node send",
                        sender, transmission->slot, flows.text);
    transmission->heard = found;
    plan->listens[transmission->sender] |= found;
    RL_FOR_PLAN (input, plan)
        if (rl_is_input(plan, transmission, input) && input->operation->restore)
            rl_error_set_at(error, transmission->place,
                            "slot %u is %s, and cannot be forwarded; leave it out of 'heard'",
                            input->slot, input->operation->action);
}

static void find_listeners(RlPlan *plan, RlError *error) {
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        plan->originates[plan->flows[flow].from] |= 1U << flow;
        plan->receives[plan->flows[flow].to] |= 1U << flow;
    }
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        plan->relaying |= (RlNodeSet)(plan->network.nodes[node].role == RL_RELAY) << node;
    RL_FOR_PLAN (transmission, plan)
        transmission->is_relayed = transmission->flows & ~plan->originates[transmission->sender];
    RL_FOR_PLAN (transmission, plan) {
        const uint32_t sender = transmission->sender;
        plan->slots[transmission->slot].flows |= transmission->flows;
        plan->relaying |= (RlNodeSet)transmission->is_relayed << sender;
        plan->last_slot[sender] = RL_MAX(plan->last_slot[sender], transmission->slot);
        plan->forwards_always |= transmission->forwards_always;
        plan->varying_length |= transmission->operation->varying_length;
        if (transmission->operation->forward)
            check_forwarding(plan, transmission, error);
        else
            check_message(plan, transmission, error);
    }
}

static void check_unless_decoded(RlPlan *plan, uint32_t slot, RlError *error) {
    const RlSlot *own = &plan->slots[slot];
    RL_FOR_EACH (node, own->unless_decoded) {
        if (!(own->flows & ~plan->originates[node]))
            rl_error_set_at(error, own->place,
                            "'unless_decoded' names '%s', which originates all that this slot "
                            "sends; name a node that receives it",
                            name_of(plan, node));
        if (slot == 0)
            rl_error_set_at(error, own->place,
                            "'unless_decoded' has no effect in the first slot, before which "
                            "nothing is heard; remove it");
        add_decoding(plan, node, slot);
    }
}

static void check_flow_arrives(RlPlan *plan, uint32_t index, RlError *error) {
    const RlFlow *flow = &plan->flows[index];
    if (!may_hold(plan, flow->to, plan->slot_count, 1U << index))
        rl_error_set_at(error, plan->names_flows ? flow->place : plan->place,
                        "no slots bring '%s' from '%s' to '%s'; add a slot or a link", flow->name,
                        name_of(plan, flow->from), name_of(plan, flow->to));
    add_decoding(plan, flow->to, plan->slot_count);
}

static void check_is_heard(const RlPlan *plan, const RlTransmission *transmission, RlError *error) {
    bool has_link = false;
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        has_link |= rl_link_to(plan, transmission, node) != NULL;
    if (!has_link)
        rl_error_set_at(error, transmission->place,
                        "nobody hears '%s' in slot %u: no link leads from it; add one to 'links'",
                        name_of(plan, transmission->sender), transmission->slot);
}

static void require_strength(const RlPlan *plan, const RlTransmission *candidate, uint32_t from,
                             uint32_t to, RlError *error) {
    const RlLinkSettings *link = plan->network.between[from][to];
    if (from != to && (!link || rl_model_is_binary(link->model)))
        rl_error_set_at(error, candidate->place,
                        "'pick' compares the strength of the link from '%s' to '%s', %s",
                        name_of(plan, from), name_of(plan, to),
                        link ? "whose model has no SNR" : "which is not in 'links'");
}

static void check_pick(const RlPlan *plan, const RlAlternative *alternative, RlError *error) {
    RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
        RL_FOR_EACH (flow, candidate->flows) {
            if (alternative->pick != RL_PICK_LAST_HOP)
                require_strength(plan, candidate, plan->flows[flow].from, candidate->sender, error);
            if (alternative->pick != RL_PICK_FIRST_HOP)
                require_strength(plan, candidate, candidate->sender, plan->flows[flow].to, error);
        }
    }
}

static void check_together(const RlPlan *plan, const RlTransmission *a, const RlTransmission *b,
                           RlError *error) {
    if (a->sender == b->sender)
        rl_error_set_at(error, b->place,
                        "'%s' is in both halves of 'together', and cannot send two signals at once",
                        name_of(plan, a->sender));
    if (a->operation->restore || b->operation->restore)
        rl_error_set_at(error, b->place,
                        "'together' cannot take 'send: compressed', since a receiver does not "
                        "separate a description from another signal; give it a slot of its own");
    if (RL_MAX(a->waveform.bits_per_symbol, b->waveform.bits_per_symbol) > 2)
        rl_error_set_at(error, b->place, "'together' needs two transmissions in BPSK or QPSK");
    for (uint32_t node = 0; node < plan->network.node_count; node++) {
        if (!rl_listens_to(plan, a, node) || !rl_listens_to(plan, b, node))
            continue;
        if (!rl_model_is_noisy(rl_link_to(plan, a, node)->model) ||
            !rl_model_is_noisy(rl_link_to(plan, b, node)->model))
            rl_error_set_at(error, plan->slots[a->slot].place,
                            "'together' adds two signals at '%s', so both links to it need an SNR; "
                            "use a model such as awgn or qsf",
                            name_of(plan, node));
        if (plan->network.nodes[node].receiver.learns)
            rl_error_set_at(error, plan->slots[a->slot].place,
                            "'together' needs receivers that know the fades, and that of '%s' is "
                            "rls; give it the type known",
                            name_of(plan, node));
    }
}

static void check_transmission(RlPlan *plan, RlTransmission *transmission, RlError *error) {
    const RlOperation *operation = transmission->operation;
    if (operation->check)
        operation->check(plan, transmission, error);
    plan->has_own_decoders |= transmission->has_own_decoder;
    for (uint32_t node = 0; operation->sends_samples && node < plan->network.node_count; node++) {
        const RlLinkSettings *link = rl_link_to(plan, transmission, node);
        if (rl_listens_to(plan, transmission, node) && rl_model_is_binary(link->model))
            rl_error_set_at(error, link->place,
                            "'%s' passes on samples, which a '%s' link does not carry; use awgn, "
                            "qsf or ideal",
                            name_of(plan, transmission->sender), link->model->name);
    }
    RL_FOR_SLOT (other, plan, transmission->slot)
        if (other->choice < transmission->choice)
            check_together(plan, other, transmission, error);
}

static void check_word_count(const RlPlan *plan, RlError *error) {
    bool seen[1 << RL_MAX_FLOWS] = {false};
    uint32_t count = 0;
    RL_FOR_PLAN (transmission, plan) {
        count += !seen[transmission->flows];
        seen[transmission->flows] = true;
        if (count > RL_MAX_WORDS)
            rl_error_set_at(error, transmission->place,
                            "this is one more than the limit of %d different values of 'of'",
                            RL_MAX_WORDS);
    }
}

/// Shaping applies to the first alternative that sends a flow, and passes through amplifiers.
static void mark_first_transmissions(RlPlan *plan) {
    RlFlowSet sent = 0;
    for (uint32_t i = 0; i < plan->alternative_count; i++) {
        const RlAlternative *alternative = &plan->alternatives[i];
        RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
            candidate->is_first = candidate->flows & ~sent;
            candidate->is_shaped = candidate->operation->keeps_shaping
                                       ? rl_first_input(plan, candidate)->is_shaped
                                       : candidate->is_first && !candidate->operation->forward;
        }
        sent |= plan->transmissions[alternative->first].flows;
    }
}

/// A bit is never wrong if every link on its way only erases, and no relay decides on it.
static void find_erasures_only(RlPlan *plan) {
    bool is_exact[RL_MAX_TRANSMISSIONS];
    for (uint32_t i = 0; i < plan->transmission_count; i++) {
        const RlTransmission *transmission = &plan->transmissions[i];
        is_exact[i] = !transmission->operation->decides;
        for (uint32_t j = 0; j < i; j++)
            if (rl_is_input(plan, transmission, &plan->transmissions[j]))
                is_exact[i] &=
                    is_exact[j] && rl_link_to(plan, &plan->transmissions[j], transmission->sender)
                                       ->model->erases_only;
    }
    for (uint32_t node = 0; node < plan->network.node_count; node++) {
        bool exact = true;
        for (uint32_t i = 0; i < plan->transmission_count; i++)
            if (rl_listens_to(plan, &plan->transmissions[i], node))
                exact &= is_exact[i] &&
                         rl_link_to(plan, &plan->transmissions[i], node)->model->erases_only;
        plan->network.nodes[node].erasures_only = exact;
    }
}

bool rl_plan_check(RlPlan *plan, RlError *error) {
    find_listeners(plan, error);
    for (uint32_t slot = 0; slot < plan->slot_count; slot++) {
        check_unless_decoded(plan, slot, error);
        for (uint32_t choice = 0; choice < plan->slots[slot].choice_count; choice++) {
            const RlAlternative *first =
                &plan->alternatives[plan->slots[slot].choices[choice].first];
            RL_FOR_TRANSMISSIONS (candidate, plan, first->first, first->count)
                check_is_heard(plan, candidate, error);
        }
    }
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        check_flow_arrives(plan, flow, error);
    for (uint32_t i = 0; i < plan->alternative_count; i++)
        if (plan->alternatives[i].count > 1)
            check_pick(plan, &plan->alternatives[i], error);
    check_word_count(plan, error);
    if (!rl_ok(error))
        return false;
    mark_first_transmissions(plan);
    find_erasures_only(plan);
    RL_FOR_PLAN (transmission, plan)
        check_transmission(plan, transmission, error);
    return rl_ok(error) && rl_plan_check_noise(plan, error);
}
