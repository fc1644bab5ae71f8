#include "code/tanner.h"

#include "base/float_bits.h"
#include "base/memory.h"

static RlTannerSide side_create(uint32_t *start, uint32_t nodes, uint32_t z) {
    const RlTannerSide side = {start, RL_NEW(uint32_t, start[nodes]),
                               RL_NEW(RlEdgeEnd, start[nodes]), RL_NEW(RlVisit, (size_t)nodes * z)};
    for (size_t at = 0; at < (size_t)nodes * z; at++)
        side.visits[at].rank = UINT64_MAX;
    for (uint32_t node = 0; node < nodes; node++) {
        for (uint32_t socket = start[node]; socket < start[node + 1]; socket++) {
            side.owner[socket] = node;
            side.sockets[socket].mate = RL_NO_SOCKET;
        }
    }
    return side;
}

static void side_release(RlTannerSide *side) {
    free(side->start);
    free(side->owner);
    free(side->sockets);
    free(side->visits);
}

RlTanner rl_tanner_create(uint32_t z, uint32_t *row_start, uint32_t rows, uint32_t *column_start,
                          uint32_t columns) {
    enum { CACHED_EDGES = 1 << 14 };
    return (RlTanner){.z = z,
                      .prefetches = z == 1 && row_start[rows] > CACHED_EDGES,
                      .rows = side_create(row_start, rows, z),
                      .columns = side_create(column_start, columns, z),
                      .checks = RL_NEW(RlReached, (size_t)rows * z + 1),
                      .bits = RL_NEW(RlReached, (size_t)columns * z + 1)};
}

void rl_tanner_release(RlTanner *graph) {
    side_release(&graph->rows);
    side_release(&graph->columns);
    free(graph->checks);
    free(graph->bits);
}

void rl_tanner_join(RlTanner *graph, uint32_t column_socket, uint32_t row_socket, uint32_t lane) {
    graph->columns.sockets[column_socket] =
        (RlEdgeEnd){row_socket, graph->rows.owner[row_socket], lane};
    graph->rows.sockets[row_socket] =
        (RlEdgeEnd){column_socket, graph->columns.owner[column_socket], lane ? graph->z - lane : 0};
}

void rl_tanner_cut(RlTanner *graph, uint32_t column_socket) {
    RlEdgeEnd *socket = &graph->columns.sockets[column_socket];
    graph->rows.sockets[socket->mate].mate = RL_NO_SOCKET;
    socket->mate = RL_NO_SOCKET;
}

/// What a search has reached on one side, of which `done` have had their edges followed.
typedef struct {
    RlTannerSide *side;
    RlReached *list;
    uint32_t count, done;
} Frontier;

static uint64_t first_rank(const RlTanner *graph) {
    return (uint64_t)~graph->searches << 32;
}

/// Returns whether the search is new there. It has no branch, since that cannot be predicted.
static inline bool arrive(RlVisit *visit, RlVisit arrival) {
    const RlVisit before = *visit;
    const uint32_t kept = rl_float_bits(before.paths) & -(uint32_t)(before.rank <= arrival.rank);
    const uint32_t added = rl_float_bits(arrival.paths) & -(uint32_t)(arrival.rank <= before.rank);
    visit->rank = RL_MIN(before.rank, arrival.rank);
    visit->paths = rl_float_from_bits(kept) + rl_float_from_bits(added);
    return before.rank > (arrival.rank | UINT32_MAX);
}

static void begin(const RlTanner *graph, Frontier *frontier, RlReached root) {
    frontier->side->visits[(size_t)root.node * graph->z + root.lane] =
        (RlVisit){first_rank(graph), 1};
    frontier->list[frontier->count++] = root;
}

/// For z = 1: asks for the memory that following `steps` edges will need, in two passes whose loads
/// do not wait for each other.
static void prefetch(const Frontier *from, const Frontier *to, uint64_t steps) {
    const RlTannerSide near = *from->side;
    const RlTannerSide far = *to->side;
    const RlReached *end = from->list + from->done;
    for (uint64_t edges = 0; end < from->list + from->count && edges < steps; end++) {
        const uint32_t *start = near.start + end->node;
        __builtin_prefetch(near.sockets + start[0]);
        __builtin_prefetch(&near.sockets[start[1] - 1].shift);
        edges += start[1] - start[0];
    }
    for (const RlReached *here = from->list + from->done; here < end; here++) {
        for (uint32_t s = near.start[here->node]; s < near.start[here->node + 1]; s++) {
            __builtin_prefetch(far.visits + near.sockets[s].node, 1);
            __builtin_prefetch(far.start + near.sockets[s].node);
        }
    }
}

/// Follows the edges of the nodes that wait on one side, until `graph->steps` reaches `limit`.
static void advance(RlTanner *graph, Frontier *from, Frontier *to, uint64_t limit) {
    const uint32_t z = graph->z;
    const RlTannerSide near = *from->side;
    RlVisit *visits = to->side->visits;
    RlReached *next = to->list + to->count;
    const bool from_bits = from->side == &graph->columns;
    uint64_t steps = graph->steps;
    if (graph->prefetches && steps < limit)
        prefetch(from, to, limit - steps);
    for (; from->done < from->count && steps < limit; from->done++) {
        const RlReached here = from->list[from->done];
        const uint32_t degree = near.start[here.node + 1] - near.start[here.node];
        RlVisit arrival = near.visits[(size_t)here.node * z + here.lane];
        if (from_bits) {
            arrival.rank++;
            arrival.paths *= 4 / ((float)degree * (float)degree);
        }
        const uint32_t followed = (uint32_t)RL_MIN(degree, limit - steps);
        const RlEdgeEnd *socket = near.sockets + near.start[here.node];
        for (const RlEdgeEnd *end = socket + followed; socket < end; socket++) {
            if (socket->mate == RL_NO_SOCKET)
                continue;
            const uint32_t node = socket->node;
            const uint32_t shifted = here.lane + socket->shift;
            const uint32_t lane = RL_MIN(shifted, shifted - z);
            *next = (RlReached){node, lane};
            next += arrive(&visits[(size_t)node * z + lane], arrival);
        }
        steps += followed;
    }
    graph->steps = steps;
    to->count = (uint32_t)(next - to->list);
}

void rl_tanner_search(RlTanner *graph, uint32_t column_socket, RlReach reach) {
    const RlEdgeEnd *edge = &graph->columns.sockets[column_socket];
    Frontier checks = {.side = &graph->rows, .list = graph->checks};
    Frontier bits = {.side = &graph->columns, .list = graph->bits, .done = 1};
    graph->searches++;
    begin(graph, &bits, (RlReached){.node = graph->columns.owner[column_socket]});
    begin(graph, &checks, (RlReached){edge->node, edge->shift});
    const uint64_t start = graph->steps;
    for (uint32_t depth = 1; checks.done < checks.count; depth++) {
        const uint32_t steps = depth <= reach.sure_bits ? reach.most_steps : reach.steps;
        if (graph->steps >= start + steps)
            break;
        // In a last, partial level, half of the steps are kept for going on from its bits.
        advance(graph, &checks, &bits, (graph->steps + start + steps + 1) / 2);
        const bool whole = checks.done == checks.count;
        advance(graph, &bits, &checks, start + steps);
        if (!whole)
            break;
    }
    graph->check_count = checks.count;
}

RlNearness rl_tanner_nearness(const RlTanner *graph, uint32_t column_socket) {
    const RlEdgeEnd *edge = &graph->columns.sockets[column_socket];
    const size_t check = (size_t)edge->node * graph->z + edge->shift;
    const bool was_reached = graph->rows.visits[check].rank <= (first_rank(graph) | UINT32_MAX);
    return was_reached ? rl_tanner_found(graph, check) : RL_FAR;
}

RlNearness rl_tanner_cycles(RlTanner *graph, uint32_t column_socket, RlReach reach) {
    rl_tanner_search(graph, column_socket, reach);
    const uint32_t column = graph->columns.owner[column_socket];
    RlNearness cycles = RL_FAR;
    for (uint32_t s = graph->columns.start[column]; s < graph->columns.start[column + 1]; s++)
        if (s != column_socket && graph->columns.sockets[s].mate != RL_NO_SOCKET)
            rl_nearness_add(&cycles, rl_tanner_nearness(graph, s));
    return cycles;
}
