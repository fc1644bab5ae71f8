#include "study/network.h"

#include <string.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "config/duration.h"

const RlKeySpec rl_link_keys[] = {
    {"from", "The sender's name.", RL_TEXT, .required = true},
    {"to", "The receiver's name.", RL_TEXT, .required = true},
    {"model", "What the link does to a signal.", RL_VARIANTS(rl_link_model_variant),
     .knows_all_variants = true, .required = true},
    {"both_ways", "It serves both directions, with one fade and separate noise.", RL_FLAG,
     .by_default = "false"},
    {"distance",
     "Lowers the link's Es/N0 by 10 `path_loss` log10(`distance`) dB. Between two nodes with a "
     "`position` it comes from them.",
     RL_NUMBER(1e-6, 1e6), .by_default = "1"},
    {"gain_db", "Is added to the link's Es/N0.", RL_DECIBELS, .by_default = "0"},
    {"esn0_db", "Pins the link's Es/N0, whatever is swept.", RL_DECIBELS},
    {"erasure", "Pins the erasure rate of a `bec` link.", RL_NUMBER(0, 1)},
    {"crossover", "Pins the chance that a `bsc` link flips a bit.", RL_NUMBER(0, 0.5)},
    {"delay",
     "The latency that it adds to `traffic`, in seconds or as `20ms`. It holds no air time.",
     RL_DURATION(60)},
    {0},
};

static void check_ends(const RlLinkSettings *link, const RlPlan *plan, RlError *error) {
    const RlNetwork *network = &plan->network;
    const char *from = network->nodes[link->from].name;
    const char *to = network->nodes[link->to].name;
    if (link->from == link->to && plan->is_custom)
        rl_error_set_at(error, link->place,
                        "a link from '%s' to itself would carry nothing; remove it", from);
    else if (link->from >= link->to && !plan->is_custom && !link->is_reverse)
        rl_error_set_at(error, link->place,
                        "a link from '%s' to '%s' would carry nothing: links go from the source, "
                        "through the relays in the order listed, to the destination",
                        from, to);
    else if (network->between[link->from][link->to])
        rl_error_set_at(error, link->place,
                        "the link from '%s' to '%s' is repeated (first on line %u); keep one", from,
                        to, network->between[link->from][link->to]->place.line);
}

static double read_distance(const RlSection *section, const RlNode *from, const RlNode *to) {
    if (!from->has_position || !to->has_position)
        return rl_get_number(section, "distance");
    rl_section_refuse(section, "distance", "the nodes' positions give it");
    const double distance = rl_node_distance(from, to);
    if (distance < RL_LEAST_DISTANCE)
        rl_error_set_at(
            section->error, rl_section_place(&to->section, "position"),
            "'%s' and '%s' have a link, and so cannot have the same 'position'; move one of them",
            from->name, to->name);
    return RL_MAX(distance, RL_LEAST_DISTANCE);
}

static void read_level(const RlSection *section, const RlAxis *axis, const RlNetwork *network,
                       RlLinkSettings *link) {
    const RlNode *from = &network->nodes[link->from];
    const bool noisy = rl_model_is_noisy(link->model);
    const char *pin = link->model->level_key;
    const bool is_swept = noisy ? axis->swept == RL_SWEEP_EBN0 || axis->swept == RL_SWEEP_ESN0
                                : pin && rl_axis_key(axis) && strcmp(rl_axis_key(axis), pin) == 0;
    link->pinned = !pin || rl_section_has(section, pin);
    if (noisy && !link->pinned) {
        link->distance = read_distance(section, from, &network->nodes[link->to]);
        link->gain_db = rl_get_number(section, "gain_db");
        link->offset_db = link->gain_db - network->path_loss * rl_to_db(link->distance) +
                          rl_to_db(RL_MAX(from->power, 1e-9));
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
    if (model && rl_text_closest(model->text, RL_NAMES("rayleigh", "nakagami", "fading",
                                                       "quasi-static", "rician", "rice")))
        rl_error_set_at(section->error, model->place,
                        "unknown model %s; use qsf, quasi-static fading: it is Rayleigh by "
                        "default, Nakagami with 'm', and Rician with 'rice_k_db'",
                        rl_value_label(model).text);
}

static RlLinkSettings read_link(const RlSection *section, const RlAxis *axis, const RlPlan *plan) {
    const RlNetwork *network = &plan->network;
    RlLinkSettings link = {.place = section->place, .section = *section};
    link.from = rl_get_node(section, "from", network);
    link.to = rl_get_node(section, "to", network);
    link.both_ways = rl_section_has(section, "both_ways") && rl_get_flag(section, "both_ways");
    if (plan->is_mirrored && !link.both_ways)
        rl_section_refuse(section, "both_ways",
                          "with 'tun', a named scheme uses every link both ways");
    link.both_ways |= plan->is_mirrored;
    check_ends(&link, plan, section->error);
    refuse_fading_synonym(section);
    RlLink common = rl_link_read(section);
    link.model = common.model;
    read_level(section, axis, network, &link);
    link.delay = rl_get_duration(section, "delay");

    rl_link_seed(&common, plan->seed, network->nodes[link.from].name, network->nodes[link.to].name);
    link.at_point = RL_NEW(RlLink, axis->count);
    for (uint32_t point = 0; point < axis->count; point++) {
        common.probability = link.model->level == RL_LEVEL_PROBABILITY
                                 ? rl_link_value(&link, axis->values[point])
                                 : 0;
        link.at_point[point] = common;
    }
    return link;
}

static RlLinkSettings reverse_of(const RlLinkSettings *link, const RlPlan *plan) {
    const RlNetwork *network = &plan->network;
    const RlNode *from = &network->nodes[link->to];
    const RlNode *to = &network->nodes[link->from];
    RlLinkSettings reverse = *link;
    reverse.from = link->to;
    reverse.to = link->from;
    reverse.is_reverse = true;
    if (rl_model_is_noisy(link->model) && !link->pinned)
        reverse.offset_db += rl_to_db(from->power) - rl_to_db(to->power);
    reverse.at_point = rl_duplicate(link->at_point, network->point_count, sizeof(RlLink));
    for (uint32_t point = 0; point < network->point_count; point++) {
        rl_link_seed(&reverse.at_point[point], plan->seed, from->name, to->name);
        rl_link_share_fades(&reverse.at_point[point], link->at_point);
    }
    return reverse;
}

static const RlLinkSettings *add_link(RlNetwork *network, RlLinkSettings link) {
    network->links[network->link_count] = link;
    return network->between[link.from][link.to] = &network->links[network->link_count++];
}

/// A custom scheme may leave a node idle, and its slots say which links it needs.
static void check_node(RlPlan *plan, uint32_t index, RlError *error) {
    RlNetwork *network = &plan->network;
    RlNode *node = &network->nodes[index];
    bool hears = node->role == RL_SOURCE;
    bool is_heard = node->role == RL_DESTINATION;
    bool has_noise = false;
    node->erasures_only = true;
    for (uint32_t other = 0; other < network->node_count; other++) {
        const RlLinkSettings *in = network->between[other][index];
        hears |= in && other < index;
        is_heard |= network->between[index][other] && other > index;
        node->erasures_only &= !in || in->model->erases_only;
        has_noise |= in && rl_model_is_noisy(in->model);
    }
    if (!plan->is_custom && (!plan->names_flows || plan->is_mirrored) && (!hears || !is_heard))
        rl_error_set_at(error, node->place, "no link leads %s the %s '%s'; add one to 'links'",
                        hears ? "from" : "to", rl_role_names[node->role], node->name);
    if (!has_noise) {
        rl_section_withhold(&node->section, "antennas");
        rl_section_withhold(&node->section, "receiver");
    }
    if (!has_noise && node->receiver.antennas > 1)
        rl_section_refuse(&node->section, "antennas", "no link to this node has noise");
    if (!has_noise && (node->receiver.learns || node->receiver.max_log))
        rl_section_refuse(&node->section, "receiver", "no link to this node has noise");
}

bool rl_links_read(const RlSection *topology, const RlAxis *axis, RlPlan *plan) {
    RlNetwork *network = &plan->network;
    network->point_count = axis->count;
    network->path_loss = rl_get_number(topology, "path_loss");
    const RlValue *list = rl_section_take_list(topology, "links");
    network->links = RL_NEW(RlLinkSettings, (size_t)network->node_count * network->node_count);
    for (size_t i = 0; list && i < list->count && rl_ok(topology->error); i++) {
        const RlSection section = rl_section_item(topology, "links", list->entries[i].value);
        const RlLinkSettings *link = add_link(network, read_link(&section, axis, plan));
        if (link->both_ways && rl_ok(section.error)) {
            const RlLinkSettings reverse = reverse_of(link, plan);
            check_ends(&reverse, plan, section.error);
            add_link(network, reverse);
        }
    }
    for (uint32_t node = 0; node < network->node_count; node++)
        check_node(plan, node, topology->error);
    return rl_ok(topology->error);
}

void rl_links_settle(RlPlan *plan) {
    const RlNetwork *network = &plan->network;
    for (RlLinkSettings *link = network->links; link < network->links + network->link_count;
         link++) {
        for (uint32_t point = 0; point < network->point_count; point++)
            link->at_point[point].symbol_rate = plan->symbol_rate;
        if (link->model->check)
            link->model->check(link->at_point, &network->nodes[link->to].receiver, &link->section);
    }
}
