#include "study/table.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"

static const char *const AXIS_TITLES[] = {"Eb/N0 dB", "Es/N0 dB", "erasure", "crossover", "point"};

/// The nodes whose decoding the column "relay ok" is the mean of. Under importance sampling, the
/// raw share of frames would mislead.
static RlNodeSet decoding_relays(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    return experiment->study.weighted ? 0 : plan->relaying & plan->decoders;
}

void rl_table_print_title(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    char title[1024] = "";
    rl_text_append(title, sizeof title, "%.200s: %s, %s code, k = %u, ", experiment->name,
                   experiment->scheme.type->name, plan->code_design.family->name, plan->code->k);
    if (plan->flow_count > 1)
        rl_text_append(title, sizeof title, "%u flows, ", plan->flow_count);
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        rl_text_append(title, sizeof title, slot ? " + %u" : "slots of %u",
                       rl_slot_first(plan, slot)->bits);
    rl_text_make_printable(title);
    printf("%s bits, rate %.4g\n", title, rl_plan_message_bits(plan) / rl_plan_nominal_bits(plan));
}

/// A row for each flow, below that of their point.
static void print_flow_rows(const RlPlan *plan, const json_t *point) {
    for (uint32_t flow = 0; plan->flow_count > 1 && flow < plan->flow_count; flow++) {
        const json_t *own =
            json_object_get(json_object_get(point, "flows"), plan->flows[flow].name);
        const json_t *interval = json_object_get(own, "fer_ci95");
        printf("%19s %7.0f %9.2e  %8.2e to %8.2e %9.2e %6s %7.4f\n", plan->flows[flow].name,
               rl_number_in(own, "frame_errors"), rl_number_in(own, "fer"),
               json_number_value(json_array_get(interval, 0)),
               json_number_value(json_array_get(interval, 1)), rl_number_in(own, "ber"), "",
               rl_number_in(own, "throughput"));
    }
}

void rl_table_print_header(const RlExperiment *experiment) {
    if (rl_set_size(decoding_relays(experiment)) > 1)
        printf(
            "'relay ok' is the share of frames that a relay decoded, as a mean over %u relays.\n",
            rl_set_size(decoding_relays(experiment)));
    const char *title = AXIS_TITLES[experiment->study.axis.swept];
    printf("\n%8s %*s %7s %9s  %-20s %9s %6s %7s", title, strlen(title) > 8 ? 9 : 10, "frames",
           "errors", "FER", "95% interval", "BER", "iter.", "thrput");
    if (decoding_relays(experiment))
        printf(" %8s", "relay ok");
    if (experiment->plan.varying_length)
        printf(" %10s", "relay bits");
    printf(" %8s\n", "seconds");
}

void rl_table_print_row(const RlExperiment *experiment, uint32_t point, const RlTally *tally) {
    json_t *json = rl_point_json(experiment, point, tally);
    const RlRate fer = rl_tally_fer(tally);
    printf(
        "%8.6g %10" PRIu64 " %7" PRIu64 " %9.2e  %8.2e to %8.2e %9.2e %6.1f %7.4f",
        experiment->study.axis.swept == RL_SWEEP_NOTHING ? 1 : experiment->study.axis.values[point],
        tally->frames, tally->frame_errors, fer.value, fer.low, fer.high, rl_number_in(json, "ber"),
        rl_number_in(json, "mean_iterations"), rl_number_in(json, "throughput"));
    if (decoding_relays(experiment)) {
        double decoded = 0;
        RL_FOR_EACH (relay, decoding_relays(experiment))
            decoded +=
                (double)tally->relay_decoded[relay] / rl_set_size(decoding_relays(experiment));
        printf(" %7.1f%%", 100 * decoded / (double)tally->frames);
    }
    if (experiment->plan.varying_length)
        printf(" %10.4f", rl_number_in(json, "relay_bits_per_symbol"));
    printf(" %8.2f\n", tally->seconds);
    print_flow_rows(&experiment->plan, json);
    json_decref(json);
}

void rl_table_print_traffic(const RlExperiment *experiment, const RlTally *tally) {
    printf("\n%s\n",
           rl_traffic_text(experiment->study.traffic.kind, tally->traffic, tally->seconds).text);
}

void rl_table_print_required(const RlExperiment *experiment, RlRate required) {
    const RlAxis *axis = &experiment->study.axis;
    const int decimals = rl_axis_is_probability(axis) ? 4 : 3;
    printf("\n%s %g at %s %.*f (95%% interval: %.*f to %.*f)\n",
           axis->target.is_ber ? "BER" : "FER", axis->target.rate, AXIS_TITLES[axis->swept],
           decimals, required.value, decimals, required.low, decimals, required.high);
}
