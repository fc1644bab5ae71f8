#include "code/rank_repair.h"

#include "base/memory.h"
#include "base/random.h"
#include "code/base_matrix.h"

typedef struct {
    RlProtograph repaired; ///< only its edges are its own
    const RlProtograph *base;
    RlUnknowns unknowns;
    uint32_t *entries; ///< those that may change: edges of unknown columns, heavy columns first
    uint32_t count;
    uint32_t deficiency; ///< how far the ranks fall short
} Repair;

/// A bit with more checks than this can spare one. Any other gets one more.
enum { LIGHT_COLUMN = 3 };

static uint32_t rank_deficiency(const Repair *repair) {
    uint32_t deficiency = 0;
    for (size_t set = 0; set < repair->unknowns.count; set++)
        deficiency +=
            repair->base->rows - rl_base_rank(&repair->repaired, repair->unknowns.marks[set]);
    return deficiency;
}

static bool can_lose_edge(const RlProtograph *base, uint32_t entry) {
    return rl_protograph_column_degree(base, entry % base->columns) > LIGHT_COLUMN;
}

static void list_entries(Repair *repair, bool removing) {
    const RlProtograph *base = repair->base;
    for (uint32_t entry = base->rows * base->columns; entry-- > 0;) {
        bool unknown = false;
        for (size_t set = 0; set < repair->unknowns.count; set++)
            unknown |= repair->unknowns.marks[set][entry % base->columns];
        if (unknown && base->edges[entry] > 0 && can_lose_edge(base, entry) == removing)
            repair->entries[repair->count++] = entry;
    }
}

/// Changes an entry by one, or changes it back, if that leaves a deficiency of at most `allowed`.
static void try_change(Repair *repair, uint32_t entry, uint32_t allowed) {
    const uint8_t typed = repair->base->edges[entry];
    const uint8_t before = repair->repaired.edges[entry];
    const int changed = can_lose_edge(repair->base, entry) ? typed - 1 : typed + 1;
    repair->repaired.edges[entry] = before == typed ? (uint8_t)changed : typed;
    const uint32_t deficiency = rank_deficiency(repair);
    if (deficiency <= allowed)
        repair->deficiency = deficiency;
    else
        repair->repaired.edges[entry] = before;
}

static void search(Repair *repair) {
    enum { RANDOM_CHANGES = 4096 };
    for (uint32_t i = 0; i < repair->count && repair->deficiency > 0; i++)
        try_change(repair, repair->entries[i], repair->deficiency - 1);
    // Some deficiencies go away only with several changes at once.
    RlDraws draws = rl_draws_for(0, "mending");
    for (uint32_t i = 0; i < RANDOM_CHANGES && repair->deficiency > 0; i++)
        try_change(repair, repair->entries[rl_draw_below(&draws, repair->count)],
                   repair->deficiency);
    for (uint32_t i = 0; i < repair->count; i++)
        if (repair->repaired.edges[repair->entries[i]] != repair->base->edges[repair->entries[i]])
            try_change(repair, repair->entries[i], 0);
}

int8_t *rl_base_repair_rank(const RlProtograph *base, RlUnknowns unknowns) {
    const size_t size = (size_t)base->rows * base->columns;
    Repair repair = {
        .repaired = *base, .base = base, .unknowns = unknowns, .entries = RL_NEW(uint32_t, size)};
    repair.repaired.edges = rl_duplicate(base->edges, size, 1);
    repair.deficiency = rank_deficiency(&repair);
    list_entries(&repair, true);
    list_entries(&repair, false);
    search(&repair);
    int8_t *changes = repair.deficiency == 0 ? RL_NEW(int8_t, size) : NULL;
    for (size_t entry = 0; changes && entry < size; entry++)
        changes[entry] = (int8_t)(repair.repaired.edges[entry] - base->edges[entry]);
    free(repair.repaired.edges);
    free(repair.entries);
    return changes;
}
