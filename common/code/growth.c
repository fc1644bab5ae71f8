#include "code/growth.h"

#include "base/memory.h"
#include "base/memory_limit.h"
#include "code/pools.h"

/// Values of RlNearness.bits.
enum { PARALLEL = 0, FOUR_CYCLE = 1, SIX_CYCLE = 2 };

/// Effort is counted in steps along edges, of which a core takes about 10^8 in a second.
enum {
    USUAL_STEPS = 1 << 23,  ///< for all searches together, unless the graph is large
    MOST_STEPS = 1 << 29,   ///< for all searches together, however large it is
    REPAIR_STEPS = 1 << 23, ///< for getting rid of 6-cycles; shorter ones get more
    TRIALS = 4,             ///< shifts that are tried out for each circulant
};

typedef struct {
    RlPools pools;
    RlDraws *draws;
    RlReach reach;
    uint64_t repair_steps;                ///< spent so far
    uint64_t repair_limit[SIX_CYCLE + 1]; ///< beyond which each length of cycle stays
    /// For the current column: how near each check is to those that lane 0 has already.
    RlNearness *nearness;
    uint32_t *near; ///< the checks that are not far
    uint32_t near_count;
    uint32_t *row_marks; ///< equal to `columns_searched` for the current column's block rows
    uint32_t columns_searched;
} Growth;

typedef struct {
    uint32_t row_socket, lane;
    RlNearness nearness;
} Choice;

void rl_plan_add(RlGraphPlan *plan, uint32_t row, uint32_t column, uint32_t pool) {
    *RL_APPEND(plan->edges, plan->count) = (RlPlannedEdge){row, column, 0, pool, false};
}

void rl_plan_fix(RlGraphPlan *plan, uint32_t row, uint32_t column, uint32_t shift) {
    *RL_APPEND(plan->edges, plan->count) = (RlPlannedEdge){row, column, shift, RL_FIXED_EDGE, true};
}

RlMatrix *rl_plan_matrix(const RlGraphPlan *plan, uint32_t z) {
    RlMatrixBuilder builder = {
        .z = z, .block_rows = plan->block_rows, .block_columns = plan->block_columns};
    for (size_t at = 0; at < plan->count; at++) {
        const RlPlannedEdge *edge = &plan->edges[at];
        if (edge->placed)
            rl_builder_add(&builder, edge->row, edge->column, edge->shift);
    }
    return rl_builder_finish(&builder);
}

RlMatrix *rl_plan_draft(const RlGraphPlan *plan) {
    RlDraws draws = rl_draws_for(0, "draft");
    uint32_t *rows = RL_NEW(uint32_t, plan->count);
    RlMatrixBuilder builder = {
        .z = 1, .block_rows = plan->block_rows, .block_columns = plan->block_columns};
    for (size_t first = 0, end = 0; first < plan->count; first = end) {
        const uint32_t pool = plan->edges[first].pool;
        for (; end < plan->count && plan->edges[end].pool == pool; end++)
            rows[end] = plan->edges[end].row;
        if (pool != RL_FIXED_EDGE)
            rl_draw_shuffle(&draws, rows + first, (uint32_t)(end - first));
    }
    for (size_t at = 0; at < plan->count; at++)
        rl_builder_add(&builder, rows[at], plan->edges[at].column, 0);
    free(rows);
    return rl_builder_finish(&builder);
}

static bool is_joined(const Growth *growth, uint32_t socket) {
    return growth->pools.graph.columns.sockets[socket].mate != RL_NO_SOCKET;
}

static void search_from_edge(Growth *growth, uint32_t socket) {
    RlTanner *graph = &growth->pools.graph;
    growth->row_marks[graph->columns.sockets[socket].node] = growth->columns_searched;
    rl_tanner_search(graph, socket, growth->reach);
    for (uint32_t i = 0; graph->prefetches && i < graph->check_count; i++)
        __builtin_prefetch(growth->nearness + graph->checks[i].node, 1);
    uint32_t near_count = growth->near_count;
    for (uint32_t i = 0; i < graph->check_count; i++) {
        const uint32_t check = graph->checks[i].node * graph->z + graph->checks[i].lane;
        growth->near[near_count] = check;
        near_count += growth->nearness[check].bits == RL_FAR.bits;
        rl_nearness_add(&growth->nearness[check], rl_tanner_found(graph, check));
    }
    growth->near_count = near_count;
}

static void search_from_column(Growth *growth, uint32_t column) {
    const uint32_t *start = growth->pools.graph.columns.start;
    while (growth->near_count > 0)
        growth->nearness[growth->near[--growth->near_count]] = RL_FAR;
    growth->columns_searched++;
    for (uint32_t socket = start[column]; socket < start[column + 1]; socket++)
        if (is_joined(growth, socket))
            search_from_edge(growth, socket);
}

/// Some row sockets, and how many of their checks to look at.
typedef struct {
    const uint32_t *sockets;
    uint32_t count, checks;
} Sample;

/// Finds the `wanted` farthest checks, best first, and returns how many there are that would make
/// no parallel edge.
static uint32_t find_farthest(Growth *growth, Sample sample, Choice *best, uint32_t wanted) {
    RlTanner *graph = &growth->pools.graph;
    const uint32_t z = graph->z;
    const uint32_t first = sample.count > 0 ? rl_draw_below(growth->draws, sample.count) : 0;
    uint32_t found = 0;
    for (uint32_t i = 0; i < sample.count && (found == 0 || i * z < sample.checks); i++) {
        const uint32_t socket = sample.sockets[(first + i) % sample.count];
        const uint32_t row = graph->rows.owner[socket];
        graph->steps += z;
        if (growth->row_marks[row] == growth->columns_searched)
            continue;
        const uint32_t turn = z > 1 ? rl_draw_below(growth->draws, z) : 0;
        for (uint32_t step = 0; step < z; step++) {
            const uint32_t lane = (turn + step) % z;
            const RlNearness nearness = growth->nearness[row * z + lane];
            if (found == wanted && !rl_is_nearer(best[found - 1].nearness, nearness))
                continue;
            uint32_t rank = found < wanted ? found++ : found - 1;
            for (; rank > 0 && rl_is_nearer(best[rank - 1].nearness, nearness); rank--)
                best[rank] = best[rank - 1];
            best[rank] = (Choice){socket, lane, nearness};
            if (found == wanted && best[found - 1].nearness.bits == RL_FAR.bits)
                return found;
        }
    }
    return found;
}

/// The best open socket for an edge of the current column, or none, with nearness PARALLEL.
static Choice choose_open(Growth *growth, uint32_t socket) {
    RlPools *pools = &growth->pools;
    const uint32_t pool = pools->pool[socket];
    Choice choices[TRIALS] = {{.row_socket = RL_NO_SOCKET}};
    const Sample open = {pools->members + pools->start[pool], pools->open[pool],
                         growth->reach.steps};
    const uint32_t count = find_farthest(growth, open, choices, pools->graph.z > 1 ? TRIALS : 1);
    // The search cannot see cycles that pass through the new circulant twice. They have 8 edges or
    // more, so they matter only among choices that close no shorter ones.
    Choice best = choices[0];
    for (uint32_t i = 0; count > 1 && i < count && choices[i].nearness.bits > SIX_CYCLE; i++) {
        rl_tanner_join(&pools->graph, socket, choices[i].row_socket, choices[i].lane);
        choices[i].nearness = rl_tanner_cycles(&pools->graph, socket, growth->reach);
        rl_tanner_cut(&pools->graph, socket);
        if (i == 0 || rl_is_nearer(best.nearness, choices[i].nearness))
            best = choices[i];
    }
    return best;
}

/// Whether a short cycle is worth more work, after `moves` other edges have been moved already.
static bool is_worth_repair(const Growth *growth, RlNearness cycle, uint32_t moves) {
    static const uint32_t MOVES[] = {[PARALLEL] = 4096, [FOUR_CYCLE] = 256, [SIX_CYCLE] = 8};
    return cycle.bits <= SIX_CYCLE && moves < MOVES[cycle.bits] &&
           growth->repair_steps < growth->repair_limit[cycle.bits];
}

/// Joins an edge of the current column. If every open socket closes a short cycle, it takes a
/// better one from another edge, and returns that edge; otherwise RL_NO_SOCKET.
static uint32_t join_or_displace(Growth *growth, uint32_t socket, uint32_t moves) {
    RlPools *pools = &growth->pools;
    const uint32_t pool = pools->pool[socket];
    const uint32_t first_taken = pools->start[pool] + pools->open[pool];
    // The sample varies in size, or two edges would take the best socket from each other for ever.
    const Sample others = {pools->members + first_taken, pools->start[pool + 1] - first_taken,
                           growth->reach.steps >> moves % 16};
    Choice choice = choose_open(growth, socket);
    Choice taken;
    uint32_t displaced = RL_NO_SOCKET;
    if (is_worth_repair(growth, choice.nearness, moves) &&
        find_farthest(growth, others, &taken, 1) && taken.nearness.bits > choice.nearness.bits) {
        choice = taken;
        displaced = pools->graph.rows.sockets[taken.row_socket].mate;
        rl_pools_cut(pools, displaced);
    }
    if (choice.row_socket != RL_NO_SOCKET)
        rl_pools_join(pools, socket, choice.row_socket, choice.lane);
    return displaced;
}

/// Places an edge of the current column, and any that it displaces. Returns whether `nearness` is
/// still that of its column.
static bool place(Growth *growth, uint32_t socket) {
    const RlTanner *graph = &growth->pools.graph;
    uint32_t moves = 0;
    for (socket = join_or_displace(growth, socket, 0); socket != RL_NO_SOCKET;) {
        const uint64_t before = graph->steps;
        search_from_column(growth, graph->columns.owner[socket]);
        socket = join_or_displace(growth, socket, ++moves);
        growth->repair_steps += graph->steps - before;
    }
    return moves == 0;
}

static void grow_column(Growth *growth, uint32_t column) {
    const uint32_t *start = growth->pools.graph.columns.start;
    uint32_t previous = RL_NO_SOCKET; // the one edge that `nearness` lacks, if that is still valid
    for (uint32_t socket = start[column]; socket < start[column + 1]; socket++) {
        if (is_joined(growth, socket))
            continue;
        if (previous == RL_NO_SOCKET)
            search_from_column(growth, column);
        else if (is_joined(growth, previous))
            search_from_edge(growth, previous);
        previous = place(growth, socket) ? socket : RL_NO_SOCKET;
    }
}

/// Places anew each edge that lies on a short cycle, and returns how many did.
static uint32_t regrow_short_cycles(Growth *growth, uint32_t sockets) {
    RlTanner *graph = &growth->pools.graph;
    uint32_t on_cycles = 0;
    for (uint32_t socket = 0; socket < sockets; socket++) {
        if (growth->pools.pool[socket] == RL_FIXED_EDGE || !is_joined(growth, socket))
            continue;
        const uint64_t before = graph->steps;
        if (is_worth_repair(growth, rl_tanner_cycles(graph, socket, growth->reach), 0)) {
            on_cycles++;
            rl_pools_cut(&growth->pools, socket);
            search_from_column(growth, graph->columns.owner[socket]);
            growth->repair_steps += graph->steps - before;
            place(growth, socket);
        }
    }
    return on_cycles;
}

/// Early circulants were chosen before the later ones were known, so choosing them again often
/// removes short cycles.
static void remove_short_cycles(Growth *growth, uint32_t sockets) {
    enum { PASSES_WITHOUT_GAIN = 3 };
    growth->reach.steps = growth->pools.graph.z;
    uint32_t fewest = UINT32_MAX;
    for (uint32_t without_gain = 0; fewest > 0 && without_gain < PASSES_WITHOUT_GAIN;) {
        const uint32_t on_cycles = regrow_short_cycles(growth, sockets);
        without_gain = on_cycles < fewest ? 0 : without_gain + 1;
        fewest = RL_MIN(fewest, on_cycles);
    }
}

static RlReach choose_reach(uint32_t z, size_t edges) {
    enum { NARROWEST = 256, WIDEST = 1 << 14 };
    const size_t searches = edges * (z > 1 ? TRIALS + 1 : 1);
    const uint32_t most = (uint32_t)(MOST_STEPS / searches);
    const uint32_t usual = (uint32_t)RL_MIN(USUAL_STEPS / searches, WIDEST);
    return (RlReach){.steps = RL_MIN(RL_MAX(usual, NARROWEST), most),
                     .sure_bits = z > 1 ? SIX_CYCLE : FOUR_CYCLE,
                     .most_steps = most};
}

bool rl_growth_fits(RlMatrixSize size, RlError *error) {
    // An edge has two ends, their owners, and four entries in the pools.
    const size_t edge_bytes = sizeof(RlPlannedEdge) + 2 * sizeof(RlEdgeEnd) + 6 * sizeof(uint32_t);
    const size_t nodes = ((size_t)size.block_rows + size.block_columns) * size.z;
    return rl_memory_fits(size.blocks * edge_bytes + nodes * (sizeof(RlVisit) + sizeof(RlReached)),
                          "growing this code's graph", error);
}

bool rl_plan_grow(RlGraphPlan *plan, RlDraws *draws) {
    size_t movable = 0;
    size_t unplaced = 0;
    for (size_t e = 0; e < plan->count; e++) {
        movable += plan->edges[e].pool != RL_FIXED_EDGE;
        unplaced += !plan->edges[e].placed;
    }
    if (movable == 0 || unplaced == 0)
        return true;
    const size_t checks = (size_t)plan->block_rows * plan->z;
    const uint64_t repair = (uint64_t)REPAIR_STEPS * unplaced / movable;
    Growth growth = {.pools = rl_pools_create(plan, draws),
                     .draws = draws,
                     .reach = choose_reach(plan->z, movable),
                     .repair_limit = {MOST_STEPS, 4 * repair + REPAIR_STEPS / 16, repair},
                     .nearness = RL_NEW(RlNearness, checks),
                     .near = RL_NEW(uint32_t, checks + 1),
                     .row_marks = RL_NEW(uint32_t, plan->block_rows)};
    for (size_t check = 0; check < checks; check++)
        growth.nearness[check] = RL_FAR;
    for (uint32_t i = 0; i < plan->block_columns; i++)
        grow_column(&growth, growth.pools.order[i]);
    if (unplaced == movable && plan->z > 1)
        remove_short_cycles(&growth, (uint32_t)plan->count);
    const bool complete = rl_pools_save(&growth.pools, plan);
    rl_pools_release(&growth.pools);
    free(growth.nearness);
    free(growth.near);
    free(growth.row_marks);
    return complete;
}
