#include "study/network.h"

#include <string.h>

#include "base/memory.h"

const char *const rl_role_names[] = {"source", "relay", "destination", NULL};

const RlKeySpec rl_placement_keys[] = {
    {"host", "The machine on which `relaylab run` starts it, through ssh.", RL_TEXT},
    {"bindir", "Where its program is, if not on that machine's PATH.", RL_TEXT},
    {0},
};

static const RlKeySpec RECEIVER_KEYS[] = {
    {"type",
     "Maximal-ratio combining with known fades, or a filter that is trained by recursive least "
     "squares.",
     RL_CHOICE("known", "rls"), .by_default = "known"},
    {"forgetting", "For `rls`: the forgetting factor.", RL_NUMBER_ABOVE(0, 1), .by_default = "1"},
    {"delta", "For `rls`: the regularisation.", RL_NUMBER_ABOVE(0, 1e12), .by_default = "0.01"},
    {0},
};

const RlKeySpec rl_node_keys[] = {
    {"role", "A topology has one source, one destination and up to 16 relays.",
     RL_CHOICE_OF(rl_role_names), .required = true},
    {"power", "Its transmit energy, as a multiple of Es.", RL_NUMBER(1e-9, 1e9), .by_default = "1"},
    {"decoder", "Overrides the topology's `decoder` for this node.", RL_MAP(rl_decoder_keys)},
    {"antennas", "Receive antennas, each with its own fade and noise.",
     RL_INTEGER(1, RL_MAX_ANTENNAS), .by_default = "1"},
    {"receiver", "How it combines its antennas.", RL_MAP(RECEIVER_KEYS)},
    {RL_INCLUDE(rl_placement_keys)},
    {0},
};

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
    RlPlacement placement = {.host = rl_get_text(section, "host")};
    placement.bindir = rl_get_text(section, "bindir");
    if (placement.host && placement.host[0] == '-')
        rl_error_set_at(section->error, rl_section_place(section, "host"),
                        "ssh would take the host '%s' for an option; name a machine, and give "
                        "options with --ssh",
                        placement.host);
    return placement;
}

static RlReceiver read_receiver(const RlSection *node) {
    RlReceiver receiver = {.antennas = rl_get_count(node, "antennas")};
    const RlSection section = rl_section_child(node, "receiver");
    receiver.learns = rl_get_choice(&section, "type") == 1;
    if (receiver.learns) {
        receiver.rls.forgetting = rl_get_number(&section, "forgetting");
        receiver.rls.delta = rl_get_number(&section, "delta");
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
    node.role = (RlRole)rl_get_choice(section, "role");
    if (node.role == RL_DESTINATION)
        rl_section_refuse(section, "power", "the destination sends nothing");
    else
        node.power = rl_get_number(section, "power");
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
