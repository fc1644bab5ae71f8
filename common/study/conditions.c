#include "study/conditions.h"

#include "base/exact_math.h"
#include "base/memory.h"

/// A parameter's course since its last change.
typedef struct {
    double from, to;
    double at, until;
} Ramp;

struct RlConditions {
    const RlExperiment *experiment;
    const RlNetwork *network;
    const RlEvents *lists[2]; ///< the topology's, and the live ones
    size_t applied[2];
    double applied_until; ///< the time of the last event that was applied
    double now;
    Ramp (*ramps)[RL_PARAMETERS]; ///< by the index of a node or a link
    bool *is_pinned;              ///< for each link
};

static double value_of(const RlConditions *conditions, RlParameter parameter, size_t index) {
    const Ramp *ramp = &conditions->ramps[index][parameter];
    if (conditions->now >= ramp->until)
        return ramp->to;
    return ramp->from +
           (ramp->to - ramp->from) * (conditions->now - ramp->at) / (ramp->until - ramp->at);
}

static void rewind_to_start(RlConditions *conditions) {
    const RlNetwork *network = conditions->network;
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        const double values[] = {link->gain_db, link->distance, link->value, 0};
        for (size_t q = 0; q < RL_COUNT(values); q++)
            conditions->ramps[i][RL_LINK_GAIN + q] = (Ramp){.to = values[q]};
        conditions->is_pinned[i] = link->pinned;
    }
    for (size_t i = 0; i < network->node_count; i++) {
        const RlNode *node = &network->nodes[i];
        const double values[] = {node->position[0], node->position[1], node->position[2],
                                 node->power, 0};
        for (size_t q = 0; q < RL_COUNT(values); q++)
            conditions->ramps[i][RL_NODE_X + q] = (Ramp){.to = values[q]};
    }
    conditions->ramps[0][RL_SWEPT_VALUE] =
        (Ramp){.to = conditions->experiment->study.axis.values[0]};
    conditions->applied[0] = conditions->applied[1] = 0;
    conditions->applied_until = 0;
}

RlConditions *rl_conditions_create(const RlExperiment *experiment, const RlEvents *live) {
    const RlNetwork *network = &experiment->plan.network;
    RlConditions *conditions = RL_NEW(RlConditions, 1);
    *conditions =
        (RlConditions){.experiment = experiment,
                       .network = network,
                       .lists = {&experiment->study.events, live},
                       .ramps = rl_allocate(RL_MAX(network->link_count, network->node_count),
                                            sizeof *conditions->ramps),
                       .is_pinned = RL_NEW(bool, network->link_count)};
    rewind_to_start(conditions);
    return conditions;
}

void rl_conditions_destroy(RlConditions *conditions) {
    if (conditions) {
        free(conditions->ramps);
        free(conditions->is_pinned);
    }
    free(conditions);
}

/// The two directions of a link change together.
static size_t index_of(const RlConditions *conditions, const RlLinkSettings *link) {
    return (size_t)(link - conditions->network->links) - link->is_reverse;
}

static double distance_of(const RlConditions *conditions, const RlLinkSettings *link) {
    if (!rl_link_is_placed(conditions->network, link))
        return value_of(conditions, RL_LINK_DISTANCE, index_of(conditions, link));
    double square = 0;
    for (RlParameter axis = RL_NODE_X; axis <= RL_NODE_Z; axis++) {
        const double apart =
            value_of(conditions, axis, link->from) - value_of(conditions, axis, link->to);
        square += apart * apart;
    }
    return RL_MAX(sqrt(square), RL_LEAST_DISTANCE);
}

double rl_conditions_swept(const RlConditions *conditions) {
    return value_of(conditions, RL_SWEPT_VALUE, 0);
}

double rl_conditions_level(const RlConditions *conditions, const RlLinkSettings *link) {
    const RlExperiment *experiment = conditions->experiment;
    const size_t index = index_of(conditions, link);
    const double swept = rl_conditions_swept(conditions);
    if (conditions->is_pinned[index])
        return value_of(conditions, RL_LINK_LEVEL, index);
    if (!rl_model_is_noisy(link->model))
        return swept;
    const double offset_db =
        value_of(conditions, RL_LINK_GAIN, index) -
        conditions->network->path_loss * rl_to_db(distance_of(conditions, link)) +
        rl_to_db(value_of(conditions, RL_NODE_POWER, link->from));
    const bool is_ebn0 = experiment->study.axis.swept == RL_SWEEP_EBN0;
    return (is_ebn0 ? swept - experiment->ebn0_over_esn0_db : swept) + offset_db;
}

RlNodeSet rl_conditions_nodes_down(const RlConditions *conditions) {
    RlNodeSet down = 0;
    for (uint32_t node = 0; node < conditions->network->node_count; node++)
        down |= (RlNodeSet)(value_of(conditions, RL_NODE_DOWN, node) > 0) << node;
    return down;
}

bool rl_conditions_link_is_down(const RlConditions *conditions, const RlLinkSettings *link) {
    return value_of(conditions, RL_LINK_DOWN, index_of(conditions, link)) > 0 ||
           value_of(conditions, RL_NODE_DOWN, link->from) > 0 ||
           value_of(conditions, RL_NODE_DOWN, link->to) > 0;
}

/// Setting a link's level pins it, and setting its gain or distance frees it again.
static void apply(RlConditions *conditions, const RlEvent *event) {
    conditions->now = conditions->applied_until = event->at;
    for (const RlChange *change = event->changes; change < event->changes + event->count;
         change++) {
        const double from =
            change->parameter == RL_LINK_LEVEL
                ? rl_conditions_level(conditions, &conditions->network->links[change->index])
                : value_of(conditions, change->parameter, change->index);
        conditions->ramps[change->index][change->parameter] =
            (Ramp){from, change->value, event->at, event->until};
        if (change->parameter <= RL_LINK_LEVEL)
            conditions->is_pinned[change->index] = change->parameter == RL_LINK_LEVEL;
    }
}

static double next_time(const RlConditions *conditions, size_t list) {
    const RlEvents *events = conditions->lists[list];
    const size_t next = conditions->applied[list];
    return next < events->count ? events->items[next].at : INFINITY;
}

void rl_conditions_seek(RlConditions *conditions, double seconds) {
    if (RL_MIN(seconds, next_time(conditions, 1)) < conditions->applied_until)
        rewind_to_start(conditions);
    while (RL_MIN(next_time(conditions, 0), next_time(conditions, 1)) <= seconds) {
        const size_t list = next_time(conditions, 1) < next_time(conditions, 0);
        apply(conditions, &conditions->lists[list]->items[conditions->applied[list]++]);
    }
    conditions->now = seconds;
}

void rl_conditions_of_grant(RlConditions *conditions, const RlGrant *grant, RlNodeSet dead,
                            RlAirState *state) {
    const RlNetwork *network = conditions->network;
    rl_conditions_seek(conditions, rl_grant_seconds(grant));
    *state = (RlAirState){.absent = {.idle = rl_idle_flows(&conditions->experiment->plan, grant)},
                          .has_clock = grant->symbol_rate > 0,
                          .clock = grant->clock,
                          .links = state->links};
    if (!dead && conditions->applied[0] + conditions->applied[1] == 0 && !state->links)
        return;
    if (!state->links)
        state->links = RL_NEW(RlLink, network->link_count);
    state->absent.down = dead | rl_conditions_nodes_down(conditions);
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        const bool is_down = rl_conditions_link_is_down(conditions, link) ||
                             (dead & (1U << link->from | 1U << link->to));
        const double level = rl_conditions_level(conditions, link);
        state->absent.unheard[link->to] |= (RlNodeSet)is_down << link->from;
        state->links[i] = *link->at_point;
        // In a slot with two senders, the other may still be heard.
        if (rl_model_is_noisy(link->model))
            state->links[i].esn0 = rl_from_db(
                is_down ? -RL_MAX_LINK_DB : RL_MAX(-RL_MAX_LINK_DB, RL_MIN(RL_MAX_LINK_DB, level)));
        else if (link->model->level == RL_LEVEL_PROBABILITY)
            state->links[i].probability = level;
    }
}
