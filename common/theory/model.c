#include "theory/model.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "plan/operations/table.h"

/// What the slots after the first carry.
typedef enum { WORD, INFORMATION, REST, JOINTS, OTHER } Content;

static Content content_of(const RlOutline *outline) {
    if (outline->slots == 1 || !outline->relays_decode)
        return WORD;
    if (outline->later == &rl_send_codeword)
        return outline->cooperation > 0 ? REST : WORD;
    if (outline->later == &rl_send_information)
        return INFORMATION;
    return outline->later == &rl_send_split_extend ? JOINTS : OTHER;
}

static bool marks_information(const RlProtograph *base) {
    return rl_count_marks(base->information, base->columns) > 0;
}

bool rl_model_needs_matrix(const RlOutline *outline, RlShaping shaping) {
    const RlCodeDesign *design = &outline->plan->code_design;
    const Content content = content_of(outline);
    // A given matrix may have redundant rows, and costs nothing to look at.
    if (design->ready.matrix)
        return true;
    if (design->protograph)
        return content == JOINTS || content == OTHER || !marks_information(design->protograph);
    return design->lambda.count == 0 || shaping.boost != 1 ||
           (content != WORD && content != JOINTS);
}

static RlRoute route_of(const RlLayout *layout, bool in_first_slot, bool in_later_slots) {
    RlRoute route = {.copies = {in_first_slot}};
    for (unsigned slot = 1; slot < layout->slots; slot++)
        route.copies[slot] = in_later_slots;
    return route;
}

static void describe_degrees(RlModel *model, const RlOutline *outline) {
    const RlDegrees *lambda = &outline->plan->code_design.lambda,
                    *rho = &outline->plan->code_design.rho;
    const double rate = 1 - rl_degrees_nodes_per_edge(rho) / rl_degrees_nodes_per_edge(lambda);
    const bool split = content_of(outline) == JOINTS;
    const RlRoute word = route_of(&model->layout, true, !split);
    const size_t segment = rl_layout_add(&model->layout, &word, 1 / rate);
    if (!split) {
        model->ensemble = rl_multi_edge_of_degrees(lambda, rho, 1, segment, 0);
        return;
    }
    const uint32_t parts = outline->split_parts;
    const RlRoute joints = route_of(&model->layout, false, true);
    const size_t extension =
        rl_layout_add(&model->layout, &joints, rl_split_bits(lambda, rho, parts) / rate);
    model->ensemble = rl_multi_edge_of_degrees(lambda, rho, parts, segment, extension);
}

static void add_share(RlModel *model, uint32_t column, const RlRoute *route, double share) {
    const RlProtograph *base = model->protograph;
    if (share < 1e-9)
        return;
    const size_t segment =
        rl_layout_add(&model->layout, route, share / (base->columns - base->rows));
    rl_multi_edge_add(&model->ensemble, RL_BITS,
                      (RlNodeKind){share, .segment = segment, .column = column,
                                   .information = base->information[column]});
}

/// How much of the column at `position` in the order of sending lies before `end`.
static double share_before(double end, uint32_t position) {
    return fmax(0, fmin(end - position, 1));
}

static void describe_protograph(RlModel *model, const RlOutline *outline, double fraction) {
    const RlProtograph *base = outline->plan->code_design.protograph;
    model->protograph = rl_protograph_create(base->rows, base->columns);
    memcpy(model->protograph->edges, base->edges, (size_t)base->rows * base->columns);
    memcpy(model->protograph->information, base->information, base->columns * sizeof(bool));

    const Content content = content_of(outline);
    const uint32_t sent = base->columns - rl_count_marks(base->punctured, base->columns);
    const double first_slot = sent * (content == REST ? 1 - outline->cooperation : 1);
    for (uint32_t column = 0, position = 0; column < base->columns; column++) {
        const bool forwarded = content == INFORMATION && base->information[column];
        if (base->punctured[column]) {
            const RlRoute route = route_of(&model->layout, false, forwarded);
            add_share(model, column, &route, 1);
            continue;
        }
        const double first = share_before(first_slot, position);
        const double boosted = share_before(fraction * first_slot, position++);
        const RlRoute later = route_of(&model->layout, false, true);
        RlRoute route = route_of(&model->layout, true, forwarded || content == WORD);
        add_share(model, column, &later, 1 - first);
        add_share(model, column, &route, first - boosted);
        route.boosted = 1;
        add_share(model, column, &route, boosted);
    }
    rl_multi_edge_join(&model->ensemble, base);
}

static RlModel *describe(const RlOutline *outline, RlShaping shaping) {
    RlModel *model = RL_NEW(RlModel, 1);
    const double fraction = shaping.boost == 1 ? 0 : shaping.fraction;
    model->layout = rl_layout_create(outline->slots, shaping);
    model->from_matrix = rl_model_needs_matrix(outline, shaping);
    if (model->from_matrix)
        rl_model_read_matrix(model, outline, fraction);
    else if (outline->plan->code_design.protograph)
        describe_protograph(model, outline, fraction);
    else
        describe_degrees(model, outline);
    return model;
}

RlModel *rl_model_create(const RlOutline *outline, RlShaping shaping) {
    RlModel *model = describe(outline, shaping);
    const Content content = content_of(outline);
    if (!model->protograph && content != WORD && content != REST) {
        const RlOutline direct = {.plan = outline->plan, .slots = 1};
        model->source = describe(&direct, shaping);
    }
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
