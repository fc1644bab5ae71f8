#include "plan/network.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

const char *const rl_role_names[] = {"source", "relay", "destination", NULL};
const char *const rl_modulation_names[] = {"bpsk", "qpsk", "16qam", "64qam", "256qam", NULL};

void rl_network_release(RlNetwork *network) {
    for (size_t i = 0; i < network->link_count; i++) {
        if (!network->links[i].is_reverse)
            rl_link_release(network->links[i].at_point);
        free(network->links[i].at_point);
    }
    free(network->links);
}

int rl_network_find(const RlNetwork *network, const char *name) {
    int match = -1;
    unsigned matches = 0;
    for (uint32_t node = 0; node < network->node_count; node++) {
        if (strcmp(network->nodes[node].name, name) == 0)
            return (int)node;
        if (strcasecmp(network->nodes[node].name, name) == 0) {
            match = (int)node;
            matches++;
        }
    }
    return matches == 1 ? match : -1;
}

uint32_t rl_network_read_node(const RlNetwork *network, const RlValue *value, const char *key,
                              RlError *error) {
    if (!value)
        return 0;
    const bool is_name = value->kind == RL_VALUE_SCALAR;
    const int node = is_name ? rl_network_find(network, value->text) : -1;
    if (node >= 0)
        return (uint32_t)node;
    const char *names[RL_MAX_NODES + 1] = {0};
    for (uint32_t i = 0; i < network->node_count; i++)
        names[i] = network->nodes[i].name;
    char list[512];
    rl_text_list(list, sizeof list, names);
    if (is_name)
        rl_error_set_at(error, value->place,
                        "'%s' names the unknown node '%s'; use %s, or add it to 'nodes'", key,
                        value->text, list);
    else
        rl_error_set_at(error, value->place, "'%s' must be a node's name, not %s; use %s", key,
                        rl_value_label(value).text, list);
    return 0;
}

char *rl_link_name(const RlNetwork *network, const RlLinkSettings *link) {
    return rl_text_format("%s-%s", network->nodes[link->from].name, network->nodes[link->to].name);
}

double rl_node_distance(const RlNode *a, const RlNode *b) {
    double square = 0;
    for (size_t i = 0; i < RL_COUNT(a->position); i++)
        square += (a->position[i] - b->position[i]) * (a->position[i] - b->position[i]);
    return sqrt(square);
}

double rl_link_value(const RlLinkSettings *link, double swept) {
    return link->pinned ? link->value : swept + link->offset_db;
}
