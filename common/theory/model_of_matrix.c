/// A quasi-cyclic graph is taken as a lifting of its base matrix, and any other as a random graph
/// with its degrees. A quasi-cyclic code keeps its structure under layers that have none.
#include <math.h>

#include "base/memory.h"
#include "plan/graph.h"
#include "theory/matrix_ensemble.h"
#include "theory/model.h"

enum { MOST_BASE_COLUMNS = 1 << 14 };

/// Columns start on the empty route, and move to another with each copy that is sent of them.
static void follow_slot(const RlColumns *sent, unsigned slot, uint32_t boosted,
                        RlColumnRole *columns, RlLayout *routes) {
    uint32_t position = 0;
    for (const RlRun *run = sent->runs; run < sent->runs + sent->run_count; run++) {
        for (RlColumnRole *column = columns + run->first;
             column < columns + run->first + run->length; column++) {
            RlRoute route = routes->segments[column->segment].route;
            route.copies[slot]++;
            route.boosted += position++ < boosted;
            column->segment = (uint32_t)rl_layout_add(routes, &route, 0);
        }
    }
}

static RlPartSet parts_of(const RlOutline *outline) {
    RlPartSet parts = 0;
    for (uint32_t slot = 0; slot < outline->slots; slot++)
        parts |= (RlPartSet)1 << rl_slot_first(outline->plan, slot)->part;
    return parts;
}

/// Fills the layout too. The caller frees the result.
static RlColumnRole *describe_columns(RlLayout *layout, const RlOutline *outline,
                                      const RlGraph *graph, double fraction) {
    const RlDistributedCode *distributed = &outline->plan->distributed;
    const RlCode *code = distributed->code;
    const uint32_t count = rl_matrix_columns(graph->matrix);
    RlColumnRole *columns = RL_NEW(RlColumnRole, count);
    RlLayout routes = {0};
    rl_layout_add(&routes, &(RlRoute){0}, 0);
    for (uint32_t slot = 0; slot < outline->slots; slot++) {
        const uint32_t part = rl_slot_first(outline->plan, slot)->part;
        const RlColumns *sent = &distributed->parts[part].columns;
        const uint32_t boosted = slot == 0 ? (uint32_t)lround(fraction * sent->count) : 0;
        follow_slot(sent, slot, boosted, columns + graph->words->offset[part], &routes);
    }
    RL_FOR_EACH (part, parts_of(outline)) {
        const RlExtension *extension = distributed->parts[part].extension;
        for (uint32_t i = code->n; extension && i < rl_matrix_columns(extension->checks); i++)
            columns[graph->words->offset[part] + i].layer = (uint8_t)part;
    }
    bool *known = RL_NEW(bool, count), *information = RL_NEW(bool, count);
    rl_columns_mark(&code->known, known, true);
    rl_columns_mark(&code->information, information, true);
    for (uint32_t i = 0; i < count; i++) {
        RlRoute route = routes.segments[columns[i].segment].route;
        route.known = known[i];
        columns[i].segment = (uint32_t)rl_layout_add(layout, &route, 1);
        columns[i].information = information[i];
    }
    for (size_t i = 0; i < layout->segment_count; i++)
        layout->segments[i].size /= code->k;
    free(known);
    free(information);
    rl_layout_release(&routes);
    return columns;
}

static void read_base_matrix(RlModel *model, const RlMatrix *matrix, const RlColumnRole *columns) {
    model->protograph = rl_protograph_create(matrix->block_rows, matrix->block_columns);
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        RL_FOR_ROW (block, matrix, row)
            *rl_protograph_at(model->protograph, row, block->column) = 1;
    for (uint32_t i = 0; i < rl_matrix_columns(matrix); i++)
        rl_multi_edge_add(&model->ensemble, RL_BITS,
                          (RlNodeKind){1.0 / matrix->z, .segment = columns[i].segment,
                                       .column = i / matrix->z,
                                       .information = columns[i].information});
    rl_multi_edge_join(&model->ensemble, model->protograph);
}

static bool has_base_matrix(const RlMatrix *matrix) {
    return matrix->z > 1 && matrix->block_columns <= MOST_BASE_COLUMNS;
}

/// The source's matrix, if it has a base matrix and the whole graph starts with it; else NULL.
static const RlMatrix *kept_circulants(const RlOutline *outline) {
    const RlDistributedCode *distributed = &outline->plan->distributed;
    RL_FOR_EACH (part, parts_of(outline))
        if (distributed->parts[part].extension &&
            distributed->parts[part].extension->replaces_checks)
            return NULL;
    return has_base_matrix(distributed->code->matrix) ? distributed->code->matrix : NULL;
}

void rl_model_read_matrix(RlModel *model, const RlOutline *outline, double fraction) {
    RlGraph graph = rl_graph_of_parts(&outline->plan->distributed, parts_of(outline), false);
    RlColumnRole *columns = describe_columns(&model->layout, outline, &graph, fraction);
    if (has_base_matrix(graph.matrix)) {
        read_base_matrix(model, graph.matrix, columns);
    } else {
        RlMatrix *flat = rl_matrix_expand(graph.matrix);
        model->ensemble = rl_ensemble_of_matrix(flat, columns, model->layout.segment_count,
                                                kept_circulants(outline));
        rl_matrix_destroy(flat);
    }
    free(columns);
    rl_graph_release(&graph);
}
