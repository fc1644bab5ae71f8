#include "study/replay.h"

#include <float.h>
#include <inttypes.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "study/pipeline.h"
#include "study/trace.h"

typedef struct {
    const RlExperiment *experiment;
    bool with_llrs;
    RlBit *message;
    json_t *steps;
    json_t *wrong_bits, *erased_bits; ///< of the destination's last try
} Replay;

static json_t *link_json(const RlExperiment *experiment, const RlLinkSettings *settings,
                         RlFrameId frame) {
    const RlNode *nodes = experiment->plan.network.nodes;
    const RlLink *link = &settings->at_point[frame.point];
    json_t *json = json_pack("{ss ss ss}", "from", nodes[settings->from].name, "to",
                             nodes[settings->to].name, "model", link->model->name);
    if (link->model->level == RL_LEVEL_PROBABILITY)
        json_object_set_new(json, link->model->level_key, json_real(link->probability));
    if (!rl_model_is_noisy(link->model))
        return json;
    const RlLinkUse use = {.link = link, .frame = frame};
    json_t *fades = json_array();
    double gain = 0;
    for (uint32_t antenna = 0; antenna < nodes[settings->to].receiver.antennas; antenna++) {
        json_array_append_new(fades, json_real(rl_link_fade_power(&use, antenna)));
        gain += rl_link_fade_power(&use, antenna);
    }
    json_object_update_new(json, json_pack("{sf so sf}", "esn0_db", rl_to_db(link->esn0), "fades",
                                           fades, "faded_esn0_db",
                                           rl_to_db(RL_MAX(gain * link->esn0, DBL_MIN))));
    return json;
}

/// In the nine digits that tell floats apart. JSON has no infinity.
static json_t *llrs_json(const float *llr, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        char text[32];
        snprintf(text, sizeof text, "%.9g", RL_MAX(-FLT_MAX, RL_MIN(llr[i], FLT_MAX)));
        json_array_append_new(list, json_real(strtod(text, NULL)));
    }
    return list;
}

static json_t *heard_json(const Replay *replay, const RlStep *step) {
    const RlExperiment *experiment = replay->experiment;
    const RlNode *nodes = experiment->plan.network.nodes;
    float *llr = RL_NEW(float, rl_scheme_longest_slot(&experiment->scheme));
    json_t *list = json_array();
    for (uint32_t slot = 0; slot < step->task->slots; slot++) {
        const RlObservation *heard = &step->task->heard[slot];
        if (heard->format.length == 0)
            continue;
        json_t *json = json_pack("{si ss si}", "slot", slot, "from",
                                 nodes[step->senders[slot]].name, "bits", heard->format.length);
        if (replay->with_llrs) {
            rl_receiver_llrs(&nodes[step->node].receiver, &experiment->waveform, heard, llr);
            json_object_set_new(json, "llrs", llrs_json(llr, heard->format.length));
        }
        json_array_append_new(list, json);
    }
    free(llr);
    return list;
}

static const char *action_of(const RlScheme *scheme, const RlSignal *signal) {
    if (signal->format.length == 0)
        return "silent";
    if (scheme->type->behaviour->relay_decodes)
        return "forwarded";
    return scheme->type->behaviour->amplifies ? "amplified" : "compressed";
}

static void note_wrong_bits(Replay *replay, const RlBit *delivered) {
    json_array_clear(replay->wrong_bits);
    json_array_clear(replay->erased_bits);
    for (uint32_t i = 0; i < replay->experiment->plan.code->k; i++) {
        if (delivered[i] != replay->message[i])
            json_array_append_new(replay->wrong_bits, json_integer(i));
        if (delivered[i] == RL_ERASED)
            json_array_append_new(replay->erased_bits, json_integer(i));
    }
}

static void note_step(void *context, const RlStep *step) {
    Replay *replay = context;
    const RlExperiment *experiment = replay->experiment;
    const RlNode *node = &experiment->plan.network.nodes[step->node];
    const RlDelivery *delivery = &step->task->delivery;
    json_t *json = json_pack("{ss ss so}", "node", node->name, "role", rl_role_names[node->role],
                             "heard", heard_json(replay, step));
    if (step->input.matrix || node->role == RL_DESTINATION)
        json_object_update_new(
            json, json_pack("{si sb sI}", "iterations", delivery->iterations, "decoded",
                            delivery->accepted, "bit_errors",
                            (json_int_t)rl_bits_differences(replay->message, delivery->message,
                                                            experiment->plan.code->k)));
    if (step->input.matrix)
        json_object_update_new(
            json, json_pack("{si so}", "checks", rl_matrix_rows(step->input.matrix),
                            "unsatisfied_checks", rl_trace_unsatisfied_checks(&step->input, node)));
    if (step->input.matrix && replay->with_llrs)
        json_object_set_new(json, "llrs",
                            llrs_json(step->input.llr, rl_matrix_columns(step->input.matrix)));
    if (node->role == RL_RELAY)
        json_object_update_new(json, json_pack("{ss si}", "action",
                                               action_of(&experiment->scheme, step->task->signal),
                                               "sent_bits", step->task->signal->format.length));
    else
        note_wrong_bits(replay, delivery->message);
    json_array_append_new(replay->steps, json);
}

static RlOutcome compute(Replay *replay, RlFrameId frame) {
    RlPipeline *pipeline = rl_pipeline_create(replay->experiment);
    RlTicket ticket = 0;
    RlOutcome outcome;
    rl_pipeline_watch(pipeline, note_step, replay);
    rl_pipeline_start(pipeline, ticket, frame);
    while (!rl_pipeline_take(pipeline, &ticket, &outcome))
        RL_REQUIRE(rl_pipeline_work(pipeline));
    rl_pipeline_destroy(pipeline);
    return outcome;
}

json_t *rl_replay_json(const RlExperiment *experiment, RlFrameId frame, bool with_llrs) {
    Replay replay = {experiment,   with_llrs,    RL_NEW(RlBit, experiment->plan.code->k),
                     json_array(), json_array(), json_array()};
    rl_scheme_message(&experiment->scheme, frame, replay.message);
    const RlOutcome outcome = compute(&replay, frame);
    free(replay.message);

    json_t *json =
        json_pack("{ss sI}", "name", experiment->name, "seed", (json_int_t)experiment->plan.seed);
    if (rl_axis_key(&experiment->study.axis))
        json_object_set_new(json, rl_axis_key(&experiment->study.axis),
                            rl_json_number(experiment->study.axis.values[frame.point]));
    json_object_update_new(
        json, json_pack("{sI sb si sb si so}", "frame", (json_int_t)frame.number, "frame_error",
                        outcome.bit_errors > 0, "bit_errors", outcome.bit_errors, "undetected",
                        outcome.accepted && outcome.bit_errors > 0, "iterations",
                        outcome.iterations, "digest", json_sprintf("%016" PRIx64, outcome.hash)));
    if (outcome.weighted)
        json_object_set_new(json, "weight", json_real(outcome.weight));
    json_t *links = json_array();
    for (size_t i = 0; i < experiment->plan.network.link_count; i++)
        json_array_append_new(links,
                              link_json(experiment, &experiment->plan.network.links[i], frame));
    json_object_update_new(json, json_pack("{so so so so}", "wrong_bits", replay.wrong_bits,
                                           "erased_bits", replay.erased_bits, "links", links,
                                           "steps", replay.steps));
    return json;
}
