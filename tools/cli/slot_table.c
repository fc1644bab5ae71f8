#include "cli/slot_table.h"

#include <string.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "plan/operation.h"

enum { SLOT, SENDER, CONTENT, BITS, LISTENERS, WHEN, COLUMNS };
enum { CELL_BYTES = RL_MAX_NODES * (RL_MAX_NAME_BYTES + 8) + 512 };

typedef struct {
    char cells[COLUMNS][CELL_BYTES];
} Row;

#define APPEND(row, column, ...) rl_text_append((row)->cells[column], CELL_BYTES, __VA_ARGS__)

/// Starts a further clause of the column "when".
static void add_clause(Row *row, const char *text) {
    APPEND(row, WHEN, "%s%s", row->cells[WHEN][0] ? "; " : "", text);
}

static void append_nodes(Row *row, int column, const RlNetwork *network, RlNodeSet nodes,
                         const char *separator) {
    RL_FOR_EACH (node, nodes)
        APPEND(row, column, "%s%s", node == rl_lowest(nodes) ? "" : separator,
               network->nodes[node].name);
}

static void describe_content(Row *row, const RlPlan *plan, const RlTransmission *transmission) {
    APPEND(row, CONTENT, "%s", transmission->operation->name);
    for (const char *const *key = RL_NAMES("layer", "rv"); *key; key++)
        if (json_object_get(transmission->resolved, *key))
            APPEND(row, CONTENT, " %s %d", *key,
                   (int)json_integer_value(json_object_get(transmission->resolved, *key)));
    if (plan->names_flows)
        APPEND(row, CONTENT, " of %s", rl_sum_text(plan, transmission->flows).text);
    RL_FOR_EACH (slot, transmission->heard)
        APPEND(row, CONTENT, slot == rl_lowest(transmission->heard) ? " from slot %u" : "+%u",
               slot);
    if (transmission->stretch[1] - transmission->stretch[0] < 1)
        APPEND(row, CONTENT, ", bits %u-%u", transmission->first_bit,
               transmission->first_bit + transmission->bits - 1);
}

static void describe_condition(Row *row, const RlNetwork *network,
                               const RlLinkCondition *condition) {
    if (!condition->link)
        return;
    add_clause(row, "if ");
    APPEND(row, WHEN, "%s-%s is", network->nodes[condition->link->from].name,
           network->nodes[condition->link->to].name);
    if (condition->min > 0)
        APPEND(row, WHEN, " at least %g dB", round(1e6 * rl_to_db(condition->min)) / 1e6 + 0.0);
    if (!isinf(condition->max))
        APPEND(row, WHEN, "%s below %g dB", condition->min > 0 ? " and" : "",
               round(1e6 * rl_to_db(condition->max)) / 1e6 + 0.0);
}

static void describe_alternative(Row *row, const RlPlan *plan, const RlAlternative *alternative) {
    const RlTransmission *first = &plan->transmissions[alternative->first];
    RlNodeSet listeners = 0;
    RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
        APPEND(row, SENDER, "%s%s", candidate == first ? "" : " or ",
               plan->network.nodes[candidate->sender].name);
        for (uint32_t node = 0; node < plan->network.node_count; node++)
            listeners |= (RlNodeSet)rl_listens_to(plan, candidate, node) << node;
    }
    describe_content(row, plan, first);
    APPEND(row, BITS, "%u", first->bits);
    append_nodes(row, LISTENERS, &plan->network, listeners, ", ");
    if (!listeners)
        APPEND(row, LISTENERS, "nobody");
    describe_condition(row, &plan->network, &alternative->condition);
    if (alternative->count > 1) {
        add_clause(row, "picked by ");
        APPEND(row, WHEN, "%s", rl_pick_names[alternative->pick]);
    }
    if (first->is_relayed && !first->heard && !first->forwards_always)
        add_clause(row, "if it has decoded");
}

/// Writes the rows of the slot's alternatives.
static void describe_slot(Row *rows, const RlPlan *plan, uint32_t index) {
    const RlSlot *slot = &plan->slots[index];
    Row *first = &rows[slot->choices[0].first];
    APPEND(first, SLOT, "%u", index);
    if (slot->unless_decoded) {
        add_clause(first, "unless ");
        append_nodes(first, WHEN, &plan->network, slot->unless_decoded, " and ");
        APPEND(first, WHEN,
               rl_set_size(slot->unless_decoded) > 1 ? " have decoded" : " has decoded");
    }
    for (const RlChoice *choice = slot->choices; choice < slot->choices + slot->choice_count;
         choice++) {
        for (uint32_t i = choice->first; i < choice->first + choice->count; i++) {
            if (i > choice->first || choice > slot->choices)
                add_clause(&rows[i], i > choice->first ? "otherwise" : "at the same time");
            describe_alternative(&rows[i], plan, &plan->alternatives[i]);
        }
    }
}

void rl_print_slots(const RlPlan *plan) {
    const size_t count = plan->alternative_count + 1;
    Row *rows = RL_NEW(Row, count);
    rows[0] = (Row){{"slot", "from", "sends", "bits", "heard by", "when"}};
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        describe_slot(rows + 1, plan, slot);
    int widths[COLUMNS] = {0};
    for (const Row *row = rows; row < rows + count; row++)
        for (int column = 0; column < COLUMNS; column++)
            widths[column] = RL_MAX(widths[column], (int)strlen(row->cells[column]));
    putchar('\n');
    for (const Row *row = rows; row < rows + count; row++)
        printf("%*s  %-*s  %-*s  %*s  %-*s  %s\n", widths[SLOT], row->cells[SLOT], widths[SENDER],
               row->cells[SENDER], widths[CONTENT], row->cells[CONTENT], widths[BITS],
               row->cells[BITS], widths[LISTENERS], row->cells[LISTENERS],
               row->cells[WHEN][0] ? row->cells[WHEN] : "always");
    free(rows);
}
