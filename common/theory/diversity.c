#include "theory/diversity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "plan/graph.h"
#include "plan/sums.h"
#include "plan/walk.h"

/// The search's effort is counted in slots and matrix entries visited. This is under a second.
static const double MOST_EFFORT = 3e7;

enum { MOST_LINKS = RL_MAX_NODES * RL_MAX_NODES };

typedef struct {
    RlPartSet parts;
    bool recovers;
} Verdict;

typedef struct {
    const RlPlan *plan;
    uint32_t flow;
    double orders[MOST_LINKS]; ///< for each link; infinite if it does not fade
    bool faded[MOST_LINKS];
    Verdict *verdicts;
    size_t verdict_count;
    double effort;
    double least_order; ///< of a set that is known to lose the message
    bool worst[MOST_LINKS];
} Search;

/// Whether message passing finds the information bits from these parts, heard without error.
static bool recovers(Search *search, RlPartSet parts) {
    const RlDistributedCode *distributed = &search->plan->distributed;
    // More parts never give less, and this spares building the graph of most sets.
    for (const Verdict *known = search->verdicts; known < search->verdicts + search->verdict_count;
         known++, search->effort++)
        if (!(known->recovers ? known->parts & ~parts : parts & ~known->parts))
            return known->recovers;
    RlGraph graph = rl_graph_of_parts(distributed, parts, true);
    const bool found = graph.words->has_information ||
                       (rl_set_size(parts) == 1 && distributed->parts[rl_lowest(parts)].completion);
    rl_graph_release(&graph);
    search->effort += (double)rl_matrix_ones(distributed->code->matrix) + distributed->code->n;
    *RL_APPEND(search->verdicts, search->verdict_count) = (Verdict){parts, found};
    return found;
}

/// A fade on all the antennas of one direction is also one on the fewer of the other.
static bool is_up(const Search *search, const RlLinkSettings *link) {
    const RlNetwork *network = &search->plan->network;
    const ptrdiff_t own = link - network->links;
    const ptrdiff_t back =
        link->both_ways ? network->between[link->to][link->from] - network->links : own;
    return !search->faded[own] &&
           !(search->faded[back] && search->orders[back] >= search->orders[own]);
}

static double strength(void *search, const RlLinkSettings *link, uint32_t slot, uint32_t start) {
    (void)slot;
    (void)start;
    return is_up(search, link) ? INFINITY : 0;
}

/// A frame in which the faded links carry nothing, and the others all.
typedef struct {
    RlSpan known[RL_MAX_NODES];
    bool is_noise[RL_MAX_SLOTS][2]; ///< by choice: it forwards what it got over faded links
    RlWalk walk;
} Frame;

/// Lists the transmissions that the step's node has heard well, and returns their number.
static uint32_t list_heard(Search *search, const Frame *frame, const RlTransmission **heard) {
    const RlStep *step = &frame->walk.step;
    uint32_t count = 0;
    RL_FOR_EACH (slot, step->heard) {
        const RlTransmission *signals[2];
        for (uint32_t i =
                 rl_slot_heard(search->plan, &frame->walk.record.slots[slot], step->node, signals);
             i-- > 0;)
            if (!frame->is_noise[slot][signals[i]->choice] &&
                is_up(search, rl_link_to(search->plan, signals[i], step->node)))
                heard[count++] = signals[i];
    }
    search->effort += 1 + 3 * step->slot;
    return count;
}

static bool learns_a_word(Search *search, RlSpan *known, const RlTransmission *const *heard,
                          uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        const RlFlowSet word = rl_span_reduce(known, heard[i]->flows);
        RlPartSet parts = 0;
        for (uint32_t j = 0; word && j < count; j++)
            parts |= (RlPartSet)(rl_span_reduce(known, heard[j]->flows) == word) << heard[j]->part;
        if (word && (recovers(search, (RlPartSet)1 << heard[i]->part) || recovers(search, parts)))
            return rl_span_add(known, word);
    }
    return false;
}

static bool take_step(Search *search, Frame *frame) {
    const RlStep *step = &frame->walk.step;
    const RlTransmission *heard[2 * RL_MAX_SLOTS];
    const uint32_t count = list_heard(search, frame, heard);
    if (step->kind == RL_STEP_SEND && search->plan->transmissions[step->transmission].heard) {
        frame->is_noise[step->slot][frame->walk.choice] = count == 0;
        return true;
    }
    RlSpan *known = &frame->known[step->node];
    while (learns_a_word(search, known, heard, count))
        continue;
    bool holds = !rl_span_reduce(known, step->flows);
    RL_FOR_EACH (flow, step->as_sum ? 0 : step->flows)
        holds &= !rl_span_reduce(known, 1U << flow);
    return holds;
}

static bool delivers(Search *search) {
    const RlPlan *plan = search->plan;
    Frame frame = {0};
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        rl_span_add(&frame.known[plan->flows[flow].from], 1U << flow);
    for (rl_walk_start(&frame.walk, plan, strength, search); frame.walk.step.kind != RL_STEP_NONE;)
        rl_walk_advance(&frame.walk, &(RlAnswer){.succeeded = take_step(search, &frame)});
    return !rl_span_reduce(&frame.known[plan->flows[search->flow].to], 1U << search->flow);
}

typedef double Capacities[RL_MAX_NODES][RL_MAX_NODES];

/// Sends what it can, up to `most`, along one path with capacity left. Returns how much.
static double augment(Capacities left, uint32_t node, uint32_t end, double most, RlNodeSet *seen) {
    *seen |= 1U << node;
    if (node == end)
        return most;
    for (uint32_t next = 0; next < RL_MAX_NODES; next++) {
        const double sent = rl_set_has(*seen, next) || left[node][next] < 1e-9
                                ? 0
                                : augment(left, next, end, fmin(most, left[node][next]), seen);
        if (sent > 0) {
            left[node][next] -= sent;
            left[next][node] += sent;
            return sent;
        }
    }
    return 0;
}

/// The least order of the links across a cut between the flow's ends, which is their maximum flow.
/// A link counts if it may carry that flow.
static double full_diversity(const Search *search) {
    const RlPlan *plan = search->plan;
    const RlFlow *flow = &plan->flows[search->flow];
    Capacities left = {{0}};
    RL_FOR_PLAN (transmission, plan)
        for (uint32_t node = 0; node < plan->network.node_count; node++)
            if (rl_set_has(transmission->flows, search->flow) &&
                rl_listens_to(plan, transmission, node))
                left[transmission->sender][node] =
                    search->orders[rl_link_to(plan, transmission, node) - plan->network.links];
    double total = 0;
    for (double sent = 1; sent > 0 && isfinite(total); total += sent)
        sent = augment(left, flow->from, flow->to, INFINITY, &(RlNodeSet){0});
    return total;
}

/// For faded links that lose the message.
static void keep_if_worst(Search *search, double order) {
    if (order >= search->least_order - 1e-9)
        return;
    search->least_order = order;
    memcpy(search->worst, search->faded, sizeof search->worst);
}

/// Fades all links out, and then restores each that does not save the message, the relays' first.
/// That finds a small set even where there are too many links to try all sets.
static void try_greedily(Search *search) {
    const RlNetwork *network = &search->plan->network;
    for (size_t i = 0; i < network->link_count; i++)
        search->faded[i] = isfinite(search->orders[i]);
    if (!delivers(search)) {
        double order = 0;
        for (uint32_t sender = network->node_count; sender-- > 0;) {
            for (size_t i = 0; i < network->link_count; i++) {
                if (network->links[i].from != sender || !search->faded[i])
                    continue;
                search->faded[i] = false;
                search->faded[i] = delivers(search);
                order += search->faded[i] ? search->orders[i] : 0;
            }
        }
        keep_if_worst(search, order);
    }
    memset(search->faded, false, sizeof search->faded);
}

/// Tries each way to fade out `count` more links, from `first` on.
static void try_sets(Search *search, size_t first, size_t count, double order) {
    if (count == 0 && !delivers(search))
        keep_if_worst(search, order);
    for (size_t i = first;
         count > 0 && i + count <= search->plan->network.link_count && search->effort < MOST_EFFORT;
         i++) {
        search->effort++;
        if (order + search->orders[i] >= search->least_order)
            continue;
        search->faded[i] = true;
        try_sets(search, i + 1, count - 1, order + search->orders[i]);
        search->faded[i] = false;
    }
}

static json_t *describe(const Search *search, double full) {
    const RlNetwork *network = &search->plan->network;
    const RlFlow *flow = &search->plan->flows[search->flow];
    const bool several = search->plan->flow_count > 1;
    json_t *links = json_array();
    char names[512] = "", offered[64] = "have a path that does not fade";
    for (size_t i = 0; i < network->link_count; i++) {
        if (!search->worst[i])
            continue;
        const char *from = network->nodes[network->links[i].from].name;
        const char *to = network->nodes[network->links[i].to].name;
        json_array_append_new(links, json_sprintf("%s-%s", from, to));
        if (strlen(names) + strlen(from) + strlen(to) + 8 < sizeof names)
            rl_text_append(names, sizeof names, "%s%s-%s", names[0] ? ", " : "", from, to);
    }
    if (isfinite(full))
        snprintf(offered, sizeof offered, "offer %g", full);
    json_t *message = json_sprintf(
        "this scheme lacks full diversity: it has diversity %g, where the links %s. %s%s, what "
        "reaches '%s' does not give all information bits%s%s%s, at any SNR",
        search->least_order, offered, names[0] ? "Without " : "Even without a fade", names,
        network->nodes[flow->to].name, several ? " of '" : "", several ? flow->name : "",
        several ? "'" : "");
    return json_pack("{so so so so}", "message", message, "diversity",
                     rl_json_number(search->least_order), "full_diversity",
                     isfinite(full) ? rl_json_number(full) : json_null(), "faded_links", links);
}

static json_t *warning_for(Search *search) {
    const double full = search->least_order = full_diversity(search);
    try_greedily(search);
    search->effort = MOST_EFFORT * (1 - 1.0 / search->plan->flow_count);
    for (size_t count = 1; count <= search->plan->network.link_count; count++)
        try_sets(search, 0, count, 0);
    return search->least_order < full - 1e-6 ? describe(search, full) : NULL;
}

json_t *rl_diversity_warning(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    Search search = {.plan = plan};
    bool fades = false;
    for (size_t i = 0; i < plan->network.link_count; i++) {
        const RlLinkSettings *link = &plan->network.links[i];
        if (link->model->fades && !(link->model->fade_power && link->model->fading))
            return NULL;
        fades |= link->model->fades;
        search.orders[i] = link->model->fades ? link->model->fading(link->at_point).m *
                                                    plan->network.nodes[link->to].receiver.antennas
                                              : INFINITY;
    }
    json_t *warning = NULL;
    for (; fades && plan->relaying && !warning && search.flow < plan->flow_count; search.flow++)
        warning = warning_for(&search);
    free(search.verdicts);
    return warning;
}
