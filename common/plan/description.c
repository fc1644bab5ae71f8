#include "plan/description.h"

#include "base/exact_math.h"
#include "plan/operation.h"

void rl_describe_content(char *text, size_t size, const RlPlan *plan,
                         const RlTransmission *transmission) {
    rl_text_append(text, size, "%s", transmission->operation->name);
    for (const char *const *key = RL_NAMES("layer", "rv"); *key; key++)
        if (json_object_get(transmission->resolved, *key))
            rl_text_append(text, size, " %s %d", *key,
                           (int)json_integer_value(json_object_get(transmission->resolved, *key)));
    if (plan->names_flows)
        rl_text_append(text, size, " of %s", rl_sum_text(plan, transmission->flows).text);
    RL_FOR_EACH (slot, transmission->heard)
        rl_text_append(text, size, slot == rl_lowest(transmission->heard) ? " from slot %u" : "+%u",
                       slot);
    const double *stretch = transmission->stretch;
    if (stretch[1] - stretch[0] < 1 && plan->code)
        rl_text_append(text, size, ", bits %u-%u", transmission->first_bit,
                       transmission->first_bit + transmission->bits - 1);
    else if (stretch[1] - stretch[0] < 1)
        rl_text_append(text, size, ", %.3g-%.3g%%", 100 * stretch[0], 100 * stretch[1]);
}

static void add_clause(char *text, size_t size, const char *start) {
    rl_text_append(text, size, "%s%s", text[0] ? "; " : "", start);
}

static double decibels(double ratio) {
    return round(1e6 * rl_to_db(ratio)) / 1e6 + 0.0;
}

static void describe_link_condition(char *text, size_t size, const RlNetwork *network,
                                    const RlLinkCondition *condition) {
    add_clause(text, size, "if ");
    rl_text_append(text, size, "%s-%s is", network->nodes[condition->link->from].name,
                   network->nodes[condition->link->to].name);
    if (condition->min > 0)
        rl_text_append(text, size, " at least %g dB", decibels(condition->min));
    if (!isinf(condition->max))
        rl_text_append(text, size, "%s below %g dB", condition->min > 0 ? " and" : "",
                       decibels(condition->max));
}

void rl_describe_conditions(char *text, size_t size, const RlPlan *plan,
                            const RlAlternative *alternative) {
    const RlTransmission *first = &plan->transmissions[alternative->first];
    if (alternative->condition.link)
        describe_link_condition(text, size, &plan->network, &alternative->condition);
    if (alternative->count > 1) {
        add_clause(text, size, "picked by ");
        rl_text_append(text, size, "%s", rl_pick_names[alternative->pick]);
    }
    if (first->is_relayed && !first->heard && !first->forwards_always)
        add_clause(text, size, "if it has decoded");
}

void rl_describe_cancellation(char *text, size_t size, const RlPlan *plan, const RlSlot *slot) {
    if (!slot->unless_decoded)
        return;
    add_clause(text, size, "unless ");
    RL_FOR_EACH (node, slot->unless_decoded)
        rl_text_append(text, size, "%s%s", node == rl_lowest(slot->unless_decoded) ? "" : " and ",
                       plan->network.nodes[node].name);
    rl_text_append(text, size, " %s decoded",
                   rl_set_size(slot->unless_decoded) > 1 ? "have" : "has");
}
