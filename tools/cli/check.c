#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "cli/frozen_topology.h"
#include "cli/slot_table.h"
#include "config/json.h"
#include "config/yaml.h"
#include "study/cases.h"
#include "study/table.h"
#include "theory/diversity.h"

static int print_link_title(const RlNetwork *network, const RlLinkSettings *link) {
    return printf("  %6s-%s %s", network->nodes[link->from].name, network->nodes[link->to].name,
                  link->model->name);
}

static void print_levels(const RlExperiment *experiment) {
    const RlNetwork *network = &experiment->plan.network;
    const RlAxis *axis = &experiment->study.axis;
    int *widths = RL_NEW(int, network->link_count);
    printf("\nEach link's Es/N0 in dB, or its erasure or crossover probability:\n%8s",
           rl_axis_key(axis) ? rl_axis_key(axis) : "");
    for (size_t i = 0; i < network->link_count; i++)
        widths[i] = print_link_title(network, &network->links[i]);
    for (uint32_t point = 0; point < axis->count; point += axis->stride) {
        printf(rl_axis_key(axis) ? "\n%8g" : "\n  pinned", axis->values[point]);
        for (size_t i = 0; i < network->link_count; i++) {
            const RlLinkSettings *link = &network->links[i];
            const double value = rl_link_value(link, rl_experiment_esn0_db(experiment, point));
            if (link->model->level == RL_LEVEL_NONE)
                printf("%*s", widths[i], "-");
            else
                printf("%*.*f", widths[i], rl_model_is_noisy(link->model) ? 2 : 4, value);
        }
    }
    putchar('\n');
    free(widths);
}

static json_t *show_case(RlExperiment *experiment, bool as_json, void *context, RlError *error) {
    (void)context;
    if (!rl_experiment_build(experiment, error))
        return NULL;
    json_t *warning = rl_diversity_warning(experiment);
    if (as_json) {
        json_t *document = rl_experiment_json(experiment);
        if (warning)
            json_object_set_new(document, "warnings", json_pack("[o]", warning));
        return document;
    }
    rl_table_print_title(experiment);
    rl_print_slots(&experiment->plan);
    print_levels(experiment);
    if (warning)
        printf("\nWarning: %s.\n", json_string_value(json_object_get(warning, "message")));
    json_decref(warning);
    return NULL;
}

/// A mirrored scheme's flows and links are written out with it.
static void expand(RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    json_object_set_new(experiment->resolved, "scheme",
                        rl_scheme_expand(&experiment->scheme, plan));
    if (!plan->is_mirrored)
        return;
    json_t *flows = json_object();
    for (const RlFlow *flow = plan->flows; flow < plan->flows + plan->flow_count; flow++)
        json_object_set_new(flows, flow->name,
                            json_pack("{ss ss}", "from", plan->network.nodes[flow->from].name, "to",
                                      plan->network.nodes[flow->to].name));
    json_object_set_new(experiment->resolved, "flows", flows);
    const json_t *links = json_object_get(experiment->resolved, "links");
    for (size_t i = 0; i < json_array_size(links); i++)
        json_object_set_new(json_array_get(links, i), "both_ways", json_true());
}

static void print_expanded(const RlArguments *arguments, RlError *error) {
    RlCases study;
    if (rl_cases_read(&study, arguments->operands.items[0], arguments->settings, error) &&
        rl_cases_build(&study, error)) {
        for (size_t i = 0; i < study.count; i++)
            expand(study.cases[i]);
        char *text = rl_frozen_topology(&study, error);
        json_t *topology = text ? json_loads(text, 0, NULL) : NULL;
        free(text);
        if (topology) {
            text = arguments->json ? rl_json_text(topology, true) : rl_yaml_text(topology);
            fputs(text, stdout);
            free(text);
        }
        json_decref(topology);
    }
    rl_cases_release(&study);
}

void rl_command_check(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    bool expands = false;
    const RlOption options[] = {{"expand", NULL,
                                 "print the topology, with its scheme written out as custom",
                                 .flag = &expands},
                                RL_TOPOLOGY_OPTIONS(arguments),
                                RL_JSON_OPTION(arguments),
                                {0}};
    const RlUsage usage = {
        "relaylab check",
        "TOPOLOGY",
        "Validates a topology, and shows its slots, its rate and each link's SNR at each point.",
        1,
        1,
        options};
    const bool goes_on = rl_options_read(&usage, argc, argv, &arguments.operands, error);
    if (goes_on && expands)
        print_expanded(&arguments, error);
    else if (goes_on)
        rl_show_cases(&arguments, show_case, NULL, error);
    rl_arguments_release(&arguments);
}
