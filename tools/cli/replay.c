#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "config/json.h"
#include "study/cases.h"
#include "study/document.h"
#include "study/replay.h"

enum { WRAP_COLUMN = 92, MOST_BITS_SHOWN = 200 };

typedef struct {
    const char *at, *frame;
} Wanted;

static void print_numbers(const char *title, const json_t *list, size_t most) {
    int column = printf("  %s:", title);
    for (size_t i = 0; i < RL_MIN(json_array_size(list), most); i++) {
        if (column > WRAP_COLUMN)
            column = printf("\n   ");
        column += printf(" %.0f", json_number_value(json_array_get(list, i)));
    }
    puts(json_array_size(list) > most ? " ... (--json lists all)" : "");
}

static void print_fades(const json_t *holder, const char *when) {
    const json_t *fades = json_object_get(holder, "fades");
    for (size_t i = 0; i < json_array_size(fades); i++)
        printf("%s%.2f dB", i ? ", " : "fade ",
               10 * log10(json_number_value(json_array_get(fades, i))));
    printf("; Es/N0 %s %.2f dB", when, rl_number_in(holder, "faded_esn0_db"));
}

static void print_link(const json_t *link) {
    const RlLinkModel *model = rl_link_model_find(rl_document_text(link, "model"));
    const json_t *fades = json_object_get(link, "fades");
    printf("%s-%s: %s", rl_document_text(link, "from"), rl_document_text(link, "to"),
           rl_document_text(link, "model"));
    if (model->level == RL_LEVEL_PROBABILITY)
        printf(", %s %g", model->level_key, rl_number_in(link, model->level_key));
    if (fades)
        printf(", Es/N0 %.2f dB", rl_number_in(link, "esn0_db"));
    const json_t *slots = json_object_get(link, "slots");
    if (model->fades && !slots) {
        fputs("; ", stdout);
        print_fades(link, "in this frame");
    }
    for (size_t i = 0; i < json_array_size(slots); i++) {
        printf("\n  slot %.0f: ", rl_number_in(json_array_get(slots, i), "slot"));
        print_fades(json_array_get(slots, i), "at its start");
    }
    putchar('\n');
}

static void print_sum(const json_t *of) {
    if (json_is_string(of))
        fputs(json_string_value(of), stdout);
    for (size_t i = 0; i < json_array_size(of); i++)
        printf("%s%s", i ? " xor " : "", json_string_value(json_array_get(of, i)));
}

static void print_slot(size_t index, const json_t *slot, bool names_flows) {
    const json_t *sent = json_object_get(slot, "sent");
    printf("slot %zu:", index);
    if (json_array_size(sent) == 0)
        fputs(json_is_true(json_object_get(slot, "cancelled")) ? " cancelled" : " silent", stdout);
    for (size_t i = 0; i < json_array_size(sent); i++) {
        const json_t *made = json_array_get(sent, i);
        printf("%s %s sent %s%s", i ? ", and" : "", rl_document_text(made, "from"),
               rl_document_text(made, "send"), names_flows ? " of " : "");
        print_sum(names_flows ? json_object_get(made, "of") : NULL);
        printf(", %.0f bits", rl_number_in(made, "bits"));
    }
    putchar('\n');
}

static void print_flows(json_t *flows) {
    const char *name;
    json_t *flow;
    json_object_foreach(flows, name, flow) {
        printf("\nThe flow %s has %.0f wrong information bits%s.\n", name,
               rl_number_in(flow, "bit_errors"),
               json_is_true(json_object_get(flow, "undetected")) ? ", undetected" : "");
        if (rl_number_in(flow, "bit_errors") > 0)
            print_numbers("wrong bits, from 0", json_object_get(flow, "wrong_bits"),
                          MOST_BITS_SHOWN);
    }
}

static void print_step(const json_t *step, bool names_flows) {
    const json_t *heard = json_object_get(step, "heard");
    printf("\n%s %s heard%s", rl_document_text(step, "role"), rl_document_text(step, "node"),
           json_array_size(heard) ? "" : " nothing");
    for (size_t i = 0; i < json_array_size(heard); i++)
        printf("%s slot %.0f from %s", i ? "," : "", rl_number_in(json_array_get(heard, i), "slot"),
               rl_document_text(json_array_get(heard, i), "from"));
    putchar('\n');
    if (json_object_get(step, "checks")) {
        char title[96];
        snprintf(title, sizeof title, "unsatisfied checks of %.0f, from iteration 0",
                 rl_number_in(step, "checks"));
        print_numbers(title, json_object_get(step, "unsatisfied_checks"), SIZE_MAX);
    }
    const json_t *words = json_object_get(step, "words");
    for (size_t i = 0; names_flows && i < json_array_size(words); i++) {
        const json_t *word = json_array_get(words, i);
        fputs("  ", stdout);
        print_sum(json_object_get(word, "of"));
        printf(": %s, with %.0f wrong information bits\n",
               json_is_true(json_object_get(word, "decoded")) ? "accepted" : "not accepted",
               rl_number_in(word, "bit_errors"));
    }
    if (json_object_get(step, "decoded"))
        printf("  %s; iterations: %.0f; wrong information bits: %.0f\n",
               json_is_true(json_object_get(step, "decoded")) ? "decoded" : "did not decode",
               rl_number_in(step, "iterations"), rl_number_in(step, "bit_errors"));
    if (rl_number_in(step, "sent_bits") > 0)
        printf("  %s: a slot of %.0f bits\n", rl_document_text(step, "action"),
               rl_number_in(step, "sent_bits"));
    else if (json_object_get(step, "action"))
        puts("  stayed silent");
}

static void print_replay(const RlExperiment *experiment, RlFrameId frame, const json_t *replay) {
    const RlPlan *plan = &experiment->plan;
    char title[256] = "";
    rl_text_append(title, sizeof title, "%.200s", experiment->name);
    rl_text_make_printable(title);
    printf("%s: frame %ju", title, (uintmax_t)frame.number);
    if (rl_axis_key(&experiment->study.axis))
        printf(" at %s %g", rl_axis_key(&experiment->study.axis),
               experiment->study.axis.values[frame.point]);
    if (experiment->study.weighted)
        printf(", with weight %.4g", rl_number_in(replay, "weight"));
    puts("\n");
    for (size_t i = 0; i < json_array_size(json_object_get(replay, "links")); i++)
        print_link(json_array_get(json_object_get(replay, "links"), i));
    putchar('\n');
    for (size_t i = 0; i < plan->slot_count; i++)
        print_slot(i, json_array_get(json_object_get(replay, "slots"), i), plan->names_flows);
    for (size_t i = 0; i < json_array_size(json_object_get(replay, "steps")); i++)
        print_step(json_array_get(json_object_get(replay, "steps"), i), plan->names_flows);
    print_flows(json_object_get(replay, "flows"));
    if (rl_number_in(replay, "bit_errors") == 0) {
        puts("\nThe frame arrived without errors.");
        return;
    }
    printf("\nThe frame failed%s: %.0f of %u information bits are wrong, %zu of them erased.\n",
           json_is_true(json_object_get(replay, "undetected")) ? " undetected" : "",
           rl_number_in(replay, "bit_errors"), rl_plan_message_bits(plan),
           json_array_size(json_object_get(replay, "erased_bits")));
    if (!plan->names_flows)
        print_numbers("wrong bits, from 0", json_object_get(replay, "wrong_bits"), MOST_BITS_SHOWN);
}

static RlValue value_of(const char *text) {
    return (RlValue){
        .kind = RL_VALUE_SCALAR, .place = {"relaylab replay", 0, 0}, .text = (char *)text};
}

/// No draw depends on the swept value, so one outside the sweep can take the first point's place.
static uint32_t choose_point(RlExperiment *experiment, const char *at, RlError *error) {
    RlAxis *axis = &experiment->study.axis;
    if (at && axis->swept == RL_SWEEP_NOTHING)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab replay: the topology sweeps nothing; leave --at out");
    if (!at && axis->count > 1)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab replay needs --at VALUE, the point's %s, such as %g",
                     rl_axis_key(axis), axis->values[0]);
    if (!at || !rl_ok(error))
        return 0;
    const RlValue text = value_of(at);
    const double value = rl_value_number(
        &text, "--at",
        rl_axis_is_probability(axis) ? RL_FROM_TO(0, axis->swept == RL_SWEEP_ERASURE ? 1 : 0.5)
                                     : RL_DB_RANGE,
        error);
    if (rl_axis_find(axis, value) >= 0)
        return (uint32_t)rl_axis_find(axis, value);
    axis->values[0] = value;
    for (size_t i = 0; i < experiment->plan.network.link_count; i++) {
        const RlLinkSettings *link = &experiment->plan.network.links[i];
        link->at_point[0].probability =
            link->model->level == RL_LEVEL_PROBABILITY ? rl_link_value(link, value) : 0;
    }
    return 0;
}

static json_t *replay_case(RlExperiment *experiment, bool as_json, void *context, RlError *error) {
    const Wanted *wanted = context;
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC)
        rl_error_set_at(
            error, experiment->study.traffic.place,
            "a frame of 'traffic' cannot be replayed without its data; --set traffic=null "
            "gives the same fades and noise with a random message");
    const RlValue text = value_of(wanted->frame);
    const RlFrameId frame = {.number =
                                 (uint64_t)rl_value_integer(&text, "--frame", 0, INT64_MAX, error),
                             .point = choose_point(experiment, wanted->at, error)};
    if (!rl_ok(error) || !rl_experiment_build(experiment, error))
        return NULL;
    json_t *replay = rl_replay_json(experiment, frame, as_json);
    if (!as_json)
        print_replay(experiment, frame, replay);
    return replay;
}

void rl_command_replay(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    Wanted wanted = {0};
    const RlOption options[] = {
        {"at", "VALUE", "the swept value; may be left out if there is only one",
         .text = &wanted.at},
        {"frame", "N", "the frame's number, from 0, as in a point's failed_frames",
         .text = &wanted.frame},
        RL_TOPOLOGY_OPTIONS(arguments),
        RL_JSON_OPTION(arguments),
        {0}};
    const RlUsage usage = {"relaylab replay",
                           "TOPOLOGY --at VALUE --frame N",
                           "Computes one frame alone, and shows its fades, what each node did and "
                           "which bits were wrong.\n--json adds the LLRs.",
                           1,
                           1,
                           options};
    const bool goes_on = rl_options_read(&usage, argc, argv, &arguments.operands, error);
    if (goes_on && !wanted.frame)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab replay needs --frame N; see relaylab replay --help");
    else if (goes_on)
        rl_show_cases(&arguments, replay_case, &wanted, error);
    rl_arguments_release(&arguments);
}
