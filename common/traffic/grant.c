#include "traffic/grant.h"

uint64_t rl_grant_symbols(const RlPlan *plan, RlFlowSet flows) {
    uint64_t symbols = 0;
    for (uint32_t slot = 0; slot < plan->slot_count; slot++) {
        const RlTransmission *first = rl_slot_first(plan, slot);
        if (plan->slots[slot].flows & flows)
            symbols += rl_air_symbols(first, first->bits);
    }
    return symbols;
}
