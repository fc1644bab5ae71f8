#include "code/girth.h"

#include "base/memory.h"

/// The Tanner graph as one adjacency matrix: columns first, then rows.
typedef struct {
    RlMatrix *adjacent;
    uint32_t *degree; ///< among the nodes that remain; 0 once removed
    uint32_t *queue;
    uint32_t *depth; ///< from 1 at the root, and 0 between searches
} Graph;

static Graph graph_create(const RlMatrix *matrix) {
    const uint32_t columns = matrix->block_columns;
    const uint32_t nodes = columns + matrix->block_rows;
    RlMatrixBuilder builder = {.z = matrix->z, .block_rows = nodes, .block_columns = nodes};
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        RL_FOR_ROW (block, matrix, row) {
            rl_builder_add(&builder, columns + row, block->column, block->shift);
            rl_builder_add(&builder, block->column, columns + row, matrix->z - block->shift);
        }
    }
    const size_t bits = (size_t)nodes * matrix->z;
    Graph graph = {rl_builder_finish(&builder), RL_NEW(uint32_t, nodes), RL_NEW(uint32_t, bits),
                   RL_NEW(uint32_t, bits)};
    for (uint32_t node = 0; node < nodes; node++)
        graph.degree[node] = rl_row_degree(graph.adjacent, node);
    return graph;
}

/// Removes a block of nodes, and then every block that is left on no cycle.
static void remove_node(Graph *graph, uint32_t node) {
    size_t count = 0;
    graph->queue[count++] = node;
    graph->degree[node] = 0;
    while (count > 0) {
        const uint32_t removed = graph->queue[--count];
        RL_FOR_ROW (block, graph->adjacent, removed) {
            uint32_t *degree = &graph->degree[block->column];
            if (*degree > 0 && --*degree <= 1) {
                *degree = 0;
                graph->queue[count++] = block->column;
            }
        }
    }
}

/// A breadth-first search for a cycle shorter than `best` around one node.
static uint32_t shortest_cycle(Graph *graph, uint32_t root, uint32_t best) {
    const uint32_t z = graph->adjacent->z;
    size_t count = 0;
    graph->queue[count++] = root;
    graph->depth[root] = 1;
    for (size_t next = 0; next < count && 2 * graph->depth[graph->queue[next]] < best; next++) {
        const uint32_t node = graph->queue[next];
        RL_FOR_ROW (block, graph->adjacent, node / z) {
            const uint32_t neighbour = rl_block_bit(block, z, node % z);
            if (graph->depth[neighbour] > graph->depth[node])
                best = 2 * graph->depth[node];
            if (graph->depth[neighbour] == 0 && graph->degree[block->column] > 0) {
                graph->depth[neighbour] = graph->depth[node] + 1;
                graph->queue[count++] = neighbour;
            }
        }
    }
    while (count > 0)
        graph->depth[graph->queue[--count]] = 0;
    return best;
}

uint32_t rl_matrix_girth(const RlMatrix *matrix) {
    Graph graph = graph_create(matrix);
    for (uint32_t node = 0; node < graph.adjacent->block_rows; node++)
        if (graph.degree[node] == 1)
            remove_node(&graph, node);
    // The columns of one block are alike, so a search from the first is enough.
    uint32_t best = UINT32_MAX;
    for (uint32_t column = 0; column < matrix->block_columns && best > 4; column++) {
        if (graph.degree[column] > 0) {
            best = shortest_cycle(&graph, column * matrix->z, best);
            remove_node(&graph, column);
        }
    }
    rl_matrix_destroy(graph.adjacent);
    free(graph.degree);
    free(graph.queue);
    free(graph.depth);
    return best == UINT32_MAX ? 0 : best;
}
