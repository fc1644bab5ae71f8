#include "plan/operations/compress/graphs.h"

#include "base/memory.h"
#include "base/union_find.h"
#include "code/degrees.h"

enum { MOST_TRIES = 20 };

/// A graph in the making. `row_of` rises.
typedef struct {
    uint32_t *row_of, *column_of; ///< for each edge
    uint32_t edges, columns;
    RlDraws *draws;
} Graph;

static Graph graph_create(size_t edges, uint32_t columns, RlDraws *draws) {
    return (Graph){RL_NEW(uint32_t, edges), RL_NEW(uint32_t, edges), (uint32_t)edges, columns,
                   draws};
}

/// Swaps an edge's column with that of a random edge from `first` on.
static void rewire(const Graph *graph, uint32_t edge, uint32_t first) {
    const uint32_t other = first + rl_draw_below(graph->draws, graph->edges - first);
    const uint32_t column = graph->column_of[edge];
    graph->column_of[edge] = graph->column_of[other];
    graph->column_of[other] = column;
}

/// Rewires the rows of degree 2, which have the edges from `first` up to `end`, so that they form
/// no cycle. Such a row repeats a belief undiminished, so round a cycle it would feed on itself.
static void open_cycles(const Graph *graph, uint32_t first, uint32_t end) {
    uint32_t *parent = RL_NEW(uint32_t, graph->columns);
    for (uint32_t column = 0; column < graph->columns; column++)
        parent[column] = column;
    for (uint32_t edge = first; edge + 1 < end; edge += 2) {
        const uint32_t cluster = rl_find_root(parent, graph->column_of[edge]);
        for (unsigned tries = 0;
             tries < MOST_TRIES && rl_find_root(parent, graph->column_of[edge + 1]) == cluster;
             tries++)
            rewire(graph, edge + 1, edge + 1);
        parent[cluster] = rl_find_root(parent, graph->column_of[edge + 1]);
    }
    free(parent);
}

/// Rewires each edge from `first` on that repeats another. Returns whether there were any.
static bool scatter_repeats(const Graph *graph, uint32_t first) {
    uint32_t *last_row = RL_NEW(uint32_t, graph->columns); // counted from 1
    bool found = false;
    for (uint32_t edge = first; edge < graph->edges; edge++) {
        const uint32_t column = graph->column_of[edge];
        if (last_row[column] == graph->row_of[edge] + 1) {
            rewire(graph, edge, first);
            found = true;
        }
        last_row[column] = graph->row_of[edge] + 1;
    }
    free(last_row);
    return found;
}

/// Leaves the edges before `first` as they are, and releases the graph. Repeats that remain, in a
/// graph too small to avoid them, cancel.
static RlMatrix *graph_finish(const Graph *graph, uint32_t first) {
    for (unsigned tries = 0; tries < MOST_TRIES && scatter_repeats(graph, first);)
        tries++;
    RlMatrixBuilder builder = {.z = 1, .block_columns = graph->columns};
    for (uint32_t edge = 0; edge < graph->edges; edge++)
        rl_builder_add(&builder, graph->row_of[edge], graph->column_of[edge], 0);
    free(graph->row_of);
    free(graph->column_of);
    return rl_builder_finish(&builder);
}

RlMatrix *rl_ldgm_draw(const RlLdgm *ldgm, uint32_t symbols, RlDraws *draws) {
    const RlDegreeSequence sums = rl_degree_sequence(&ldgm->lambda, symbols);
    const size_t edges = 2 * rl_sequence_edges(sums);
    const Graph graph = graph_create(edges, (uint32_t)((edges - 1) / ldgm->degree + 1), draws);
    for (uint32_t row = 0, edge = 0; row < 2 * symbols; row++) {
        for (uint32_t i = 0; i < sums.degrees[symbols - 1 - row / 2]; i++, edge++) {
            graph.row_of[edge] = row;
            graph.column_of[edge] = edge / ldgm->degree;
        }
    }
    free(sums.degrees);
    rl_draw_shuffle(draws, graph.column_of, graph.edges);
    return graph_finish(&graph, 0);
}

RlMatrix *rl_ldpc_draw(const RlLdpc *ldpc, uint32_t columns, RlDraws *draws) {
    const RlDegreeSequence bits = rl_degree_sequence(&ldpc->lambda, columns);
    const Graph graph = graph_create(rl_sequence_edges(bits), columns, draws);
    for (uint32_t column = 0, edge = 0; column < columns; column++)
        for (uint32_t i = 0; i < bits.degrees[column]; i++)
            graph.column_of[edge++] = column;
    free(bits.degrees);
    rl_draw_shuffle(draws, graph.column_of, graph.edges);

    // Each degree takes rows until it has its share of the edges. The last row may fall short.
    double due = 0;
    uint32_t row = 0, edge = 0, settled = 0;
    for (size_t i = 0; i < ldpc->rho.count; i++) {
        const RlDegreeShare *share = &ldpc->rho.shares[i];
        const uint32_t first = edge;
        due += share->share * graph.edges;
        for (; edge < graph.edges && edge + 0.5 < due; row++)
            for (uint32_t j = 0; j < share->degree && edge < graph.edges; j++)
                graph.row_of[edge++] = row;
        if (share->degree == 2) {
            open_cycles(&graph, first, edge);
            settled = edge;
        }
    }
    return graph_finish(&graph, settled);
}

void rl_sum_rows(const RlMatrix *matrix, const RlBit *word, RlBit *sums) {
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        RlBit sum = 0;
        RL_FOR_ROW (block, matrix, row)
            sum ^= word[block->column];
        sums[row] = sum & 1;
    }
}
