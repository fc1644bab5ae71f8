#include "study/network.h"

#include <string.h>

#include "base/exact_math.h"
#include "base/memory.h"

const RlKeySpec rl_link_keys[] = {
    {"from", "The sender's name.", RL_TEXT, .required = true},
    {"to", "The receiver's name.", RL_TEXT, .required = true},
    {"model", "What the link does to a signal.", RL_VARIANTS(rl_link_model_variant),
     .knows_all_variants = true, .required = true},
    {"distance", "Lowers the link's Es/N0 by 10 `path_loss` log10(`distance`) dB.",
     RL_NUMBER(1e-6, 1e6), .by_default = "1"},
    {"gain_db", "Is added to the link's Es/N0.", RL_DECIBELS, .by_default = "0"},
    {"esn0_db", "Pins the link's Es/N0, whatever is swept.", RL_DECIBELS},
    {"erasure", "Pins the erasure rate of a `bec` link.", RL_NUMBER(0, 1)},
    {0},
};

static uint32_t read_end(const RlSection *link, const char *key, const RlNetwork *network) {
    const char *name = rl_get_text(link, key);
    const int node = rl_network_find(network, name);
    if (node >= 0) {
        rl_section_resolve(link, key, json_string(network->nodes[node].name));
        return (uint32_t)node;
    }
    const char *names[RL_MAX_NODES + 1] = {0};
    for (uint32_t i = 0; i <= rl_destination(network); i++)
        names[i] = network->nodes[i].name;
    char list[512];
    rl_error_set_at(link->error, rl_section_place(link, key),
                    "'%s' names the unknown node '%s'; use %s, or add it to 'nodes'", key, name,
                    rl_text_list(list, sizeof list, names));
    return 0;
}

static void check_ends(const RlLinkSettings *link, const RlNetwork *network, RlError *error) {
    const char *from = network->nodes[link->from].name;
    const char *to = network->nodes[link->to].name;
    if (link->from >= link->to)
        rl_error_set_at(error, link->place,
                        "a link from '%s' to '%s' would carry nothing: links go from the source, "
                        "through the relays in the order listed, to the destination",
                        from, to);
    else if (network->between[link->from][link->to])
        rl_error_set_at(error, link->place,
                        "the link from '%s' to '%s' is repeated (first on line %u); keep one", from,
                        to, network->between[link->from][link->to]->place.line);
}

static void read_level(const RlSection *section, const RlAxis *axis, double path_loss, double power,
                       RlLinkSettings *link) {
    const bool noisy = rl_model_is_noisy(link->model);
    const char *pin = link->model->level_key;
    const bool is_swept = noisy ? axis->swept == RL_SWEEP_EBN0 || axis->swept == RL_SWEEP_ESN0
                                : pin && rl_axis_key(axis) && strcmp(rl_axis_key(axis), pin) == 0;
    link->pinned = !pin || rl_section_has(section, pin);
    if (noisy && !link->pinned) {
        const double distance = rl_get_number(section, "distance");
        link->offset_db =
            rl_get_number(section, "gain_db") - path_loss * rl_to_db(distance) + rl_to_db(power);
    } else {
        const char *reason = noisy ? "'esn0_db' pins this link" : "this link has no SNR";
        rl_section_refuse(section, "distance", reason);
        rl_section_refuse(section, "gain_db", reason);
    }
    if (link->pinned && pin)
        link->value = rl_get_number(section, pin);
    else if (!link->pinned && !is_swept)
        rl_error_set_at(section->error, link->place,
                        "nothing sets this %s link's %s%s; sweep %s, or pin it with '%s'",
                        link->model->name, noisy ? "SNR" : pin, noisy ? "" : " rate",
                        noisy ? "ebn0_db or esn0_db" : pin, pin);
}

static void refuse_fading_synonym(const RlSection *section) {
    const RlValue *model = rl_section_take(section, "model");
    if (model &&
        rl_text_closest(model->text, RL_NAMES("rayleigh", "nakagami", "fading", "quasi-static")))
        rl_error_set_at(section->error, model->place,
                        "unknown model %s; use qsf, quasi-static fading: it is Rayleigh by "
                        "default, and Nakagami with 'm'",
                        rl_value_label(model).text);
}

static RlLinkSettings read_link(const RlSection *section, const RlAxis *axis, double path_loss,
                                uint64_t seed, const RlNetwork *network) {
    RlLinkSettings link = {.place = section->place};
    link.from = read_end(section, "from", network);
    link.to = read_end(section, "to", network);
    check_ends(&link, network, section->error);
    refuse_fading_synonym(section);
    RlLink common = rl_link_read(section);
    link.model = common.model;
    read_level(section, axis, path_loss, RL_MAX(network->nodes[link.from].power, 1e-9), &link);

    rl_link_seed(&common, seed, network->nodes[link.from].name, network->nodes[link.to].name);
    link.at_point = RL_NEW(RlLink, axis->count);
    for (uint32_t point = 0; point < axis->count; point++) {
        common.probability = link.model->level == RL_LEVEL_PROBABILITY
                                 ? rl_link_value(&link, axis->values[point])
                                 : 0;
        link.at_point[point] = common;
    }
    return link;
}

static void check_node(RlNetwork *network, uint32_t index, RlError *error) {
    RlNode *node = &network->nodes[index];
    bool hears = node->role == RL_SOURCE;
    bool is_heard = node->role == RL_DESTINATION;
    node->erasures_only = true;
    for (uint32_t other = 0; other <= rl_destination(network); other++) {
        const RlLinkSettings *in = network->between[other][index];
        hears |= in != NULL;
        is_heard |= network->between[index][other] != NULL;
        node->erasures_only &= !in || in->model->erases_only;
    }
    if (!hears || !is_heard)
        rl_error_set_at(error, node->place, "no link leads %s the %s '%s'; add one to 'links'",
                        hears ? "from" : "to", rl_role_names[node->role], node->name);
    if (node->erasures_only) {
        rl_section_withhold(&node->section, "antennas");
        rl_section_withhold(&node->section, "receiver");
    }
    if (node->erasures_only && node->receiver.antennas > 1)
        rl_section_refuse(&node->section, "antennas", "no link to this node has noise");
    if (node->erasures_only && node->receiver.learns)
        rl_section_refuse(&node->section, "receiver", "no link to this node has noise");
}

bool rl_links_read(const RlSection *topology, const RlAxis *axis, uint64_t seed,
                   RlNetwork *network) {
    const double path_loss = rl_get_number(topology, "path_loss");
    const RlValue *list = rl_section_take_list(topology, "links");
    network->links = RL_NEW(RlLinkSettings, RL_MAX_NODES * RL_MAX_NODES);
    for (size_t i = 0; list && i < list->count && rl_ok(topology->error); i++) {
        const RlSection section = rl_section_item(topology, "links", list->entries[i].value);
        RlLinkSettings *link = &network->links[network->link_count++];
        *link = read_link(&section, axis, path_loss, seed, network);
        network->between[link->from][link->to] = link;
    }
    for (uint32_t node = 0; node <= rl_destination(network); node++)
        check_node(network, node, topology->error);
    return rl_ok(topology->error);
}

void rl_network_release(RlNetwork *network) {
    for (size_t i = 0; i < network->link_count; i++) {
        rl_link_release(network->links[i].at_point);
        free(network->links[i].at_point);
    }
    free(network->links);
}

double rl_link_value(const RlLinkSettings *link, double swept) {
    return link->pinned ? link->value : swept + link->offset_db;
}
