#include "theory/model.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "plan/operations/table.h"
#include "theory/coherence.h"

static bool is_whole(const RlTransmission *transmission) {
    return transmission->stretch[0] == 0 && transmission->stretch[1] == 1;
}

/// Whether a code's design says which bits a transmission has.
static bool follows_from_design(const RlCodeDesign *design, const RlTransmission *transmission) {
    const RlOperation *operation = transmission->operation;
    const bool keeps_word = transmission->heard || operation == &rl_send_codeword;
    if (rl_waveform_is_qam(&transmission->waveform))
        return false;
    if (design->protograph)
        return keeps_word || operation == &rl_send_information;
    return is_whole(transmission) && (keeps_word || operation == &rl_send_split_extend);
}

/// For the plan's first `count` transmissions.
static bool needs_matrix(const RlPlan *plan, uint32_t count, RlShaping shaping) {
    const RlCodeDesign *design = &plan->code_design;
    const RlProtograph *base = design->protograph;
    // A given matrix may have redundant rows, and costs nothing to look at.
    if (design->ready.matrix || rl_has_short_blocks(plan))
        return true;
    RL_FOR_TRANSMISSIONS (transmission, plan, 0, count)
        if (!follows_from_design(design, transmission))
            return true;
    return base ? rl_count_marks(base->information, base->columns) == 0
                : design->lambda.count == 0 || shaping.boost != 1;
}

bool rl_model_needs_matrix(const RlPlan *plan, RlShaping shaping) {
    return needs_matrix(plan, plan->transmission_count, shaping);
}

static void describe_degrees(RlModel *model, uint32_t selections) {
    RlLayout *layout = &model->layout;
    const RlDegrees *lambda = &layout->plan->code_design.lambda,
                    *rho = &layout->plan->code_design.rho;
    RlRoute word = 0, joints = 0;
    uint32_t parts = 1;
    for (const RlSelection *own = layout->selections; own < layout->selections + selections;
         own++) {
        const bool splits = own->origin->operation == &rl_send_split_extend;
        RlRoute *route = splits ? &joints : &word;
        *route = rl_layout_extend(layout, *route, (RlBitCopy){.interval = own->first_interval});
        if (splits)
            parts = (uint32_t)rl_number_in(own->origin->resolved, "parts");
    }
    const uint32_t segment = rl_layout_add(layout, word, false, 1);
    const uint32_t extension =
        joints ? rl_layout_add(layout, joints, false, rl_split_bits(lambda, rho, parts)) : 0;
    model->ensemble = rl_multi_edge_of_degrees(lambda, rho, parts, segment, extension);
    rl_layout_finish(layout,
                     1 - rl_degrees_nodes_per_edge(rho) / rl_degrees_nodes_per_edge(lambda));
}

/// Where a selection starts, stops being boosted and ends, in columns from the start of one column.
typedef struct {
    double from, boosted_to, to;
} Cover;

static Cover cover_of(const RlLayout *layout, const RlSelection *selection, uint32_t column) {
    const RlProtograph *base = layout->plan->code_design.protograph;
    const bool of_information = selection->origin->operation == &rl_send_information;
    if (of_information ? !base->information[column] : base->punctured[column])
        return (Cover){0, 0, 0};
    const double before = of_information ? rl_count_marks(base->information, column)
                                         : column - rl_count_marks(base->punctured, column);
    const double all = of_information
                           ? rl_count_marks(base->information, base->columns)
                           : base->columns - rl_count_marks(base->punctured, base->columns);
    const double from = selection->from * all - before, to = selection->to * all - before;
    const bool is_boosted = selection->is_shaped && layout->shaping.boost != 1;
    return (Cover){from, from + is_boosted * layout->shaping.fraction * (to - from), to};
}

/// Adds the share of a column from `start` on that takes one route, and returns its end.
static double add_share(RlModel *model, const Cover *covers, uint32_t selections, uint32_t column,
                        double start) {
    const double inside = start + 1e-9;
    RlRoute route = 0;
    double end = 1;
    for (uint32_t i = 0; i < selections; i++) {
        const double edges[] = {covers[i].from, covers[i].boosted_to, covers[i].to};
        for (size_t e = 0; e < RL_COUNT(edges); e++)
            end = edges[e] > inside ? fmin(end, edges[e]) : end;
        if (covers[i].from <= inside && inside < covers[i].to)
            route = rl_layout_extend(&model->layout, route,
                                     (RlBitCopy){model->layout.selections[i].first_interval,
                                                 .is_boosted = inside < covers[i].boosted_to});
    }
    rl_multi_edge_add(
        &model->ensemble, RL_BITS,
        (RlNodeKind){end - start,
                     .segment = rl_layout_add(&model->layout, route, false, end - start),
                     .column = column, .information = model->protograph->information[column]});
    return end;
}

static void describe_protograph(RlModel *model, uint32_t selections) {
    const RlProtograph *base = model->layout.plan->code_design.protograph;
    model->protograph = rl_protograph_create(base->rows, base->columns);
    memcpy(model->protograph->edges, base->edges, (size_t)base->rows * base->columns);
    memcpy(model->protograph->information, base->information, base->columns * sizeof(bool));
    Cover *covers = RL_NEW(Cover, selections);
    for (uint32_t column = 0; column < base->columns; column++) {
        for (uint32_t i = 0; i < selections; i++)
            covers[i] = cover_of(&model->layout, &model->layout.selections[i], column);
        for (double start = 0; start < 1 - 1e-9;)
            start = add_share(model, covers, selections, column, start);
    }
    free(covers);
    rl_layout_finish(&model->layout, base->columns - base->rows);
    rl_multi_edge_join(&model->ensemble, base);
}

static RlModel *describe(const RlPlan *plan, RlShaping shaping, bool first_only) {
    RlModel *model = RL_NEW(RlModel, 1);
    model->layout = rl_layout_create(plan, shaping);
    model->from_matrix = needs_matrix(plan, first_only ? 1 : plan->transmission_count, shaping);
    const uint32_t selections = first_only ? 1 : model->layout.selection_count;
    if (model->from_matrix)
        rl_model_read_matrix(model, selections);
    else if (plan->code_design.protograph)
        describe_protograph(model, selections);
    else
        describe_degrees(model, selections);
    return model;
}

RlModel *rl_model_create(const RlPlan *plan, RlShaping shaping) {
    RlModel *model = describe(plan, shaping, false);
    bool sends_other_bits = false;
    RL_FOR_PLAN (transmission, plan)
        sends_other_bits |= !transmission->heard && transmission->operation != &rl_send_codeword;
    if (!model->protograph && sends_other_bits && is_whole(plan->transmissions) &&
        plan->transmissions->operation == &rl_send_codeword)
        model->source = describe(plan, shaping, true);
    return model;
}

void rl_model_destroy(RlModel *model) {
    if (!model)
        return;
    rl_layout_release(&model->layout);
    rl_multi_edge_release(&model->ensemble);
    rl_model_destroy(model->source);
    rl_protograph_destroy(model->protograph);
    free(model);
}
