/// Each circulant is a type of edge. Other edges differ by their bit's segment, by whether it is an
/// information bit, by their check's layer, and by whether they or their check end in a bit of
/// degree 1. Mixed with the others, the messages of such checks would keep them all uncertain.
#include "theory/matrix_ensemble.h"

#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "theory/link_budget.h"

/// An accumulator ends in one bit of degree 1. A longer code would have no more of them, so ends as
/// rare as this must not give the ensemble an error floor, and count as bits of degree 2. It is a
/// share and not a number, so that all liftings of a matrix are treated alike.
enum { CHECKS_FOR_EACH_TIED_END = 50 };

/// Whether an edge, its check, or neither ends in a bit of degree 1.
typedef enum { CLOSED, BESIDE_END, END, OPENINGS } Opening;

typedef struct {
    uint8_t layer;
    bool has_end;
} Row;

typedef struct {
    const RlMatrix *matrix, *by_column, *circulants;
    const RlColumnRole *roles;
    uint32_t circulant_rows, circulant_count;
    Row *rows;
    bool ties_ends[RL_MAX_PARTS]; ///< for each layer
    uint32_t *types;              ///< for each class of edge: from 1, or 0 if none is met yet
    uint32_t type_count;
    RlSockets *sockets; ///< of the node at hand, by rising type
    size_t socket_count;
} Classifier;

static bool is_end(const Classifier *classifier, uint32_t column) {
    return rl_row_degree(classifier->by_column, column) == 1;
}

static void describe_rows(Classifier *classifier) {
    size_t checks[RL_MAX_PARTS] = {0}, ends[RL_MAX_PARTS] = {0};
    for (uint32_t i = classifier->circulant_rows; i < classifier->matrix->block_rows; i++) {
        Row *row = &classifier->rows[i];
        uint32_t own_ends = 0;
        RL_FOR_ROW (edge, classifier->matrix, i) {
            row->layer = RL_MAX(row->layer, classifier->roles[edge->column].layer);
            own_ends += is_end(classifier, edge->column);
        }
        row->has_end = own_ends > 0;
        checks[row->layer]++;
        ends[row->layer] += own_ends;
    }
    for (unsigned layer = 0; layer < RL_MAX_PARTS; layer++)
        classifier->ties_ends[layer] = ends[layer] * CHECKS_FOR_EACH_TIED_END <= checks[layer];
}

static size_t class_of(const Classifier *classifier, uint32_t row, uint32_t column) {
    if (row < classifier->circulant_rows) {
        const RlMatrix *circulants = classifier->circulants;
        size_t block = circulants->row_start[row / circulants->z];
        while (circulants->blocks[block].column != column / circulants->z)
            block++;
        return block;
    }
    const Row check = classifier->rows[row];
    const RlColumnRole bit = classifier->roles[column];
    Opening opening = CLOSED;
    if (check.has_end && !classifier->ties_ends[check.layer])
        opening = is_end(classifier, column) ? END : BESIDE_END;
    const size_t bit_class = 2 * (size_t)bit.segment + bit.information;
    return classifier->circulant_count + (bit_class * RL_MAX_PARTS + check.layer) * OPENINGS +
           opening;
}

static void count_edge(Classifier *classifier, uint32_t row, uint32_t column) {
    uint32_t *known = &classifier->types[class_of(classifier, row, column)];
    if (*known == 0)
        *known = ++classifier->type_count;
    const uint32_t type = *known - 1;
    RlSockets *at = classifier->sockets, *end = at + classifier->socket_count;
    while (at < end && at->type < type)
        at++;
    if (at == end || at->type != type) {
        memmove(at + 1, at, (size_t)(end - at) * sizeof *at);
        *at = (RlSockets){type, 0};
        classifier->socket_count++;
    }
    at->count++;
}

static void add_node(Classifier *classifier, RlMultiEdge *ensemble, RlSide side,
                     RlColumnRole role) {
    rl_multi_edge_add(ensemble, side,
                      (RlNodeKind){1, classifier->sockets, classifier->socket_count,
                                   .segment = role.segment, .information = role.information});
    classifier->socket_count = 0;
}

static void count_nodes(Classifier *classifier, RlMultiEdge *ensemble) {
    for (uint32_t row = 0; row < classifier->matrix->block_rows; row++) {
        RL_FOR_ROW (edge, classifier->matrix, row)
            count_edge(classifier, row, edge->column);
        add_node(classifier, ensemble, RL_CHECKS, (RlColumnRole){0});
    }
    for (uint32_t column = 0; column < classifier->matrix->block_columns; column++) {
        RL_FOR_ROW (edge, classifier->by_column, column) {
            const uint32_t row = edge->column;
            count_edge(classifier, row, column);
            if (is_end(classifier, column) && row >= classifier->circulant_rows &&
                classifier->ties_ends[classifier->rows[row].layer])
                count_edge(classifier, row, column);
        }
        add_node(classifier, ensemble, RL_BITS, classifier->roles[column]);
    }
}

RlMultiEdge rl_ensemble_of_matrix(const RlMatrix *matrix, const RlColumnRole *roles,
                                  size_t segments, const RlMatrix *circulants) {
    RlMatrix *by_column = rl_matrix_transpose(matrix);
    const uint32_t blocks = circulants ? rl_matrix_blocks(circulants) : 0;
    const size_t classes = blocks + 2 * segments * RL_MAX_PARTS * OPENINGS;
    Classifier classifier = {.matrix = matrix,
                             .by_column = by_column,
                             .circulants = circulants,
                             .roles = roles,
                             .circulant_rows = circulants ? rl_matrix_rows(circulants) : 0,
                             .circulant_count = blocks,
                             .rows = RL_NEW(Row, matrix->block_rows),
                             .types = RL_NEW(uint32_t, classes),
                             .sockets = RL_NEW(RlSockets, classes)};
    RlMultiEdge ensemble = {0};
    describe_rows(&classifier);
    count_nodes(&classifier, &ensemble);
    rl_matrix_destroy(by_column);
    free(classifier.rows);
    free(classifier.types);
    free(classifier.sockets);
    return ensemble;
}
