/// A quasi-cyclic graph is taken as a lifting of its base matrix, and any other as a random graph
/// with its degrees. A quasi-cyclic code keeps its structure under layers that have none.
#include <math.h>

#include "base/memory.h"
#include "plan/graph.h"
#include "theory/matrix_ensemble.h"
#include "theory/model.h"

enum { MOST_BASE_COLUMNS = 1 << 14 };

/// Columns start on the empty route, and move to another with each copy that is sent of them.
static void follow_selection(RlLayout *layout, const RlSelection *selection, RlRoute *routes) {
    const RlColumns *sent = &layout->plan->distributed.parts[selection->example->part].columns;
    const uint32_t bits_per_symbol = selection->origin->waveform.bits_per_symbol;
    const bool is_boosted = selection->is_shaped && layout->shaping.boost != 1;
    const long boosted = is_boosted ? lround(layout->shaping.fraction * sent->count) : 0;
    const uint32_t last = selection->first_interval + selection->interval_count - 1;
    RlBitCopy copy = {.interval = selection->first_interval};
    uint32_t position = 0;
    for (const RlRun *run = sent->runs; run < sent->runs + sent->run_count; run++) {
        for (RlRoute *route = routes + run->first; route < routes + run->first + run->length;
             route++, position++) {
            if (copy.interval < last &&
                position / bits_per_symbol == layout->intervals[copy.interval + 1].first_symbol)
                copy.interval++;
            copy.level = (uint8_t)(position % bits_per_symbol / 2);
            copy.is_boosted = position < boosted;
            *route = rl_layout_extend(layout, *route, copy);
        }
    }
}

/// Fills the layout too. The caller frees the result.
static RlColumnRole *describe_columns(RlLayout *layout, uint32_t selections, RlPartSet parts,
                                      const RlGraph *graph) {
    const RlDistributedCode *distributed = &layout->plan->distributed;
    const RlCode *code = distributed->code;
    const uint32_t count = rl_matrix_columns(graph->matrix);
    RlColumnRole *columns = RL_NEW(RlColumnRole, count);
    RlRoute *routes = RL_NEW(RlRoute, count);
    for (const RlSelection *own = layout->selections; own < layout->selections + selections; own++)
        follow_selection(layout, own, routes + graph->words->offset[own->example->part]);
    RL_FOR_EACH (part, parts) {
        const RlExtension *extension = distributed->parts[part].extension;
        for (uint32_t i = code->n; extension && i < rl_matrix_columns(extension->checks); i++)
            columns[graph->words->offset[part] + i].layer = (uint8_t)part;
    }
    bool *known = RL_NEW(bool, count), *information = RL_NEW(bool, count);
    rl_columns_mark(&code->known, known, true);
    rl_columns_mark(&code->information, information, true);
    for (uint32_t i = 0; i < count; i++) {
        columns[i].segment = rl_layout_add(layout, routes[i], known[i], 1);
        columns[i].information = information[i];
    }
    rl_layout_finish(layout, code->k);
    free(known);
    free(information);
    free(routes);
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
static const RlMatrix *kept_circulants(const RlDistributedCode *distributed, RlPartSet parts) {
    RL_FOR_EACH (part, parts)
        if (distributed->parts[part].extension &&
            distributed->parts[part].extension->replaces_checks)
            return NULL;
    return has_base_matrix(distributed->code->matrix) ? distributed->code->matrix : NULL;
}

void rl_model_read_matrix(RlModel *model, uint32_t selections) {
    const RlDistributedCode *distributed = &model->layout.plan->distributed;
    RlPartSet parts = 0;
    for (uint32_t i = 0; i < selections; i++)
        parts |= (RlPartSet)1 << model->layout.selections[i].example->part;
    RlGraph graph = rl_graph_of_parts(distributed, parts, false);
    RlColumnRole *columns = describe_columns(&model->layout, selections, parts, &graph);
    if (has_base_matrix(graph.matrix)) {
        read_base_matrix(model, graph.matrix, columns);
    } else {
        RlMatrix *flat = rl_matrix_expand(graph.matrix);
        model->ensemble = rl_ensemble_of_matrix(flat, columns, model->layout.segment_count,
                                                kept_circulants(distributed, parts));
        rl_matrix_destroy(flat);
    }
    free(columns);
    rl_graph_release(&graph);
}
