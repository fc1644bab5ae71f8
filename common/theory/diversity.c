#include "theory/diversity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "plan/graph.h"
#include "theory/outline.h"

/// The search's effort is counted in links and matrix entries visited. This is under a second.
static const double MOST_EFFORT = 3e7;

enum { MOST_LINKS = RL_MAX_NODES * RL_MAX_NODES / 2 };

typedef enum { UNTRIED, RECOVERS, FAILS } Verdict;

typedef struct {
    const RlNetwork *network;
    RlOutline outline;
    double orders[MOST_LINKS]; ///< for each link; infinite if it does not fade
    bool faded[MOST_LINKS];
    uint8_t *verdicts; ///< for each set of parts
    double effort;
    double least_order; ///< of a set that is known to lose the message
    bool worst[MOST_LINKS];
} Search;

/// Whether message passing finds the information bits from these parts, heard without error.
static bool recovers(Search *search, uint32_t parts) {
    const RlDistributedCode *distributed = &search->outline.plan->distributed;
    if (search->verdicts[parts] == UNTRIED) {
        RlGraph graph = rl_graph_of_parts(distributed, parts, true);
        const bool found =
            graph.words->has_information || (parts == 1 && distributed->parts->completion);
        search->verdicts[parts] = found ? RECOVERS : FAILS;
        search->effort += (double)rl_matrix_ones(distributed->code->matrix) + distributed->code->n;
        rl_graph_release(&graph);
    }
    return search->verdicts[parts] == RECOVERS;
}

static bool is_up(const Search *search, uint32_t from, uint32_t to) {
    const RlLinkSettings *link = search->network->between[from][to];
    return link && !search->faded[link - search->network->links];
}

/// Whether the destination gets the message, if the faded links carry nothing and the others all.
static bool delivers(Search *search) {
    const RlOutline *outline = &search->outline;
    bool has_message[RL_MAX_NODES] = {true};
    for (uint32_t node = 1; node <= search->network->coordinator; node++) {
        uint32_t parts = 0;
        for (uint32_t slot = 0; slot < node; slot++) {
            const bool heard = has_message[slot] ? is_up(search, slot, node)
                                                 : outline->source_fills && is_up(search, 0, node);
            parts |= (uint32_t)heard << rl_slot_first(outline->plan, slot)->part;
        }
        // More parts never give less, and this spares building the graph of each set.
        has_message[node] =
            parts != 0 && ((parts & 1 && recovers(search, 1)) || recovers(search, parts));
        search->effort += node;
    }
    return has_message[search->network->coordinator];
}

/// The least order of the links across a cut between the source and the destination.
static double full_diversity(const Search *search) {
    const RlNetwork *network = search->network;
    double least = INFINITY;
    for (uint32_t relays = 0; relays < 1U << network->relays; relays++) {
        const uint32_t with_source = relays << 1 | 1;
        double order = 0;
        for (size_t i = 0; i < network->link_count; i++)
            if (with_source >> network->links[i].from & 1 &&
                !(with_source >> network->links[i].to & 1))
                order += search->orders[i];
        least = fmin(least, order);
    }
    return least;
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
    const RlNetwork *network = search->network;
    for (size_t i = 0; i < network->link_count; i++)
        search->faded[i] = isfinite(search->orders[i]);
    if (!delivers(search)) {
        double order = 0;
        for (uint32_t sender = network->relays + 1; sender-- > 0;) {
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
static void try_sets(Search *search, size_t first, size_t count,
                     double order) { // NOLINT(misc-no-recursion)
    if (count == 0 && !delivers(search))
        keep_if_worst(search, order);
    for (size_t i = first;
         count > 0 && i + count <= search->network->link_count && search->effort < MOST_EFFORT;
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
    const RlNetwork *network = search->network;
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
        "reaches '%s' does not give all information bits, at any SNR",
        search->least_order, offered, names[0] ? "Without " : "Even without a fade", names,
        network->nodes[network->coordinator].name);
    return json_pack("{so so so so}", "message", message, "diversity",
                     rl_json_number(search->least_order), "full_diversity",
                     isfinite(full) ? rl_json_number(full) : json_null(), "faded_links", links);
}

json_t *rl_diversity_warning(const RlExperiment *experiment) {
    const RlNetwork *network = &experiment->plan.network;
    if (network->relays == 0 || !rl_has_outline(experiment) ||
        !experiment->scheme.type->relays_decode)
        return NULL;
    Search search = {.network = network, .outline = rl_outline_of(experiment)};
    bool fades = false;
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        fades |= link->model->fades;
        search.orders[i] = link->model->fades ? rl_link_nakagami_m(link->at_point) *
                                                    network->nodes[link->to].receiver.antennas
                                              : INFINITY;
    }
    if (!fades)
        return NULL;
    const double full = search.least_order = full_diversity(&search);
    search.verdicts = RL_NEW(uint8_t, (size_t)1 << experiment->plan.distributed.part_count);
    try_greedily(&search);
    search.effort = 0;
    for (size_t count = 1; count <= network->link_count; count++)
        try_sets(&search, 0, count, 0);
    free(search.verdicts);
    return search.least_order < full ? describe(&search, full) : NULL;
}
