#include "analysis/exit.h"

#include <math.h>

#include "base/memory.h"

/// The a-posteriori strength that counts as certain: an error probability of about 1e-11.
static const double CERTAIN = 24;

/// A column whose strength has grown by less than this share counts as unchanged. Progress through
/// a bottleneck is about the distance from the threshold, so thresholds come out this much too
/// high.
static const double AT_REST = 1e-5;

/// All the parallel edges between one row and one column.
typedef struct {
    uint32_t column;
    double count;
} Edge;

typedef struct {
    uint32_t rows, columns, edge_count;
    Edge *edges;             ///< row after row
    uint32_t *row_starts;    ///< into `edges`
    uint32_t *column_rows;   ///< column after column
    uint32_t *column_starts; ///< into `column_rows`
    bool *wanted;
} Graph;

typedef struct {
    double *channel, *posterior; ///< for each column
    double *messages;            ///< for each edge, to its column
} State;

struct RlExit {
    RlReciprocal reciprocal;
    Graph graph;
    State now;
    State stuck; ///< the last unlimited run that failed
    bool has_stuck;
    double *rerun_at;   ///< for each column: the strength at which its rows must run again
    bool *is_scheduled; ///< for each row
    double *scratch;    ///< for the edges of one row
};

RlExit *rl_exit_create(RlExitChannel channel) {
    RlExit *analysis = RL_NEW(RlExit, 1);
    rl_reciprocal_fill(&analysis->reciprocal, channel);
    return analysis;
}

static State state_create(const Graph *graph) {
    return (State){RL_NEW(double, graph->columns), RL_NEW(double, graph->columns),
                   RL_NEW(double, graph->edge_count)};
}

static void state_release(State *state) {
    free(state->channel);
    free(state->posterior);
    free(state->messages);
}

static void unload(RlExit *analysis) {
    free(analysis->graph.edges);
    free(analysis->graph.row_starts);
    free(analysis->graph.column_rows);
    free(analysis->graph.column_starts);
    free(analysis->graph.wanted);
    state_release(&analysis->now);
    state_release(&analysis->stuck);
    free(analysis->rerun_at);
    free(analysis->is_scheduled);
    free(analysis->scratch);
}

void rl_exit_destroy(RlExit *analysis) {
    if (analysis)
        unload(analysis);
    free(analysis);
}

static Graph graph_create(const RlProtograph *protograph, const bool *wanted) {
    Graph graph = {.rows = protograph->rows, .columns = protograph->columns};
    for (size_t i = 0; i < (size_t)graph.rows * graph.columns; i++)
        graph.edge_count += protograph->edges[i] > 0;
    graph.edges = RL_NEW(Edge, graph.edge_count);
    graph.row_starts = RL_NEW(uint32_t, graph.rows + 1);
    graph.column_rows = RL_NEW(uint32_t, graph.edge_count);
    graph.column_starts = RL_NEW(uint32_t, graph.columns + 1);
    graph.wanted = RL_NEW(bool, graph.columns);

    for (uint32_t row = 0, next = 0; row < graph.rows; row++) {
        for (uint32_t column = 0; column < graph.columns; column++) {
            const uint8_t count = *rl_protograph_at(protograph, row, column);
            if (count > 0)
                graph.edges[next++] = (Edge){column, count};
        }
        graph.row_starts[row + 1] = next;
    }
    for (uint32_t column = 0, next = 0; column < graph.columns; column++) {
        for (uint32_t row = 0; row < graph.rows; row++)
            if (*rl_protograph_at(protograph, row, column) > 0)
                graph.column_rows[next++] = row;
        graph.column_starts[column + 1] = next;
        graph.wanted[column] = !wanted || wanted[column];
    }
    return graph;
}

void rl_exit_load(RlExit *analysis, const RlProtograph *protograph, const bool *wanted) {
    unload(analysis);
    analysis->graph = graph_create(protograph, wanted);
    analysis->now = state_create(&analysis->graph);
    analysis->stuck = state_create(&analysis->graph);
    analysis->has_stuck = false;
    analysis->rerun_at = RL_NEW(double, protograph->columns);
    analysis->is_scheduled = RL_NEW(bool, protograph->rows);
    analysis->scratch = RL_NEW(double, protograph->columns);
}

/// Strengths only ever grow, and grow with the channel. So a run can start from the fixed point
/// of a failed run on weaker channels.
static void start(RlExit *analysis, const double *strengths, bool resume) {
    const Graph *graph = &analysis->graph;
    State *now = &analysis->now;
    for (uint32_t column = 0; column < graph->columns; column++) {
        now->channel[column] = RL_MIN(strengths[column], 2 * RL_STRENGTH_KNOWN);
        resume = resume && now->channel[column] >= analysis->stuck.channel[column];
        now->posterior[column] = now->channel[column];
        analysis->rerun_at[column] = 0;
    }
    for (uint32_t i = 0; i < graph->edge_count; i++) {
        now->messages[i] = resume ? analysis->stuck.messages[i] : 0;
        now->posterior[graph->edges[i].column] += graph->edges[i].count * now->messages[i];
    }
}

static void update_row(RlExit *analysis, uint32_t row) {
    const uint32_t first = analysis->graph.row_starts[row];
    const uint32_t degree = analysis->graph.row_starts[row + 1] - first;
    const Edge *restrict edges = analysis->graph.edges + first;
    double *restrict messages = analysis->now.messages + first;
    double *restrict posterior = analysis->now.posterior;
    double *restrict reciprocals = analysis->scratch;
    double sum = 0;
    for (uint32_t i = 0; i < degree; i++) {
        reciprocals[i] =
            rl_reciprocal(&analysis->reciprocal, posterior[edges[i].column] - messages[i]);
        sum += edges[i].count * reciprocals[i];
    }
    for (uint32_t i = 0; i < degree; i++) {
        const double fresh = rl_reciprocal(&analysis->reciprocal, sum - reciprocals[i]);
        // Rounding must not lower a message, or a run might never reach a fixed point.
        const double message = RL_MAX(fresh, messages[i]);
        posterior[edges[i].column] += edges[i].count * (message - messages[i]);
        messages[i] = message;
    }
}

/// Schedules the rows of every column that has changed, so that a long chain costs only its wave
/// front.
static bool schedule_rows(RlExit *analysis) {
    const Graph *graph = &analysis->graph;
    bool moving = false;
    for (uint32_t column = 0; column < graph->columns; column++) {
        const double strength = analysis->now.posterior[column];
        if (strength < analysis->rerun_at[column])
            continue;
        // With each message at most RL_STRENGTH_KNOWN, beyond twice that all answers are certain.
        analysis->rerun_at[column] = strength >= 2 * RL_STRENGTH_KNOWN
                                         ? INFINITY
                                         : strength * (1 + AT_REST) + RL_STRENGTH_UNKNOWN;
        for (uint32_t i = graph->column_starts[column]; i < graph->column_starts[column + 1]; i++)
            analysis->is_scheduled[graph->column_rows[i]] = true;
        moving = true;
    }
    return moving;
}

/// The first wanted column from `column` on that is not certain yet.
static uint32_t next_uncertain(const RlExit *analysis, uint32_t column) {
    while (column < analysis->graph.columns &&
           (!analysis->graph.wanted[column] || analysis->now.posterior[column] >= CERTAIN))
        column++;
    return column;
}

bool rl_exit_converges(RlExit *analysis, const double *strengths, uint32_t iterations) {
    const Graph *graph = &analysis->graph;
    const bool unlimited = iterations == RL_EXIT_UNLIMITED;
    start(analysis, strengths, unlimited && analysis->has_stuck);
    uint32_t uncertain = next_uncertain(analysis, 0);
    uint32_t done = 0;
    while (uncertain < graph->columns && (unlimited || done < iterations) &&
           schedule_rows(analysis)) {
        for (uint32_t row = 0; row < graph->rows; row++) {
            if (analysis->is_scheduled[row])
                update_row(analysis, row);
            analysis->is_scheduled[row] = false;
        }
        done++;
        uncertain = next_uncertain(analysis, uncertain);
    }
    if (uncertain < graph->columns && unlimited) {
        memcpy(analysis->stuck.channel, analysis->now.channel, graph->columns * sizeof(double));
        memcpy(analysis->stuck.messages, analysis->now.messages,
               graph->edge_count * sizeof(double));
        analysis->has_stuck = true;
    }
    return uncertain == graph->columns;
}

double rl_exit_posterior(const RlExit *analysis, uint32_t column) {
    return analysis->now.posterior[column];
}

static bool converges_at(RlExit *analysis, const RlExitSearch *search, double x) {
    double *strengths = analysis->now.channel;
    for (uint32_t column = 0; column < analysis->graph.columns; column++)
        strengths[column] =
            (search->fixed ? search->fixed[column] : 0) + x * search->scaled[column];
    return rl_exit_converges(analysis, strengths, search->iterations);
}

double rl_exit_threshold(RlExit *analysis, const RlExitSearch *search) {
    double low = search->low, high = search->high;
    if (!converges_at(analysis, search, high))
        return INFINITY;
    while (high > low * (1 + search->precision)) {
        const double middle = sqrt(low * high);
        *(converges_at(analysis, search, middle) ? &high : &low) = middle;
    }
    return high;
}
