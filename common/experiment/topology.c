/// From a topology's tree to an experiment that is read, but not yet built.
#include "experiment/experiment.h"

#include <string.h>

#include "base/file.h"
#include "base/host_port.h"
#include "base/log.h"
#include "base/memory.h"
#include "config/json.h"

static const char *const KEYS[] = {"name",      "seed",     "scheme",  "code",     "nodes",
                                   "links",     "sweep",    "stop",    "decoder",  "modulation",
                                   "path_loss", "crc",      "shaping", "training", "channel",
                                   "expect",    "sampling", "cases",   "traffic",  NULL};

const char *rl_topology_read_name(const RlSection *root, const char *file) {
    file = rl_path_name(file);
    const char *dot = strrchr(file, '.');
    char *stem = rl_text_format(
        "%.*s", (int)(dot && dot > file ? (size_t)(dot - file) : strlen(file)), file);
    json_t *name = rl_json_string(rl_read_text(root, "name", stem));
    rl_section_resolve(root, "name", name);
    free(stem);
    return json_string_value(name);
}

static void read_crc(const RlSection *root, RlScheme *scheme) {
    const uint32_t bits = rl_read_count(root, "crc", 0, INT32_MAX, 0);
    if (bits == 0 || bits == 16 || bits == 24 || bits == 32)
        scheme->crc = rl_crc_create(bits);
    else
        rl_error_set_at(root->error, rl_section_place(root, "crc"),
                        "'crc' must be 0, 16, 24 or 32, not %u", bits);
}

static bool read_scheme(const RlSection *root, RlExperiment *experiment) {
    const RlNetwork *network = &experiment->network;
    RlScheme *scheme = &experiment->scheme;
    scheme->relays = network->relays;
    scheme->seed = experiment->seed;
    scheme->code_design = &experiment->code_design;
    read_crc(root, scheme);
    RlLinkOutline *outlines = RL_NEW(RlLinkOutline, network->link_count);
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        outlines[i] = (RlLinkOutline){
            link->from, link->to, link->model, link->at_point, experiment->axis.count, link->place};
    }
    rl_section_require(root, "scheme");
    const RlSection section = rl_section_child(root, "scheme");
    rl_scheme_read(&section, outlines, network->link_count, scheme);
    free(outlines);
    return rl_ok(root->error);
}

static void read_decoders(const RlSection *root, RlExperiment *experiment) {
    const RlBehaviour *behaviour = experiment->scheme.type->behaviour;
    const uint32_t position_columns = experiment->code_design.position_columns;
    RlDecoderSettings shared = rl_decoder_defaults();
    shared.inactivation = behaviour && behaviour->inactivates;
    const RlSection section = rl_section_child(root, "decoder");
    shared = rl_decoder_settings_read(&section, shared, position_columns);

    bool any_erasures_only = false;
    for (uint32_t i = 1; i <= rl_destination(&experiment->network); i++) {
        RlNode *node = &experiment->network.nodes[i];
        node->decoder = shared;
        // An amplifier's noise passes even an ideal link.
        for (uint32_t relay = 1; behaviour && behaviour->amplifies && relay < i; relay++)
            node->erasures_only &= !experiment->network.between[relay][i] ||
                                   experiment->network.nodes[relay].erasures_only;
        any_erasures_only |= node->erasures_only;
        if (node->role == RL_RELAY && behaviour && !behaviour->relay_decodes) {
            rl_section_refuse(&node->section, "decoder", "no relay of this scheme decodes");
        } else if (rl_section_has(&node->section, "decoder")) {
            const RlSection own = rl_section_child(&node->section, "decoder");
            node->decoder = rl_decoder_settings_read(&own, shared, position_columns);
            if (!node->erasures_only)
                rl_section_withhold(&own, "inactivation");
        }
    }
    if (!any_erasures_only)
        rl_section_withhold(&section, "inactivation");
    if (shared.inactivation && !any_erasures_only)
        rl_section_refuse(&section, "inactivation", "it is for nodes whose links are bec or ideal");
}

static void read_waveform(const RlSection *root, RlExperiment *experiment) {
    bool any_learns = false;
    bool any_noise = false;
    for (uint32_t node = 1; node <= rl_destination(&experiment->network); node++) {
        any_learns |= experiment->network.nodes[node].receiver.learns;
        any_noise |= !experiment->network.nodes[node].erasures_only;
    }
    RlWaveform *waveform = &experiment->waveform;
    waveform->bits_per_symbol = 1 + rl_read_choice(root, "modulation", RL_NAMES("bpsk", "qpsk"), 0);
    waveform->training = rl_read_count(root, "training", any_learns, 1 << 16, any_learns ? 50 : 0);
    experiment->shaping.boost = 1;
    if (!any_noise)
        rl_section_refuse(root, "shaping", "no link has noise");
    if (rl_section_has(root, "shaping")) {
        const RlSection section = rl_section_child(root, "shaping");
        rl_section_allow(&section, RL_NAMES("fraction", "boost"), NULL);
        experiment->shaping.fraction =
            rl_read_number(&section, "fraction", RL_FROM_TO(0, 1), RL_REQUIRED_NUMBER);
        experiment->shaping.boost =
            rl_read_number(&section, "boost", RL_FROM_TO(1e-6, 1e6), RL_REQUIRED_NUMBER);
    }
}

static RlStop read_stop(const RlSection *root) {
    const RlSection section = rl_section_child(root, "stop");
    rl_section_allow(&section, RL_NAMES("frames", "frame_errors", "seconds", "relative_error"),
                     NULL);
    RlStop stop = {0};
    stop.frames = (uint64_t)rl_read_integer(&section, "frames", 1, INT64_MAX, 1000000);
    stop.frame_errors = (uint64_t)rl_read_integer(&section, "frame_errors", 0, INT64_MAX, 100);
    if (rl_section_has(&section, "seconds"))
        stop.seconds = rl_read_number(&section, "seconds", RL_ABOVE_TO(0, 1e9), RL_REQUIRED_NUMBER);
    if (rl_section_has(&section, "relative_error"))
        stop.relative_error =
            rl_read_number(&section, "relative_error", RL_ABOVE_TO(0, 1), RL_REQUIRED_NUMBER);
    if (stop.relative_error > 0 && !rl_section_has(&section, "frame_errors") &&
        rl_ok(root->error) && !root->unknown->key)
        rl_log("stop", "a point also ends at 100 frame errors; frame_errors: 0 lifts that limit");
    return stop;
}

/// The traffic, not a stop rule, says when its one point is over.
static void read_traffic(const RlSection *root, RlExperiment *experiment) {
    const RlSection section = rl_section_child(root, "traffic");
    experiment->traffic = rl_traffic_read(&section);
    experiment->stop = (RlStop){.frames = INT64_MAX};
    rl_section_refuse(root, "stop", "'traffic' ends with its file, or when it is interrupted");
    rl_section_withhold(root, "sampling");
    if (experiment->weighted)
        rl_section_refuse(root, "sampling", "'traffic' must meet the fades as they come");
    if (experiment->axis.count > 1)
        rl_error_set_at(root->error, experiment->axis.place,
                        "'traffic' takes one point; give 'sweep' one number, and no 'target'");
}

static bool read_sampling(const RlSection *root, const RlNetwork *network) {
    const bool weighted = rl_read_choice(root, "sampling", RL_NAMES("plain", "importance"), 0) == 1;
    bool any_fades = false;
    for (size_t i = 0; i < network->link_count; i++)
        any_fades |= network->links[i].model->fades;
    if (!any_fades)
        rl_section_withhold(root, "sampling");
    if (weighted && !any_fades)
        rl_section_refuse(root, "sampling", "importance sampling deepens fades, and no link fades");
    return weighted;
}

/// With fewer frames, even a point without errors would not be surely below the target.
static void check_target_is_in_reach(const RlExperiment *experiment, RlError *error) {
    const RlAxis *axis = &experiment->axis;
    const double fewest = ceil(4 / RL_MAX(axis->target.rate, 1e-300));
    if (axis->target.rate > 0 && !axis->target.is_ber && !experiment->weighted &&
        (double)experiment->stop.frames < fewest)
        rl_error_set_at(error, axis->place,
                        "a 'target' FER of %g needs 'stop.frames' of %g at the very least; raise "
                        "that or, on fading links, use 'sampling: importance'",
                        axis->target.rate, fewest);
}

static RlChannelSettings read_channel(const RlSection *root) {
    const RlSection section = rl_section_child(root, "channel");
    rl_section_allow(&section, RL_NAMES("host", "bindir", "address", "mtu", "timeout"), NULL);
    RlChannelSettings channel = {.placement = rl_placement_read(&section)};
    if (rl_section_has(&section, "address")) {
        channel.address = rl_read_text(&section, "address", NULL);
        if (!rl_host_port_parse(channel.address, &(RlHostPort){0}))
            rl_error_set_at(section.error, rl_section_place(&section, "address"),
                            "'address' must be HOST:PORT, such as lab1:7437 or \"[fd00::1]:7437\", "
                            "not '%s'",
                            channel.address);
    }
    if (rl_section_has(&section, "mtu"))
        channel.mtu = rl_read_count(&section, "mtu", 576, 65536, RL_REQUIRED);
    channel.timeout = rl_read_number(&section, "timeout", RL_ABOVE_TO(0, 1e9), 30);
    return channel;
}

static bool read_topology(const RlSection *root, RlExperiment *experiment) {
    if (!rl_section_allow(root, KEYS, NULL))
        return false;
    experiment->name = rl_topology_read_name(root, experiment->labels[0]);
    experiment->seed = (uint64_t)rl_read_integer(root, "seed", 0, INT64_MAX, 1);
    rl_section_resolve(root, "scheme", json_null()); // keeps its place in the order
    rl_section_require(root, "code");
    const RlSection code = rl_section_child(root, "code");
    if (!rl_code_design_read(&code, &experiment->code_design) ||
        !rl_nodes_read(root, &experiment->network))
        return false;
    experiment->axis = rl_axis_read(root);
    if (!rl_links_read(root, &experiment->axis, experiment->seed, &experiment->network) ||
        !read_scheme(root, experiment))
        return false;
    read_decoders(root, experiment);
    read_waveform(root, experiment);
    experiment->weighted = read_sampling(root, &experiment->network);
    if (rl_section_has(root, "traffic"))
        read_traffic(root, experiment);
    else
        experiment->stop = read_stop(root);
    check_target_is_in_reach(experiment, root->error);
    experiment->channel = read_channel(root);
    const RlBehaviour *behaviour = experiment->scheme.type->behaviour;
    experiment->expectations = rl_expectations_read(root, &experiment->axis, &experiment->network,
                                                    behaviour && behaviour->varying_length);
    return rl_section_finish(root);
}

bool rl_experiment_resolve(RlExperiment *experiment, RlError *error) {
    experiment->resolved = json_object();
    RlSection root = rl_section_open(experiment->tree, "the topology", experiment->tree->place,
                                     experiment->resolved, error);
    root.unknown = &(RlUnknownKey){.root = root.map, .root_keys = KEYS};
    read_topology(&root, experiment);
    return rl_section_report_unknown(&root);
}
