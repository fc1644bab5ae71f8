#include "cli/slot_table.h"

#include <string.h>

#include "base/memory.h"
#include "plan/description.h"

enum { SLOT, SENDER, CONTENT, BITS, LISTENERS, WHEN, COLUMNS };
enum { CELL_BYTES = RL_MAX_NODES * (RL_MAX_NAME_BYTES + 8) + 512 };

typedef struct {
    char cells[COLUMNS][CELL_BYTES];
} Row;

#define APPEND(row, column, ...) rl_text_append((row)->cells[column], CELL_BYTES, __VA_ARGS__)

static void describe_alternative(Row *row, const RlPlan *plan, const RlAlternative *alternative) {
    const RlTransmission *first = &plan->transmissions[alternative->first];
    RlNodeSet listeners = 0;
    RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
        APPEND(row, SENDER, "%s%s", candidate == first ? "" : " or ",
               plan->network.nodes[candidate->sender].name);
        for (uint32_t node = 0; node < plan->network.node_count; node++)
            listeners |= (RlNodeSet)rl_listens_to(plan, candidate, node) << node;
    }
    rl_describe_content(row->cells[CONTENT], CELL_BYTES, plan, first);
    APPEND(row, BITS, "%u", first->bits);
    RL_FOR_EACH (node, listeners)
        APPEND(row, LISTENERS, "%s%s", node == rl_lowest(listeners) ? "" : ", ",
               plan->network.nodes[node].name);
    if (!listeners)
        APPEND(row, LISTENERS, "nobody");
    rl_describe_conditions(row->cells[WHEN], CELL_BYTES, plan, alternative);
}

/// Writes the rows of the slot's alternatives.
static void describe_slot(Row *rows, const RlPlan *plan, uint32_t index) {
    const RlSlot *slot = &plan->slots[index];
    Row *first = &rows[slot->choices[0].first];
    APPEND(first, SLOT, "%u", index);
    rl_describe_cancellation(first->cells[WHEN], CELL_BYTES, plan, slot);
    for (const RlChoice *choice = slot->choices; choice < slot->choices + slot->choice_count;
         choice++) {
        for (uint32_t i = choice->first; i < choice->first + choice->count; i++) {
            if (i > choice->first || choice > slot->choices)
                APPEND(&rows[i], WHEN, i > choice->first ? "otherwise" : "at the same time");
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
