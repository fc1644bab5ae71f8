#include "plan/walk.h"

#include <string.h>

#include "base/memory.h"
#include "plan/operation.h"

uint32_t rl_slot_heard(const RlPlan *plan, const RlSlotRecord *slot, uint32_t node,
                       const RlTransmission *heard[2]) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < slot->count; i++) {
        const RlTransmission *transmission = &plan->transmissions[slot->sent[i].transmission];
        if (transmission->sender == node)
            return 0;
        if (rl_link_to(plan, transmission, node))
            heard[count++] = transmission;
    }
    return count;
}

/// Of some `slots`, those in which a node has heard anything; or, unless it is 0, that `sum`.
static RlSlotSet heard_among(const RlWalk *walk, uint32_t node, RlSlotSet slots, RlFlowSet sum) {
    RlSlotSet found = 0;
    RL_FOR_EACH (slot, slots & rl_set_below(walk->record.slot_count)) {
        const RlTransmission *heard[2];
        const uint32_t count = rl_slot_heard(walk->plan, &walk->record.slots[slot], node, heard);
        RlNodeSet senders = 0;
        for (uint32_t i = 0; i < count; i++)
            senders |= 1U << heard[i]->sender;
        if (count == 0 || !(senders & ~walk->absent->unheard[node]))
            continue;
        const RlFlowSet first = heard[0]->flows;
        const RlFlowSet second = count > 1 ? heard[1]->flows : 0;
        if (!sum || first == sum || second == sum || (first ^ second) == sum)
            found |= (RlSlotSet)1 << slot;
    }
    return found;
}

static RlStep decoding_step(const RlWalk *walk, RlStepKind kind, uint32_t node, RlFlowSet flows) {
    const bool has_them = !(flows & ~walk->holds[node]);
    return (RlStep){.kind = kind,
                    .node = node,
                    .slot = walk->record.slot_count,
                    .flows = flows,
                    .heard = has_them ? 0 : heard_among(walk, node, walk->plan->listens[node], 0)};
}

static double strength_of(const RlWalk *walk, const RlLinkSettings *link) {
    if (!link)
        return INFINITY; // the candidate is itself that end of the flow
    return rl_is_unheard(walk->absent, link)
               ? 0
               : walk->strength(walk->context, link, walk->record.slot_count, walk->record.symbols);
}

static bool holds_now(const RlWalk *walk, const RlLinkCondition *condition) {
    if (!condition->link)
        return true;
    const double strength = strength_of(walk, condition->link);
    return strength >= condition->min && (strength < condition->max || isinf(condition->max));
}

/// The strength of the weakest link that the rule looks at.
static double merit_of(const RlWalk *walk, RlPick pick, const RlTransmission *candidate) {
    const RlPlan *plan = walk->plan;
    const uint32_t node = candidate->sender;
    double weakest = INFINITY;
    RL_FOR_EACH (index, candidate->flows) {
        const RlFlow *flow = &plan->flows[index];
        if (pick != RL_PICK_LAST_HOP)
            weakest = fmin(weakest, strength_of(walk, plan->network.between[flow->from][node]));
        if (pick != RL_PICK_FIRST_HOP)
            weakest = fmin(weakest, strength_of(walk, plan->network.between[node][flow->to]));
    }
    return weakest;
}

/// Takes the best of the candidates that are left.
static uint32_t take_candidate(RlWalk *walk, const RlAlternative *alternative) {
    uint32_t best = rl_lowest(walk->candidates);
    double best_merit = -1;
    RL_FOR_EACH (index,
                 rl_set_size(walk->candidates) > 1 && !walk->is_made ? walk->candidates : 0) {
        const double merit = merit_of(walk, alternative->pick,
                                      &walk->plan->transmissions[alternative->first + index]);
        if (merit > best_merit) {
            best = index;
            best_merit = merit;
        }
    }
    walk->candidates = alternative->pick == RL_PICK_LAST_HOP ? walk->candidates & ~(1U << best) : 0;
    return alternative->first + best;
}

/// Returns false if the candidate has nothing to do. Once another has sent, it still decodes, since
/// it could not know that.
static bool ask_candidate(RlWalk *walk, uint32_t index) {
    const RlTransmission *candidate = &walk->plan->transmissions[index];
    RlStep *step = &walk->step;
    if (rl_set_has(walk->absent->down, candidate->sender))
        return false;
    *step = decoding_step(walk, walk->is_made ? RL_STEP_DECODE : RL_STEP_SEND, candidate->sender,
                          candidate->flows);
    step->transmission = index;
    step->as_sum = true;
    if (!candidate->heard)
        return !walk->is_made || candidate->flows & ~walk->holds[candidate->sender];
    step->heard = heard_among(walk, candidate->sender, candidate->heard, candidate->flows);
    return !walk->is_made && step->heard;
}

/// Goes down the chain of `else` until some node has a step. Returns false at the chain's end.
static bool step_in_choice(RlWalk *walk, const RlChoice *choice) {
    for (;;) {
        const RlAlternative *next = &walk->plan->alternatives[choice->first + walk->alternative];
        while (walk->candidates)
            if (ask_candidate(walk, take_candidate(walk, next - 1)))
                return true;
        if (walk->is_made || walk->alternative == choice->count)
            return false;
        walk->alternative++;
        if (holds_now(walk, &next->condition))
            walk->candidates = (uint32_t)rl_set_below(next->count);
    }
}

static bool step_in_slot(RlWalk *walk, const RlSlot *slot) {
    while (walk->to_ask) {
        const uint32_t node = rl_lowest(walk->to_ask);
        walk->to_ask &= walk->to_ask - 1;
        if (slot->flows & ~walk->holds[node]) {
            walk->step = decoding_step(walk, RL_STEP_DECODE, node, slot->flows);
            return true;
        }
    }
    for (; !walk->all_hold && walk->choice < slot->choice_count; walk->choice++) {
        if (step_in_choice(walk, &slot->choices[walk->choice]))
            return true;
        walk->alternative = 0;
        walk->is_made = false;
    }
    return false;
}

/// Starts on the next slot or, after the last, on the deliveries.
static void open_slot(RlWalk *walk) {
    const RlPlan *plan = walk->plan;
    RlRecord *record = &walk->record;
    walk->choice = 0;
    if (record->slot_count < plan->slot_count) {
        record->slots[record->slot_count] = (RlSlotRecord){.start = record->symbols};
        const RlSlot *slot = &plan->slots[record->slot_count];
        const bool is_idle = !(slot->flows & ~walk->absent->idle);
        walk->to_ask = is_idle ? 0 : slot->unless_decoded & ~walk->absent->down;
        walk->all_hold = is_idle || (walk->to_ask && walk->to_ask == slot->unless_decoded);
        return;
    }
    RL_FOR_EACH (flow, rl_set_below(plan->flow_count) & ~walk->absent->idle)
        walk->to_ask |= 1U << plan->flows[flow].to & ~walk->absent->down;
    walk->to_ask |= 1U << plan->network.coordinator;
}

static void close_slot(RlWalk *walk) {
    RlRecord *record = &walk->record;
    const RlSlotRecord *slot = &record->slots[record->slot_count];
    const RlTransmission *first = rl_slot_first(walk->plan, record->slot_count);
    if (walk->all_hold)
        record->cancelled |= (RlSlotSet)1 << record->slot_count;
    else if (slot->count > 0)
        record->symbols +=
            rl_air_symbols(&walk->plan->transmissions[slot->sent->transmission], slot->sent->bits);
    else
        record->symbols += rl_air_symbols(first, first->bits);
    record->slot_count++;
}

static void find_step(RlWalk *walk) {
    const RlPlan *plan = walk->plan;
    while (walk->record.slot_count < plan->slot_count) {
        if (step_in_slot(walk, &plan->slots[walk->record.slot_count]))
            return;
        close_slot(walk);
        open_slot(walk);
    }
    if (!walk->to_ask) {
        walk->step.kind = RL_STEP_NONE;
        return;
    }
    const RlNodeSet others = walk->to_ask & ~(1U << plan->network.coordinator);
    const uint32_t node = rl_lowest(others ? others : walk->to_ask);
    walk->to_ask &= ~(1U << node);
    walk->step = decoding_step(walk, RL_STEP_DELIVER, node, plan->receives[node]);
}

void rl_walk_start(RlWalk *walk, const RlPlan *plan, RlStrength *strength, void *context) {
    static const RlAbsences NOTHING = {0};
    rl_walk_start_without(walk, plan, &NOTHING, strength, context);
}

void rl_walk_start_without(RlWalk *walk, const RlPlan *plan, const RlAbsences *absent,
                           RlStrength *strength, void *context) {
    memset(walk, 0, offsetof(RlWalk, record) + rl_record_size(0));
    walk->plan = plan;
    walk->strength = strength;
    walk->context = context;
    walk->absent = absent;
    memset(walk->holds, (int)absent->idle, sizeof walk->holds);
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        walk->holds[plan->flows[flow].from] |= (uint8_t)(1U << flow);
    open_slot(walk);
    find_step(walk);
}

void rl_record_answer(RlRecord *record, const RlPlan *plan, const RlStep *step,
                      const RlAnswer *answer) {
    record->decoded &= ~(1U << step->node);
    record->decoded |= (RlNodeSet)answer->has_decoded_all << step->node;
    if (plan->receives[step->node])
        record->iterations += answer->iterations;
    RL_FOR_EACH (flow, step->kind == RL_STEP_DELIVER ? step->flows : 0)
        record->flows[flow] = answer->flows[flow];
}

/// Whether a step that succeeds shows that its node has each of the flows.
static bool proves_flows(const RlPlan *plan, const RlStep *step) {
    const RlTransmission *transmission = &plan->transmissions[step->transmission];
    return (!step->as_sum || rl_set_size(step->flows) == 1) &&
           (step->kind != RL_STEP_SEND || !(transmission->heard || transmission->forwards_always));
}

void rl_walk_advance(RlWalk *walk, const RlAnswer *answer) {
    const RlStep *step = &walk->step;
    rl_record_answer(&walk->record, walk->plan, step, answer);
    if (answer->succeeded && !answer->is_by_rule && proves_flows(walk->plan, step))
        walk->holds[step->node] |= (uint8_t)step->flows;
    walk->all_hold &= answer->succeeded;
    if (step->kind == RL_STEP_SEND && answer->succeeded) {
        RlSlotRecord *slot = &walk->record.slots[step->slot];
        slot->sent[slot->count++] = (RlSent){step->transmission, answer->bits, answer->claim};
        walk->is_made = true;
    }
    find_step(walk);
}
