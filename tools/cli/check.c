#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "study/cases.h"
#include "study/table.h"
#include "theory/diversity.h"

static void print_slots(const RlExperiment *experiment) {
    const RlNetwork *network = &experiment->plan.network;
    putchar('\n');
    for (uint32_t slot = 0; slot < experiment->scheme.slot_count; slot++) {
        const uint32_t owner = rl_slot_owner(network, slot);
        printf("slot %u: %u bits from %s", slot, experiment->scheme.slot_bits[slot],
               network->nodes[owner].name);
        const char *separator = " to ";
        for (uint32_t node = 1; node <= rl_destination(network); node++) {
            if (network->between[owner][node]) {
                printf("%s%s", separator, network->nodes[node].name);
                separator = ", ";
            }
        }
        if (owner > 0 && experiment->scheme.source_fills)
            printf("; from %s if it is silent", network->nodes[0].name);
        puts(slot > 0 && experiment->scheme.harq ? "; on request" : "");
    }
}

static int print_link_title(const RlNetwork *network, const RlLinkSettings *link) {
    return printf("  %6s-%s %s", network->nodes[link->from].name, network->nodes[link->to].name,
                  link->model->name);
}

static void print_levels(const RlExperiment *experiment) {
    const RlNetwork *network = &experiment->plan.network;
    const RlAxis *axis = &experiment->study.axis;
    int *widths = RL_NEW(int, network->link_count);
    printf("\nEach link's Es/N0 in dB, or its erasure rate:\n%8s",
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
    print_slots(experiment);
    print_levels(experiment);
    if (warning)
        printf("\nWarning: %s.\n", json_string_value(json_object_get(warning, "message")));
    json_decref(warning);
    return NULL;
}

void rl_command_check(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    const RlOption options[] = {RL_TOPOLOGY_OPTIONS(arguments), RL_JSON_OPTION(arguments), {0}};
    const RlUsage usage = {
        "relaylab check",
        "TOPOLOGY",
        "Validates a topology, and shows its slots, its rate and each link's SNR at each point.",
        1,
        1,
        options};
    if (rl_options_read(&usage, argc, argv, &arguments.operands, error))
        rl_show_cases(&arguments, show_case, NULL, error);
    rl_arguments_release(&arguments);
}
