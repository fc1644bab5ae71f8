/// From a topology's tree to an experiment that is read, but not yet built.
#include "study/experiment.h"

#include <string.h>

#include "base/file.h"
#include "base/host_port.h"
#include "base/memory.h"
#include "config/json.h"
#include "plan/operation.h"
#include "program/log.h"

static const RlKeySpec SHAPING_KEYS[] = {
    {"fraction", "The share of the slot that is boosted.", RL_NUMBER(0, 1), .required = true},
    {"boost", "The ratio of the two energies.", RL_NUMBER(1e-6, 1e6), .required = true},
    {0},
};

static const RlKeySpec STOP_KEYS[] = {
    {"frames", "So many frames.", RL_INTEGER(1, INT64_MAX), .by_default = "1000000"},
    {"frame_errors", "So many frame errors; 0 is no limit.", RL_INTEGER(0, INT64_MAX),
     .by_default = "100"},
    {"seconds", "So much time.", RL_NUMBER_ABOVE(0, 1e9)},
    {"relative_error", "So small a relative standard error of the frame error rate.",
     RL_NUMBER_ABOVE(0, 1)},
    {0},
};

static const RlKeySpec CHANNEL_KEYS[] = {
    {RL_INCLUDE(rl_placement_keys)},
    {"address", "The HOST:PORT at which it listens.", RL_TEXT},
    {"mtu", "The size of the largest packet.", RL_INTEGER(576, 65536)},
    {"timeout", "Seconds without progress until the run fails.", RL_NUMBER_ABOVE(0, 1e9),
     .by_default = "30"},
    {0},
};

/// cases.c reads these, before there is an experiment.
static const RlKeySpec CASE_KEYS[] = {
    {"name", "The case's own name.", RL_TEXT, .required = true},
    {"x", "Its place on a figure's horizontal axis.", RL_NUMBER(-1e100, 1e100)},
    {"x_name", "A name for the tick at its `x`, in place of the number.", RL_TEXT},
    {"x_title", "The title of that axis.", RL_TEXT},
    {"curve", "Cases with an `x` and the same `curve` are drawn as one line.", RL_TEXT},
    {"set", "A map from a path, as `--set` takes it, to a value.", .type = RL_KEY_MAP},
    {0},
};

const RlKeySpec rl_topology_keys[] = {
    {"name", "The name in the results; by default the file's.", RL_TEXT},
    {"seed", "Decides every message, fade and noise sample.", RL_INTEGER(0, INT64_MAX),
     .by_default = "1"},
    {"scheme", "How the relays help. Its `type` decides the other keys.", RL_MAP(rl_scheme_keys),
     .required = true},
    {"code", "The source's code. Its `family` decides the other keys.", RL_MAP(rl_code_keys),
     .required = true},
    {"nodes", "A map from a name to a node. Relays send in the order listed.",
     RL_MAP_OF(RL_MAP(rl_node_keys)), .min = 2, .max = RL_MAX_NODES, .required = true},
    {"flows",
     "A map from a name to a flow, for a `custom` scheme. By default there is one, from the source "
     "to the destination.",
     RL_MAP_OF(RL_MAP(rl_flow_keys)), .min = 1, .max = RL_MAX_FLOWS},
    {"links", "A list. A link that is not listed does not exist.", RL_LIST_OF(RL_MAP(rl_link_keys)),
     .required = true},
    {"sweep",
     "One of `ebn0_db`, `esn0_db`, `erasure` and `crossover`. Without it there is one point, on "
     "pinned links.",
     RL_MAP(rl_sweep_keys)},
    {"stop", "A point ends at the first of these.", RL_MAP(STOP_KEYS)},
    {"decoder", "How the nodes decode.", RL_MAP(rl_decoder_keys)},
    {"modulation", "The constellation, with Gray labels. A code's `mcs` sets it.",
     RL_CHOICE_OF(rl_modulation_names), .by_default = "bpsk"},
    {"interleaver", "Shuffles the bits of each slot before they are modulated.",
     RL_CHOICE("none", "random"), .by_default = "none"},
    {"symbol_rate",
     "Symbols a second on the air. It is the clock of a `doppler` link, and paces `traffic`.",
     RL_NUMBER(1, 1e12)},
    {"sample_bits",
     "Receivers get each real sample in so many bits, as from a converter with gain control.",
     RL_INTEGER(0, INT32_MAX), .choices = RL_NAMES("8", "16", "32"), .by_default = "32"},
    {"path_loss", "The exponent of a link's `distance`.", RL_NUMBER(0, 10), .by_default = "2"},
    {"crc",
     "The message's last bits, counted in k, are a CRC of this length, which relays and HARQ "
     "require too.",
     RL_INTEGER(0, INT32_MAX), .choices = RL_NAMES("0", "16", "24", "32"), .by_default = "0"},
    {"shaping",
     "Gives the start of each flow's first transmission more energy than the rest. The mean stays "
     "1.",
     RL_MAP(SHAPING_KEYS)},
    {"training",
     "Known symbols before every slot: by default 50 if a receiver is `rls`, and otherwise 0.",
     RL_INTEGER(0, 1 << 16)},
    {"channel", "The channel daemon.", RL_MAP(CHANNEL_KEYS)},
    {"expect", "A list of bounds on the results. If one fails, the exit status is 1.",
     RL_LIST_OF(RL_MAP(rl_expect_keys))},
    {"sampling", "`importance` draws deep fades more often, and weights them back.",
     RL_CHOICE("plain", "importance"), .by_default = "plain"},
    {"cases", "A list of variants of this file, run one after another. `--case` picks one.",
     RL_LIST_OF(RL_MAP(CASE_KEYS)), .min = 1, .max = RL_MAX_CASES},
    {"grid",
     "A map from a path to a list of values: a case for each combination, and for each of `cases`. "
     "The first path gives `x`, and the rest name the curve.",
     RL_MAP_OF(.type = RL_KEY_LIST, .min = 1, .max = RL_MAX_CASES), .min = 1},
    {"traffic",
     "Real data in place of random messages: `file` and `output`, `listen` and `deliver`, or "
     "`tun`. It takes one point, and no `stop`.",
     RL_MAP(rl_traffic_keys)},
    {"events", "A list of changes to the links and nodes while `traffic` runs.",
     RL_LIST_OF(RL_MAP(rl_event_keys))},
    {0},
};

const char *rl_topology_read_name(const RlSection *root, const char *file) {
    file = rl_path_name(file);
    const char *dot = strrchr(file, '.');
    char *stem = rl_text_format(
        "%.*s", (int)(dot && dot > file ? (size_t)(dot - file) : strlen(file)), file);
    json_t *name = rl_json_string(rl_get_text_or(root, "name", stem));
    rl_section_resolve(root, "name", name);
    free(stem);
    return json_string_value(name);
}

static bool read_scheme(const RlSection *root, RlExperiment *experiment) {
    experiment->plan.crc = rl_crc_create(rl_get_count(root, "crc"));
    const RlSection section = rl_section_child(root, "scheme");
    return rl_scheme_read(&section, &experiment->scheme, &experiment->plan);
}

static void read_decoders(const RlSection *root, RlPlan *plan) {
    const uint32_t position_columns = plan->code_design.position_columns;
    RlDecoderSettings shared = rl_decoder_defaults();
    RL_FOR_PLAN (transmission, plan)
        shared.inactivation |= transmission->operation->inactivates &&
                               plan->network.nodes[transmission->sender].erasures_only;
    const RlSection section = rl_section_child(root, "decoder");
    shared = rl_decoder_settings_read(&section, shared, position_columns);

    bool any_erasures_only = false;
    for (uint32_t i = 0; i < plan->network.node_count; i++) {
        RlNode *node = &plan->network.nodes[i];
        node->decoder = shared;
        any_erasures_only |= node->erasures_only && plan->listens[i];
        if (!rl_set_has(plan->decoders, i)) {
            rl_section_refuse(&node->section, "decoder",
                              plan->is_custom ? "no slot has this node decode"
                                              : "no relay of this scheme decodes");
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

/// The code may depend on the modulation, which comes later in the resolved topology.
static bool read_code(const RlSection *root, RlPlan *plan) {
    RlSection ahead = *root;
    ahead.resolved = NULL;
    const uint32_t bits_per_symbol = rl_modulation_bits(rl_get_choice(&ahead, "modulation"));
    const RlSection code = rl_section_child(root, "code");
    if (!rl_code_design_read(&code, bits_per_symbol, &plan->code_design))
        return false;
    const uint32_t own = plan->code_design.bits_per_symbol;
    if (own != bits_per_symbol && rl_section_has(root, "modulation"))
        return RL_FAIL_AT(root->error, rl_section_place(root, "modulation"),
                          "the code's 'mcs' sets the modulation to %s; leave 'modulation' out, or "
                          "give the code a 'rate' in place of 'mcs'",
                          rl_modulation_names[own / 2]);
    return true;
}

static void read_waveform(const RlSection *root, RlPlan *plan) {
    bool any_learns = false;
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        any_learns |= plan->network.nodes[node].receiver.learns;
    plan->waveform.bits_per_symbol = plan->code_design.bits_per_symbol;
    rl_get_choice_or(root, "modulation", plan->waveform.bits_per_symbol / 2);
    plan->waveform.training =
        rl_get_count_in(root, "training", any_learns, UINT32_MAX, any_learns ? 50 : 0);
    plan->interleaves =
        rl_section_has(root, "interleaver") && rl_get_choice(root, "interleaver") == 1;
    plan->symbol_rate = rl_get_number(root, "symbol_rate");
    const uint32_t sample_bits =
        rl_section_has(root, "sample_bits") ? rl_get_count(root, "sample_bits") : 0;
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        plan->network.nodes[node].receiver.sample_bits = sample_bits;
}

static void read_shaping(const RlSection *root, RlPlan *plan) {
    bool any_noise = false;
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        any_noise |= !plan->network.nodes[node].erasures_only;
    plan->shaping.boost = 1;
    if (!any_noise)
        rl_section_refuse(root, "shaping", "no link has noise");
    if (rl_section_has(root, "shaping")) {
        const RlSection section = rl_section_child(root, "shaping");
        plan->shaping.fraction = rl_get_number(&section, "fraction");
        plan->shaping.boost = rl_get_number(&section, "boost");
    }
}

static RlStop read_stop(const RlSection *root) {
    const RlSection section = rl_section_child(root, "stop");
    RlStop stop = {0};
    stop.frames = (uint64_t)rl_get_integer(&section, "frames");
    stop.frame_errors = (uint64_t)rl_get_integer(&section, "frame_errors");
    stop.seconds = rl_get_number(&section, "seconds");
    stop.relative_error = rl_get_number(&section, "relative_error");
    if (stop.relative_error > 0 && !rl_section_has(&section, "frame_errors") &&
        rl_ok(root->error) && !root->unknown->key)
        rl_log("stop", "a point also ends at 100 frame errors; frame_errors: 0 lifts that limit");
    return stop;
}

/// The traffic, not a stop rule, says when its one point is over.
static void read_traffic(const RlSection *root, RlExperiment *experiment) {
    const RlSection section = rl_section_child(root, "traffic");
    experiment->study.traffic = rl_traffic_read(&section, &experiment->plan);
    experiment->study.stop = (RlStop){.frames = INT64_MAX};
    rl_section_refuse(root, "stop",
                      "'traffic' ends with its file, its 'seconds' or an interruption");
    rl_section_withhold(root, "sampling");
    if (experiment->study.weighted)
        rl_section_refuse(root, "sampling", "'traffic' must meet the fades as they come");
    RlPlan *plan = &experiment->plan;
    double *pace = &experiment->study.traffic.symbol_rate;
    if (*pace > 0 && plan->symbol_rate > 0 && *pace != plan->symbol_rate)
        rl_section_refuse(&section, "symbol_rate",
                          "the topology has another; leave one of them out");
    *pace = plan->symbol_rate = RL_MAX(*pace, plan->symbol_rate);
    if (plan->flow_count == 1 && plan->flows->to != plan->network.coordinator)
        rl_error_set_at(root->error, section.place,
                        "'traffic' needs one flow, which ends at the first destination");
    if (experiment->study.axis.count > 1)
        rl_error_set_at(root->error, experiment->study.axis.place,
                        "'traffic' takes one point; give 'sweep' one number, and no 'target'");
    if (rl_ok(root->error))
        experiment->study.events = rl_events_read(root, &experiment->study.axis, plan);
}

static bool read_sampling(const RlSection *root, const RlNetwork *network) {
    const bool weighted = rl_get_choice(root, "sampling") == 1;
    bool any_fades = false;
    for (size_t i = 0; i < network->link_count; i++)
        any_fades |= network->links[i].model->fades;
    if (!any_fades)
        rl_section_withhold(root, "sampling");
    for (size_t i = 0; weighted && i < network->link_count; i++)
        if (rl_link_has_memory(network->links[i].at_point))
            rl_error_set_at(root->error, network->links[i].place,
                            "importance sampling weights each frame alone, and this link ties a "
                            "frame to the next; use 'sampling: plain', or the model qsf or block");
    for (size_t i = 0; weighted && i < network->link_count; i++)
        if (network->links[i].model->fades && !network->links[i].model->fading)
            rl_error_set_at(root->error, network->links[i].place,
                            "importance sampling needs the distribution of the fades, which a '%s' "
                            "link does not give; use 'sampling: plain'",
                            network->links[i].model->name);
    if (weighted && !any_fades)
        rl_section_refuse(root, "sampling", "importance sampling deepens fades, and no link fades");
    return weighted;
}

/// With fewer frames, even a point without errors would not be surely below the target.
static void check_target_is_in_reach(const RlExperiment *experiment, RlError *error) {
    const RlAxis *axis = &experiment->study.axis;
    const double fewest = ceil(4 / RL_MAX(axis->target.rate, 1e-300));
    if (axis->target.rate > 0 && !axis->target.is_ber && !experiment->study.weighted &&
        (double)experiment->study.stop.frames < fewest)
        rl_error_set_at(error, axis->place,
                        "a 'target' FER of %g needs 'stop.frames' of %g at the very least; raise "
                        "that or, on fading links, use 'sampling: importance'",
                        axis->target.rate, fewest);
}

static RlChannelDaemon read_channel(const RlSection *root) {
    const RlSection section = rl_section_child(root, "channel");
    RlChannelDaemon channel = {.placement = rl_placement_read(&section)};
    if (rl_section_has(&section, "address")) {
        channel.address = rl_get_text(&section, "address");
        if (!rl_host_port_parse(channel.address, &(RlHostPort){0}))
            rl_error_set_at(section.error, rl_section_place(&section, "address"),
                            "'address' must be HOST:PORT, such as lab1:7437 or \"[fd00::1]:7437\", "
                            "not '%s'",
                            channel.address);
    }
    channel.mtu = rl_get_count(&section, "mtu");
    channel.timeout = rl_get_number(&section, "timeout");
    return channel;
}

static bool read_topology(const RlSection *root, RlExperiment *experiment) {
    experiment->name = rl_topology_read_name(root, experiment->labels[0]);
    experiment->plan.seed = (uint64_t)rl_get_integer(root, "seed");
    rl_section_resolve(root, "scheme", json_null()); // keeps its place in the order
    experiment->plan.is_custom = rl_scheme_is_custom(root);
    experiment->plan.is_mirrored = !experiment->plan.is_custom && rl_traffic_has_tun(root);
    if (!read_code(root, &experiment->plan) || !rl_nodes_read(root, &experiment->plan) ||
        !rl_flows_read(root, &experiment->plan))
        return false;
    experiment->study.axis = rl_axis_read(root);
    if (!rl_links_read(root, &experiment->study.axis, &experiment->plan))
        return false;
    read_waveform(root, &experiment->plan);
    if (!read_scheme(root, experiment))
        return false;
    read_decoders(root, &experiment->plan);
    read_shaping(root, &experiment->plan);
    experiment->study.weighted = read_sampling(root, &experiment->plan.network);
    if (rl_section_has(root, "traffic")) {
        read_traffic(root, experiment);
    } else {
        experiment->study.stop = read_stop(root);
        rl_section_refuse(root, "events",
                          "only a run with 'traffic' has a time at which to change");
    }
    rl_links_settle(&experiment->plan);
    check_target_is_in_reach(experiment, root->error);
    experiment->deployment.channel = read_channel(root);
    experiment->study.expectations = rl_expectations_read(
        root, &experiment->study.axis, &experiment->plan, experiment->study.traffic.kind);
    return rl_section_finish(root);
}

bool rl_experiment_resolve(RlExperiment *experiment, RlError *error) {
    experiment->resolved = json_object();
    RlSection root = rl_section_open(experiment->tree, "the topology", experiment->tree->place,
                                     experiment->resolved, error);
    root.unknown = &(RlUnknownKey){.root = root.map, .root_keys = rl_topology_keys};
    if (rl_section_declare(&root, rl_topology_keys))
        read_topology(&root, experiment);
    return rl_section_report_unknown(&root);
}
