#include "study/network.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"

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
    {"demapper", "For QAM: `max-log` counts only the nearest point for each value of a bit.",
     RL_CHOICE("exact", "max-log"), .by_default = "exact"},
    {"forgetting", "For `rls`: the forgetting factor.", RL_NUMBER_ABOVE(0, 1), .by_default = "1"},
    {"delta", "For `rls`: the regularisation.", RL_NUMBER_ABOVE(0, 1e12), .by_default = "0.01"},
    {0},
};

const RlKeySpec rl_node_keys[] = {
    {"role",
     "A topology has one source, one destination and up to 16 relays. With `flows` it may have "
     "several sources and destinations, and this only names the daemon that runs the node.",
     RL_CHOICE_OF(rl_role_names), .required = true},
    {"power", "Its transmit energy, as a multiple of Es.", RL_NUMBER(1e-9, 1e9), .by_default = "1"},
    {"modulation", "Of what it sends; by default the topology's.",
     RL_CHOICE_OF(rl_modulation_names)},
    {"position",
     "`[x, y]` or `[x, y, z]`. A link between two nodes that have one takes its `distance` from "
     "them.",
     RL_LIST_OF(RL_NUMBER(-1e6, 1e6)), .min = 2, .max = 3},
    {"decoder", "Overrides the topology's `decoder` for this node.", RL_MAP(rl_decoder_keys)},
    {"antennas", "Receive antennas, each with its own fade and noise.",
     RL_INTEGER(1, RL_MAX_ANTENNAS), .by_default = "1"},
    {"receiver", "How it combines its antennas, and demaps.", RL_MAP(RECEIVER_KEYS)},
    {RL_INCLUDE(rl_placement_keys)},
    {0},
};

uint32_t rl_get_node(const RlSection *section, const char *key, const RlNetwork *network) {
    rl_get_text(section, key);
    const uint32_t node =
        rl_network_read_node(network, rl_section_take(section, key), key, section->error);
    rl_section_resolve(section, key, json_string(network->nodes[node].name));
    return node;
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
    receiver.max_log =
        rl_section_has(&section, "demapper") && rl_get_choice(&section, "demapper") == 1;
    if (receiver.learns) {
        receiver.rls.forgetting = rl_get_number(&section, "forgetting");
        receiver.rls.delta = rl_get_number(&section, "delta");
    } else {
        rl_section_refuse(&section, "forgetting", "it belongs to a receiver of type rls");
        rl_section_refuse(&section, "delta", "it belongs to a receiver of type rls");
    }
    return receiver;
}

static void read_position(const RlSection *section, RlNode *node) {
    const RlValue *list = rl_section_take(section, "position");
    if (!list)
        return;
    if (list->kind != RL_VALUE_LIST || list->count < 2 || list->count > RL_COUNT(node->position)) {
        rl_error_set_at(section->error, list->place, "'position' must be [x, y] or [x, y, z]");
        return;
    }
    const RlRange range = rl_section_spec(section, "position")->item->range;
    json_t *resolved = json_array();
    for (size_t i = 0; i < list->count; i++) {
        node->position[i] =
            rl_value_number(list->entries[i].value, "position", range, section->error);
        json_array_append_new(resolved, rl_json_number(node->position[i]));
    }
    rl_section_resolve(section, "position", resolved);
    node->has_position = true;
}

void rl_check_name(const RlValue *name, const char *of_what, RlError *error) {
    char printable[RL_MAX_NAME_BYTES + 1] = "";
    rl_text_append(printable, sizeof printable, "%s", name->text);
    rl_text_make_printable(printable);
    if (!name->text[0] || strcmp(printable, name->text) != 0)
        rl_error_set_at(error, name->place,
                        "a %s's name must be 1 to %d bytes without control characters, not %s",
                        of_what, RL_MAX_NAME_BYTES, rl_value_label(name).text);
}

/// In a custom or a mirrored scheme, any node may send and receive.
static RlNode read_node(const RlSection *nodes, const RlValue *name, bool is_two_way) {
    rl_check_name(name, "node", nodes->error);
    if (!rl_value_find(rl_section_take(nodes, name->text), "role"))
        rl_section_refuse_indented(nodes, name);
    RlNode node = {.name = name->text,
                   .place = name->place,
                   .section = rl_section_child(nodes, name->text),
                   .power = 1,
                   .receiver = {.antennas = 1}};
    const RlSection *section = &node.section;
    node.role = (RlRole)rl_get_choice(section, "role");
    if (node.role == RL_DESTINATION && !is_two_way) {
        rl_section_refuse(section, "power", "the destination sends nothing");
        rl_section_refuse(section, "modulation", "the destination sends nothing");
    } else if (node.role != RL_DESTINATION || rl_section_has(section, "power")) {
        node.power = rl_get_number(section, "power");
    }
    if (rl_section_has(section, "modulation"))
        node.bits_per_symbol = rl_modulation_bits(rl_get_choice(section, "modulation"));
    if (node.role == RL_SOURCE && !is_two_way) {
        rl_section_refuse(section, "antennas", "they are for receiving, and the source does not");
        rl_section_refuse(section, "receiver", "the source receives nothing");
        rl_section_refuse(section, "decoder", "the source decodes nothing");
    } else if (node.role != RL_SOURCE || rl_section_has(section, "antennas") ||
               rl_section_has(section, "receiver")) {
        node.receiver = read_receiver(section);
    }
    read_position(section, &node);
    node.placement = rl_placement_read(section);
    return node;
}

/// Keeps the nodes in the order of their roles.
static void add_node(RlNetwork *network, RlNode node, bool has_flows, RlError *error) {
    uint32_t place = 0;
    while (place < network->node_count && network->nodes[place].role <= node.role)
        place++;
    const RlNode *before = place > 0 ? &network->nodes[place - 1] : NULL;
    if (!has_flows && node.role != RL_RELAY && before && before->role == node.role)
        rl_error_set_at(
            error, node.place,
            "'%s' is a second %s, after '%s'; a topology has one, unless it has 'flows'", node.name,
            rl_role_names[node.role], before->name);
    else if (node.role == RL_RELAY && network->relays == RL_MAX_RELAYS)
        rl_error_set_at(error, node.place, "'%s' is one more than the limit of %d relays",
                        node.name, RL_MAX_RELAYS);
    else if (network->node_count == RL_MAX_NODES)
        rl_error_set_at(error, node.place, "'%s' is one more than the limit of %d nodes", node.name,
                        RL_MAX_NODES);
    if (!rl_ok(error))
        return;
    memmove(&network->nodes[place + 1], &network->nodes[place],
            (network->node_count++ - place) * sizeof node);
    network->nodes[place] = node;
    network->relays += node.role == RL_RELAY;
    network->coordinator += node.role != RL_DESTINATION;
}

bool rl_nodes_read(const RlSection *topology, RlPlan *plan) {
    RlNetwork *network = &plan->network;
    const RlSection nodes = rl_section_child(topology, "nodes");
    const bool has_flows = rl_section_has(topology, "flows");
    RlError *error = nodes.error;
    for (size_t i = 0; nodes.map && i < nodes.map->count && rl_ok(error); i++)
        add_node(network,
                 read_node(&nodes, nodes.map->entries[i].key, plan->is_custom || plan->is_mirrored),
                 has_flows, error);
    if (network->coordinator == network->node_count)
        return RL_FAIL_AT(error, nodes.place, "'nodes' needs one with the role destination");
    if (!has_flows && network->nodes[0].role != RL_SOURCE)
        return RL_FAIL_AT(error, nodes.place, "'nodes' needs one with the role source");
    return rl_ok(error);
}
