/// Lifts in two steps at once: each entry of the base matrix becomes `copies` by `copies` blocks,
/// and each block a circulant. Circulants alone would leave words of low weight, because they
/// commute: (3 3 3) would have a minimum distance of 6.
#include "code/lifting.h"

#include <string.h>

#include "base/memory.h"
#include "code/girth.h"
#include "code/growth.h"
#include "code/rank_repair.h"

typedef struct {
    const RlProtograph *base;
    uint32_t lift;
    RlUnknowns unknowns;
    int8_t *changes; ///< from the rank repair
    RlDraws draws;
    RlError *error;
} Lifter;

/// Whether circulants of size z leave the graph enough freedom, and the rank repair changes little
/// of it.
static bool suits_circulant_size(const Lifter *lifter, uint32_t z) {
    enum { FEWEST_BLOCK_ROWS = 12, EDGES_FOR_EACH_CHANGED = 200 };
    const RlProtograph *base = lifter->base;
    const uint32_t copies = lifter->lift / z;
    const uint32_t largest = rl_protograph_largest_entry(base);
    size_t blocks = 0;
    size_t changed = 0;
    for (size_t entry = 0; entry < (size_t)base->rows * base->columns; entry++) {
        blocks += (size_t)base->edges[entry] * copies;
        changed += lifter->changes[entry] != 0;
    }
    return base->rows * copies >= FEWEST_BLOCK_ROWS && (largest == 1 || copies >= 2 * largest) &&
           (changed == 0 || (copies > 1 && changed * EDGES_FOR_EACH_CHANGED <= blocks));
}

/// The suitable size that fills the decoder's vectors best, and of those the largest; or 1.
static uint32_t choose_z(const Lifter *lifter) {
    enum { SMALLEST = 12, LARGEST = 512, VECTOR = 32 };
    uint32_t best = 1;
    for (uint32_t z = SMALLEST; z <= LARGEST; z++)
        if (lifter->lift % z == 0 && suits_circulant_size(lifter, z) &&
            z * rl_round_up(best, VECTOR) >= best * rl_round_up(z, VECTOR))
            best = z;
    return best;
}

/// Each entry of the base matrix is a pool.
static RlGraphPlan plan_blocks(const Lifter *lifter, uint32_t z) {
    const RlProtograph *base = lifter->base;
    const uint32_t copies = lifter->lift / z;
    RlGraphPlan plan = {
        .z = z, .block_rows = base->rows * copies, .block_columns = base->columns * copies};
    for (uint32_t entry = 0, pool = 0; entry < base->rows * base->columns; entry++) {
        const uint32_t blocks =
            (uint32_t)((int)(base->edges[entry] * copies) + lifter->changes[entry]);
        // Pools start at different copies, so that their changes fall on different nodes.
        for (uint32_t copy = pool; copy < pool + blocks; copy++)
            rl_plan_add(&plan, entry / base->columns * copies + copy % copies,
                        entry % base->columns * copies + copy % copies, pool);
        pool += blocks > 0;
    }
    return plan;
}

/// The rank deficiency of the unknown sets, up to a factor; `worst` gets the set with the most.
/// x^z - 1 has the same prime factors as x^odd - 1, so the smaller matrix is singular just if the
/// whole one is.
static uint32_t rank_deficiency(const Lifter *lifter, const RlGraphPlan *plan, const bool **worst) {
    const uint32_t odd = plan->z >> __builtin_ctz(plan->z);
    const size_t width = (size_t)lifter->lift / plan->z * odd;
    RlMatrix *matrix = rl_plan_matrix(plan, odd);
    bool *unknown = RL_NEW(bool, rl_matrix_columns(matrix));
    uint32_t deficiency = 0;
    for (size_t set = 0; set < lifter->unknowns.count; set++) {
        for (size_t column = 0; column < lifter->base->columns; column++)
            memset(unknown + column * width, lifter->unknowns.marks[set][column], width);
        uint32_t free_bits = 0;
        rl_solver_destroy(rl_solver_create(matrix, unknown, &free_bits, lifter->error));
        if (free_bits > deficiency)
            *worst = lifter->unknowns.marks[set];
        deficiency += free_bits;
    }
    free(unknown);
    rl_matrix_destroy(matrix);
    return deficiency;
}

/// Grows a few edges of the marked base columns anew, all from one pool, so that they can trade
/// rows.
static bool regrow_some_edges(Lifter *lifter, RlGraphPlan *plan, const bool *columns) {
    const uint32_t edges = 4U << rl_draw_below(&lifter->draws, 3);
    const uint32_t copies = lifter->lift / plan->z;
    uint32_t first = 0;
    do
        first = rl_draw_below(&lifter->draws, (uint32_t)plan->count);
    while (!columns[plan->edges[first].column / copies]);
    uint32_t end = first;
    while (first > 0 && plan->edges[first - 1].pool == plan->edges[end].pool)
        first--;
    while (end < plan->count && plan->edges[end].pool == plan->edges[first].pool)
        end++;
    for (uint32_t i = 0; i < edges; i++)
        plan->edges[first + rl_draw_below(&lifter->draws, end - first)].placed = false;
    return rl_plan_grow(plan, &lifter->draws);
}

/// A random square matrix is singular more often than not, so edges are grown anew, and each change
/// is kept if it does not lower the rank.
static bool make_solvable(Lifter *lifter, RlGraphPlan *plan) {
    const size_t size = plan->count * sizeof *plan->edges;
    const size_t tries = RL_MAX(200, RL_MIN(2000, (1 << 26) / (plan->count * plan->z)));
    RlGraphPlan trial = *plan;
    trial.edges = rl_allocate(size, 1);
    const bool *worst = lifter->unknowns.marks[0];
    uint32_t deficiency = rank_deficiency(lifter, plan, &worst);
    for (size_t i = 0; i < tries && deficiency > 0 && rl_ok(lifter->error); i++) {
        memcpy(trial.edges, plan->edges, size);
        const bool *trial_worst = worst;
        const uint32_t trial_deficiency = regrow_some_edges(lifter, &trial, worst)
                                              ? rank_deficiency(lifter, &trial, &trial_worst)
                                              : UINT32_MAX;
        if (trial_deficiency <= deficiency) {
            memcpy(plan->edges, trial.edges, size);
            deficiency = trial_deficiency;
            worst = trial_worst;
        }
    }
    free(trial.edges);
    return deficiency == 0 && rl_ok(lifter->error);
}

/// Growing a long code takes most of a minute, so what its encoder would refuse is refused first.
static bool may_be_encodable(const Lifter *lifter, const RlGraphPlan *plan) {
    if (plan->block_rows * plan->z <= RL_MAX_DENSE)
        return true;
    const uint32_t copies = lifter->lift / plan->z;
    RlMatrix *draft = rl_plan_draft(plan);
    bool *unknown = RL_NEW(bool, plan->block_columns);
    for (size_t set = 0; set < lifter->unknowns.count && rl_ok(lifter->error); set++) {
        for (uint32_t column = 0; column < plan->block_columns; column++)
            unknown[column] = lifter->unknowns.marks[set][column / copies];
        rl_solver_check_draft(draft, plan->z, unknown, false, lifter->error);
    }
    free(unknown);
    rl_matrix_destroy(draft);
    return rl_ok(lifter->error);
}

static RlMatrix *lift_with(Lifter *lifter, uint32_t z) {
    RlGraphPlan plan = plan_blocks(lifter, z);
    const RlMatrixSize size = {z, plan.block_rows, plan.block_columns, plan.count};
    const bool made = rl_growth_fits(size, lifter->error) && may_be_encodable(lifter, &plan) &&
                      rl_plan_grow(&plan, &lifter->draws) && make_solvable(lifter, &plan);
    RlMatrix *matrix = made ? rl_plan_matrix(&plan, z) : NULL;
    free(plan.edges);
    return matrix;
}

/// Falls back to z = 1 if circulants give no solvable matrix, or one with 4-cycles.
static RlMatrix *lift_matrix(Lifter *lifter) {
    const uint32_t z = choose_z(lifter);
    RlMatrix *matrix = lift_with(lifter, z);
    if (z == 1 || !rl_ok(lifter->error) || (matrix && rl_matrix_girth(matrix) != 4))
        return matrix;
    rl_matrix_destroy(matrix);
    return lift_with(lifter, 1);
}

bool rl_lift(const RlLifting *lifting, RlBlueprint *blueprint, RlPlace place, RlError *error) {
    const RlProtograph *base = lifting->base;
    bool *parity = RL_NEW(bool, base->columns);
    for (uint32_t column = 0; column < base->columns; column++) {
        parity[column] = !base->information[column];
        if (base->information[column])
            rl_columns_add(&blueprint->information, column * lifting->lift, lifting->lift);
        if (!base->punctured[column])
            rl_columns_add(&blueprint->sent, column * lifting->lift, lifting->lift);
    }
    RlError failure = {0};
    Lifter lifter = {.base = base,
                     .lift = lifting->lift,
                     .unknowns = {{parity, lifting->also_solvable}, lifting->also_solvable ? 2 : 1},
                     .draws = rl_draws_for(lifting->seed, "lifting"),
                     .error = &failure};
    lifter.changes = rl_base_repair_rank(base, lifter.unknowns);
    blueprint->matrix = lifter.changes ? lift_matrix(&lifter) : NULL;
    free(lifter.changes);
    free(parity);
    return blueprint->matrix ||
           RL_FAIL_AT(error, place, "%s",
                      rl_ok(&failure) ? "found no lifting in which the information columns "
                                        "determine the word; use a longer code, or another 'seed'"
                                      : failure.message);
}
