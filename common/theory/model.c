#include "theory/model.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"

/// What the slots after the first carry.
typedef enum { WORD, INFORMATION, REST, JOINTS, OTHER } Cargo;

static bool is_scheme(const RlScheme *scheme, const char *name) {
    return strcmp(scheme->type->name, name) == 0;
}

static double setting(const RlScheme *scheme, const char *key) {
    return rl_number_in(scheme->resolved, key);
}

static Cargo cargo_of(const RlScheme *scheme) {
    if (!scheme->type->behaviour || !scheme->type->behaviour->relay_decodes)
        return WORD;
    if (is_scheme(scheme, "decode-forward")) {
        const char *forward = json_string_value(json_object_get(scheme->resolved, "forward"));
        return strcmp(forward, "codeword") == 0 ? WORD : INFORMATION;
    }
    if (is_scheme(scheme, "coded-cooperation"))
        return REST;
    return is_scheme(scheme, "split-extend") ? JOINTS : OTHER;
}

bool rl_model_covers(const RlScheme *scheme) {
    const RlBehaviour *behaviour = scheme->type->behaviour;
    return !behaviour || behaviour == &rl_decoding_relay || is_scheme(scheme, "amplify-forward") ||
           is_scheme(scheme, "compress-forward");
}

static bool marks_information(const RlProtograph *base) {
    return rl_count_marks(base->information, base->columns) > 0;
}

bool rl_model_needs_matrix(const RlScheme *scheme, RlShaping shaping) {
    const RlCodeDesign *design = scheme->code_design;
    const Cargo cargo = cargo_of(scheme);
    // A given matrix may have redundant rows, and costs nothing to look at.
    if (design->ready.matrix)
        return true;
    if (design->protograph)
        return cargo == JOINTS || cargo == OTHER || !marks_information(design->protograph);
    return design->lambda.count == 0 || shaping.boost != 1 || (cargo != WORD && cargo != JOINTS);
}

static RlRoute route_of(const RlLayout *layout, bool in_first_slot, bool in_later_slots) {
    RlRoute route = {.copies = {in_first_slot}};
    for (unsigned slot = 1; slot < layout->slots; slot++)
        route.copies[slot] = in_later_slots;
    return route;
}

static void describe_degrees(RlModel *model, const RlScheme *scheme) {
    const RlDegrees *lambda = &scheme->code_design->lambda, *rho = &scheme->code_design->rho;
    const double rate = 1 - rl_degrees_nodes_per_edge(rho) / rl_degrees_nodes_per_edge(lambda);
    const bool split = cargo_of(scheme) == JOINTS;
    const RlRoute word = route_of(&model->layout, true, !split);
    const size_t segment = rl_layout_add(&model->layout, &word, 1 / rate);
    if (!split) {
        model->ensemble = rl_multi_edge_of_degrees(lambda, rho, 1, segment, 0);
        return;
    }
    const uint32_t parts = (uint32_t)setting(scheme, "parts");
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

static void describe_protograph(RlModel *model, const RlScheme *scheme, double fraction) {
    const RlProtograph *base = scheme->code_design->protograph;
    model->protograph = rl_protograph_create(base->rows, base->columns);
    memcpy(model->protograph->edges, base->edges, (size_t)base->rows * base->columns);
    memcpy(model->protograph->information, base->information, base->columns * sizeof(bool));

    const Cargo cargo = cargo_of(scheme);
    const uint32_t sent = base->columns - rl_count_marks(base->punctured, base->columns);
    const double first_slot = sent * (cargo == REST ? 1 - setting(scheme, "cooperation") : 1);
    for (uint32_t column = 0, position = 0; column < base->columns; column++) {
        const bool forwarded = cargo == INFORMATION && base->information[column];
        if (base->punctured[column]) {
            const RlRoute route = route_of(&model->layout, false, forwarded);
            add_share(model, column, &route, 1);
            continue;
        }
        const double first = share_before(first_slot, position);
        const double boosted = share_before(fraction * first_slot, position++);
        const RlRoute later = route_of(&model->layout, false, true);
        RlRoute route = route_of(&model->layout, true, forwarded || cargo == WORD);
        add_share(model, column, &later, 1 - first);
        add_share(model, column, &route, first - boosted);
        route.boosted = 1;
        add_share(model, column, &route, boosted);
    }
    rl_multi_edge_join(&model->ensemble, base);
}

static RlModel *describe(const RlScheme *scheme, RlShaping shaping) {
    RlModel *model = RL_NEW(RlModel, 1);
    const double fraction = shaping.boost == 1 ? 0 : shaping.fraction;
    model->layout = rl_layout_create(scheme->slot_count, shaping);
    model->from_matrix = rl_model_needs_matrix(scheme, shaping);
    if (model->from_matrix)
        rl_model_read_matrix(model, &scheme->distributed, fraction);
    else if (scheme->code_design->protograph)
        describe_protograph(model, scheme, fraction);
    else
        describe_degrees(model, scheme);
    return model;
}

/// Direct transmission of the same code. It shares the scheme's memory.
static RlScheme without_relays(const RlScheme *scheme) {
    static const RlSchemeType DIRECT = {.name = "direct"};
    RlScheme direct = *scheme;
    direct.type = &DIRECT;
    direct.slot_count = direct.distributed.slot_count = direct.distributed.part_count = 1;
    return direct;
}

RlModel *rl_model_create(const RlScheme *scheme, RlShaping shaping) {
    RlModel *model = describe(scheme, shaping);
    const Cargo cargo = cargo_of(scheme);
    if (!model->protograph && cargo != WORD && cargo != REST) {
        const RlScheme direct = without_relays(scheme);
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
