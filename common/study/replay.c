#include "study/replay.h"

#include <float.h>
#include <inttypes.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "config/json.h"
#include "engine/pipeline.h"
#include "engine/trace.h"
#include "phy/demapper.h"
#include "phy/superposition.h"
#include "plan/operation.h"
#include "study/results.h"

typedef struct {
    const RlExperiment *experiment;
    bool with_llrs;
    RlBit *sent;
    json_t *steps;
    json_t *decodings; ///< of the step that is under way
} Replay;

static json_t *fades_json(const RlLinkUse *use, uint32_t antennas) {
    json_t *fades = json_array();
    double gain = 0;
    for (uint32_t antenna = 0; antenna < antennas; antenna++) {
        json_array_append_new(fades, json_real(rl_link_fade_power(use, antenna)));
        gain += rl_link_fade_power(use, antenna);
    }
    return json_pack("{so sf}", "fades", fades, "faded_esn0_db",
                     rl_to_db(RL_MAX(gain * use->link->esn0, DBL_MIN)));
}

/// The fades at the start of each slot in which the link's sender sent.
static json_t *slot_fades_json(const RlPlan *plan, const RlLinkSettings *settings,
                               const RlRecord *record, RlLinkUse use) {
    json_t *list = json_array();
    for (; use.slot < plan->slot_count; use.slot++) {
        const RlSlotRecord *slot = &record->slots[use.slot];
        use.start = slot->start;
        for (uint32_t i = 0; i < slot->count; i++) {
            if (plan->transmissions[slot->sent[i].transmission].sender != settings->from)
                continue;
            json_t *json = json_pack("{si}", "slot", use.slot);
            json_object_update_new(
                json, fades_json(&use, plan->network.nodes[settings->to].receiver.antennas));
            json_array_append_new(list, json);
        }
    }
    return list;
}

static json_t *link_json(const RlExperiment *experiment, const RlLinkSettings *settings,
                         const RlRecord *record, RlFrameId frame) {
    const RlNode *nodes = experiment->plan.network.nodes;
    const RlLink *link = &settings->at_point[frame.point];
    json_t *json = json_pack("{ss ss ss}", "from", nodes[settings->from].name, "to",
                             nodes[settings->to].name, "model", link->model->name);
    if (link->model->level == RL_LEVEL_PROBABILITY)
        json_object_set_new(json, link->model->level_key, json_real(link->probability));
    if (!rl_model_is_noisy(link->model))
        return json;
    const RlLinkUse use = {
        .link = link, .frame = frame, .frame_start = rl_link_frame_start(link, frame)};
    json_object_set_new(json, "esn0_db", json_real(rl_to_db(link->esn0)));
    json_object_update_new(json, fades_json(&use, nodes[settings->to].receiver.antennas));
    if (link->model->gains)
        json_object_set_new(json, "slots",
                            slot_fades_json(&experiment->plan, settings, record, use));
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

/// Where two signals share a slot, each one's LLRs take the other as unknown.
static json_t *signal_llrs_json(const RlPlan *plan, const RlTask *task, const RlObservation *heard,
                                const RlTransmission *const signals[2], uint32_t index) {
    const uint32_t length = index ? heard->second.length : heard->format.length;
    float *llr = RL_NEW(float, length);
    if (heard->second.length == 0)
        rl_receiver_llrs(&plan->network.nodes[task->step.node].receiver, &signals[0]->waveform,
                         heard, llr);
    else
        rl_superposed_llrs((const RlWaveform *[]){&signals[0]->waveform, &signals[1]->waveform},
                           heard, index, (RlInterference){0}, llr);
    json_t *json = llrs_json(llr, length);
    free(llr);
    return json;
}

static json_t *heard_json(const Replay *replay, RlTask *task) {
    const RlPlan *plan = &replay->experiment->plan;
    json_t *list = json_array();
    RL_FOR_EACH (slot, task->step.heard) {
        const RlTransmission *signals[2];
        const uint32_t count = rl_slot_heard(plan, &task->slots[slot], task->step.node, signals);
        const RlObservation *heard = task->observe(task, slot);
        for (uint32_t i = 0; i < count; i++) {
            json_t *json = rl_transmission_json(plan, signals[i]);
            json_object_set_new(json, "bits",
                                json_integer(i ? heard->second.length : heard->format.length));
            if (replay->with_llrs)
                json_object_set_new(json, "llrs", signal_llrs_json(plan, task, heard, signals, i));
            json_array_append_new(list, json);
        }
    }
    return list;
}

static json_t *word_json(const Replay *replay, const RlDecoderRun *run, uint32_t word) {
    const RlPlan *plan = &replay->experiment->plan;
    const size_t k = plan->code->k;
    RlBit *sum = RL_NEW(RlBit, k);
    RL_FOR_EACH (flow, run->sums[word])
        rl_bits_xor(sum, replay->sent + flow * k, k);
    const RlStep *step = &run->task->step;
    const bool sends_guess =
        step->kind == RL_STEP_SEND && plan->transmissions[step->transmission].forwards_always;
    const RlBit *message = run->messages + word * k;
    size_t errors = 0;
    for (size_t i = 0; i < k; i++) // a relay that sends its guess takes an erased bit as 0
        errors += sum[i] != (sends_guess ? message[i] == 1 : message[i]);
    free(sum);
    return json_pack("{so sb sI}", "of", rl_sum_json(plan, run->sums[word]), "decoded",
                     run->accepted[word], "bit_errors", (json_int_t)errors);
}

static void note_decoding(void *context, const RlDecoderRun *run) {
    Replay *replay = context;
    const RlNode *node = &replay->experiment->plan.network.nodes[run->task->step.node];
    json_t *words = json_array();
    bool decoded = true;
    double bit_errors = 0;
    for (uint32_t word = 0; word < run->word_count; word++) {
        json_array_append_new(words, word_json(replay, run, word));
        decoded &= run->accepted[word];
        bit_errors += rl_number_in(json_array_get(words, word), "bit_errors");
    }
    json_t *json = json_pack("{si sb sI so}", "iterations", run->iterations, "decoded", decoded,
                             "bit_errors", (json_int_t)bit_errors, "words", words);
    if (run->matrix)
        json_object_update_new(json, json_pack("{si so}", "checks", rl_matrix_rows(run->matrix),
                                               "unsatisfied_checks",
                                               rl_trace_unsatisfied_checks(run, node)));
    if (run->matrix && replay->with_llrs)
        json_object_set_new(json, "llrs", llrs_json(run->llr, rl_matrix_columns(run->matrix)));
    json_array_append_new(replay->decodings, json);
}

/// Each run of a decoder is listed as a step, and so is whatever else a relay does.
static void note_step(void *context, RlTask *task) {
    Replay *replay = context;
    const RlPlan *plan = &replay->experiment->plan;
    const RlNode *node = &plan->network.nodes[task->step.node];
    const RlTransmission *transmission = &plan->transmissions[task->step.transmission];
    const bool relays = task->step.kind == RL_STEP_SEND && transmission->is_relayed;
    const size_t count = RL_MAX(json_array_size(replay->decodings), (size_t)relays);
    for (size_t i = 0; i < count; i++) {
        json_t *json =
            json_pack("{ss ss si so}", "node", node->name, "role", rl_role_names[node->role],
                      "before_slot", task->step.slot, "heard", heard_json(replay, task));
        json_object_update(json, json_array_get(replay->decodings, i));
        if (relays && i + 1 == count)
            json_object_update_new(
                json, json_pack("{ss si}", "action",
                                task->answer.succeeded ? transmission->operation->action : "silent",
                                "sent_bits", task->answer.bits));
        json_array_append_new(replay->steps, json);
    }
    json_array_clear(replay->decodings);
}

/// Bits are counted from `first`.
static void put_wrong_bits(json_t *json, const RlFinishedFrame *frame, size_t first, size_t count) {
    json_t *wrong = json_array();
    json_t *erased = json_array();
    for (size_t i = 0; i < count; i++) {
        if (frame->delivered[first + i] != frame->sent[first + i])
            json_array_append_new(wrong, json_integer((json_int_t)i));
        if (frame->delivered[first + i] == RL_ERASED)
            json_array_append_new(erased, json_integer((json_int_t)i));
    }
    json_object_update_new(json, json_pack("{so so}", "wrong_bits", wrong, "erased_bits", erased));
}

static json_t *flows_json(const RlPlan *plan, const RlFinishedFrame *frame) {
    json_t *flows = json_object();
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        const RlFlowResult *result = &frame->record->flows[flow];
        json_t *json =
            json_pack("{sb si sb}", "frame_error", result->bit_errors > 0, "bit_errors",
                      result->bit_errors, "undetected", result->accepted && result->bit_errors > 0);
        put_wrong_bits(json, frame, (size_t)flow * plan->code->k, plan->code->k);
        json_object_set_new(flows, plan->flows[flow].name, json);
    }
    return flows;
}

static json_t *slots_json(const RlPlan *plan, const RlRecord *record) {
    json_t *slots = json_array();
    for (uint32_t slot = 0; slot < plan->slot_count; slot++) {
        json_t *made = json_array();
        for (uint32_t i = 0; i < record->slots[slot].count; i++) {
            const RlSent *sent = &record->slots[slot].sent[i];
            json_t *json = rl_transmission_json(plan, &plan->transmissions[sent->transmission]);
            json_object_set_new(json, "bits", json_integer(sent->bits));
            json_array_append_new(made, json);
        }
        json_array_append_new(slots, json_pack("{sb so}", "cancelled",
                                               rl_set_has(record->cancelled, slot), "sent", made));
    }
    return slots;
}

static const RlFinishedFrame *compute(Replay *replay, RlPipeline *pipeline, RlFrameId id) {
    const RlPlan *plan = &replay->experiment->plan;
    rl_random_messages(plan, id, (RlFlowSet)rl_set_below(plan->flow_count), replay->sent);
    rl_pipeline_watch(pipeline, (RlPipelineWatcher){note_decoding, note_step, replay});
    rl_pipeline_start(pipeline, 0, id, replay->sent);
    const RlFinishedFrame *frame;
    while (!(frame = rl_pipeline_take(pipeline)))
        RL_REQUIRE(rl_pipeline_work(pipeline));
    return frame;
}

json_t *rl_replay_json(const RlExperiment *experiment, RlFrameId frame, bool with_llrs) {
    const RlPlan *plan = &experiment->plan;
    Replay replay = {experiment, with_llrs, RL_NEW(RlBit, rl_plan_message_bits(plan)), json_array(),
                     json_array()};
    RlPipeline *pipeline = rl_pipeline_create(plan, NULL);
    const RlFinishedFrame *finished = compute(&replay, pipeline, frame);
    const RlOutcome outcome =
        rl_score_frame(plan, experiment->importance, frame, finished->record, finished->sent);

    json_t *json =
        json_pack("{ss sI}", "name", experiment->name, "seed", (json_int_t)experiment->plan.seed);
    if (rl_axis_key(&experiment->study.axis))
        json_object_set_new(json, rl_axis_key(&experiment->study.axis),
                            rl_json_number(experiment->study.axis.values[frame.point]));
    json_object_update_new(json, json_pack("{sI sb si sb si so}", "frame", (json_int_t)frame.number,
                                           "frame_error", outcome.bit_errors > 0, "bit_errors",
                                           outcome.bit_errors, "undetected", outcome.undetected,
                                           "iterations", outcome.iterations, "digest",
                                           json_sprintf("%016" PRIx64, outcome.hash)));
    if (outcome.weighted)
        json_object_set_new(json, "weight", json_real(outcome.weight));
    json_t *links = json_array();
    for (size_t i = 0; i < experiment->plan.network.link_count; i++)
        json_array_append_new(links, link_json(experiment, &experiment->plan.network.links[i],
                                               finished->record, frame));
    put_wrong_bits(json, finished, 0, rl_plan_message_bits(plan));
    if (plan->names_flows)
        json_object_set_new(json, "flows", flows_json(plan, finished));
    json_object_update_new(json,
                           json_pack("{so so so}", "links", links, "slots",
                                     slots_json(plan, finished->record), "steps", replay.steps));
    rl_pipeline_destroy(pipeline);
    json_decref(replay.decodings);
    free(replay.sent);
    return json;
}
