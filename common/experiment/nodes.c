#include "experiment/network.h"

#include <string.h>

#include "base/memory.h"

const char *const rl_role_names[] = {"source", "relay", "destination", NULL};

int rl_network_find(const RlNetwork *network, const char *name) {
    int match = -1;
    unsigned matches = 0;
    for (uint32_t node = 0; node <= rl_destination(network); node++) {
        if (strcmp(network->nodes[node].name, name) == 0)
            return (int)node;
        if (strcasecmp(network->nodes[node].name, name) == 0) {
            match = (int)node;
            matches++;
        }
    }
    return matches == 1 ? match : -1;
}

RlPlacement rl_placement_read(const RlSection *section) {
    RlPlacement placement = {0};
    if (rl_section_has(section, "host"))
        placement.host = rl_read_text(section, "host", NULL);
    if (rl_section_has(section, "bindir"))
        placement.bindir = rl_read_text(section, "bindir", NULL);
    if (placement.host && placement.host[0] == '-')
        rl_error_set_at(section->error, rl_section_place(section, "host"),
                        "ssh would take the host '%s' for an option; name a machine, and give "
                        "options with --ssh",
                        placement.host);
    return placement;
}

static RlReceiver read_receiver(const RlSection *node) {
    RlReceiver receiver = {.antennas = rl_read_count(node, "antennas", 1, RL_MAX_ANTENNAS, 1)};
    const RlSection section = rl_section_child(node, "receiver");
    rl_section_allow(&section, RL_NAMES("type", "forgetting", "delta"), NULL);
    receiver.learns = rl_read_choice(&section, "type", RL_NAMES("known", "rls"), 0) == 1;
    if (receiver.learns) {
        receiver.rls.forgetting = rl_read_number(&section, "forgetting", RL_ABOVE_TO(0, 1), 1);
        receiver.rls.delta = rl_read_number(&section, "delta", RL_ABOVE_TO(0, 1e12), 0.01);
    } else {
        rl_section_refuse(&section, "forgetting", "it belongs to a receiver of type rls");
        rl_section_refuse(&section, "delta", "it belongs to a receiver of type rls");
    }
    return receiver;
}

static void check_name(const RlValue *name, RlError *error) {
    char printable[RL_MAX_NAME_BYTES + 1] = "";
    rl_text_append(printable, sizeof printable, "%s", name->text);
    rl_text_make_printable(printable);
    if (!name->text[0] || strcmp(printable, name->text) != 0)
        rl_error_set_at(error, name->place,
                        "a node's name must be 1 to %d bytes without control characters, not %s",
                        RL_MAX_NAME_BYTES, rl_value_label(name).text);
}

static RlNode read_node(const RlSection *nodes, const RlValue *name) {
    check_name(name, nodes->error);
    if (!rl_value_find(rl_section_take(nodes, name->text), "role"))
        rl_section_refuse_indented(nodes, name);
    RlNode node = {.name = name->text,
                   .place = name->place,
                   .section = rl_section_child(nodes, name->text),
                   .receiver = {.antennas = 1}};
    const RlSection *section = &node.section;
    rl_section_allow(section,
                     RL_NAMES("role", "power", "decoder", "antennas", "receiver", "host", "bindir"),
                     NULL);
    node.role = (RlRole)rl_read_choice(section, "role", rl_role_names, RL_REQUIRED);
    if (node.role == RL_DESTINATION)
        rl_section_refuse(section, "power", "the destination sends nothing");
    else
        node.power = rl_read_number(section, "power", RL_FROM_TO(1e-9, 1e9), 1);
    if (node.role == RL_SOURCE) {
        rl_section_refuse(section, "antennas", "they are for receiving, and the source does not");
        rl_section_refuse(section, "receiver", "the source receives nothing");
        rl_section_refuse(section, "decoder", "the source decodes nothing");
    } else {
        node.receiver = read_receiver(section);
    }
    node.placement = rl_placement_read(section);
    return node;
}

static void keep_only(RlNode *kept, RlNode node, RlError *error) {
    if (kept->name)
        rl_error_set_at(error, node.place, "'%s' is a second %s, after '%s'; a topology has one",
                        node.name, rl_role_names[node.role], kept->name);
    *kept = node;
}

bool rl_nodes_read(const RlSection *topology, RlNetwork *network) {
    rl_section_require(topology, "nodes");
    const RlSection nodes = rl_section_child(topology, "nodes");
    RlError *error = nodes.error;
    RlNode destination = {0};
    for (size_t i = 0; nodes.map && i < nodes.map->count && rl_ok(error); i++) {
        const RlNode node = read_node(&nodes, nodes.map->entries[i].key);
        if (node.role != RL_RELAY)
            keep_only(node.role == RL_SOURCE ? &network->nodes[0] : &destination, node, error);
        else if (network->relays < RL_MAX_RELAYS)
            network->nodes[++network->relays] = node;
        else
            rl_error_set_at(error, node.place, "'%s' is one more than the limit of %d relays",
                            node.name, RL_MAX_RELAYS);
    }
    network->nodes[rl_destination(network)] = destination;
    if (!network->nodes[0].name || !destination.name)
        return RL_FAIL_AT(error, nodes.place, "'nodes' needs one with the role %s",
                          destination.name ? "source" : "destination");
    return rl_ok(error);
}
