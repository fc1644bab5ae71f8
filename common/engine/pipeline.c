#include "engine/pipeline.h"

#include <string.h>

#include "base/memory.h"
#include "engine/decoder_cache.h"
#include "engine/scoring.h"
#include "engine/user/fades.h"
#include "plan/operation.h"

typedef struct Frame Frame;

struct Frame {
    RlFinishedFrame result;
    RlPipeline *pipeline;
    RlAir air;
    RlFrameFades fades; ///< the user's
    RlTask task;
    RlKnowledge *knowledge; ///< for each node
    void *(*buffers)[2];    ///< of the signals; each is made when it is first needed
    Frame *next;            ///< among the spare or the finished ones
    Frame *made_next;       ///< among all
    RlWalk walk;
};

struct RlPipeline {
    const RlPlan *plan;
    RlWorker *worker;
    RlObservation heard; ///< a worker is done with one before it asks for the next
    Frame *made, *spare, *finished;
    RlPipelineWatcher watcher;
    RlFadeFetcher *fetcher; ///< NULL unless the user gives fades
    RlFrameFades **unfaded; ///< the frames that wait for them
    uint32_t unfaded_count;
};

static size_t largest_observation(const RlPlan *plan) {
    size_t floats = 0;
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        RL_FOR_EACH (slot, plan->listens[node])
            floats = RL_MAX(floats, rl_air_capacity(plan, node, slot));
    return floats;
}

static size_t largest_signal(const RlPlan *plan, uint32_t slot) {
    size_t bytes = 0;
    RL_FOR_SLOT (transmission, plan, slot)
        bytes = RL_MAX(bytes, rl_signal_bytes(transmission));
    return bytes;
}

size_t rl_pipeline_least_bytes(const RlPlan *plan) {
    const size_t llr_bytes = rl_plan_longest(plan) * sizeof(float);
    size_t bytes = largest_observation(plan) * sizeof(float) + 2 * llr_bytes +
                   (size_t)(plan->network.node_count + 4) * rl_plan_message_bits(plan);
    uint32_t most_inputs = 0;
    size_t decoder_bytes = 0;
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        bytes += plan->slots[slot].choice_count * largest_signal(plan, slot);
    RL_FOR_PLAN (transmission, plan)
        most_inputs = RL_MAX(most_inputs, rl_set_size(transmission->heard));
    RlMatrixSize size = rl_matrix_size(plan->code->matrix);
    for (uint32_t i = 0; i < plan->distributed.extension_count; i++) {
        RlMatrixSize added = rl_matrix_size(plan->distributed.extensions[i].checks);
        if (added.z != size.z) {
            added = rl_expanded_size(added);
            size = rl_expanded_size(size);
        }
        size.block_rows += added.block_rows;
        size.block_columns += added.block_columns - plan->code->n / added.z;
        size.blocks += added.blocks;
    }
    RL_FOR_EACH (node, plan->decoders)
        decoder_bytes =
            RL_MAX(decoder_bytes, rl_least_decoder_bytes(&plan->network.nodes[node], size));
    return bytes + most_inputs * llr_bytes + decoder_bytes + rl_matrix_bytes(size);
}

RlPipeline *rl_pipeline_create(const RlPlan *plan, RlUserFunctions *user) {
    plan = user ? user->plan : plan;
    RlPipeline *pipeline = RL_NEW(RlPipeline, 1);
    pipeline->plan = plan;
    pipeline->worker = rl_worker_create(plan, user);
    pipeline->fetcher = user ? rl_fade_fetcher_create(user) : NULL;
    if (pipeline->fetcher)
        pipeline->unfaded = RL_NEW(RlFrameFades *, rl_fade_fetcher_capacity(pipeline->fetcher));
    pipeline->heard.samples = RL_NEW(float, largest_observation(plan));
    return pipeline;
}

static void destroy_frame(const RlPlan *plan, Frame *frame) {
    for (uint32_t slot = 0; slot < plan->slot_count; slot++) {
        free(frame->buffers[slot][0]);
        free(frame->buffers[slot][1]);
    }
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        rl_knowledge_release(&frame->knowledge[node]);
    rl_task_release(&frame->task);
    rl_frame_fades_release(&frame->fades);
    free(frame->knowledge);
    free(frame->buffers);
    free(frame->result.signals);
    free(frame->result.sent);
    free(frame->result.delivered);
    free(frame);
}

void rl_pipeline_destroy(RlPipeline *pipeline) {
    for (Frame *frame = pipeline->made, *next; frame; frame = next) {
        next = frame->made_next;
        destroy_frame(pipeline->plan, frame);
    }
    rl_worker_destroy(pipeline->worker);
    rl_fade_fetcher_destroy(pipeline->fetcher);
    free(pipeline->unfaded);
    free(pipeline->heard.samples);
    free(pipeline);
}

/// Noise is a function of the frame, so an observation is made anew whenever it is needed.
static const RlObservation *observe(RlTask *task, uint32_t slot) {
    Frame *frame = RL_CONTAINER_OF(task, Frame, task);
    RlObservation *heard = &frame->pipeline->heard;
    rl_air_transmit(&frame->air, &task->slots[slot], frame->result.signals[slot], task->step.node,
                    NULL, heard);
    return heard;
}

/// The pool grows to as many frames as the decoders' lanes hold, and then allocates no more.
static Frame *spare_frame(RlPipeline *pipeline) {
    Frame *frame = pipeline->spare;
    if (frame) {
        pipeline->spare = frame->next;
        return frame;
    }
    const RlPlan *plan = pipeline->plan;
    frame = RL_NEW(Frame, 1);
    frame->pipeline = pipeline;
    frame->air = (RlAir){.plan = plan, .random = rl_random_kernels(rl_simd_level())};
    frame->result =
        (RlFinishedFrame){.air = &frame->air,
                          .record = &frame->walk.record,
                          .sent = RL_NEW(RlBit, rl_plan_message_bits(plan)),
                          .delivered = RL_NEW(RlBit, rl_plan_message_bits(plan)),
                          .signals = rl_allocate(plan->slot_count, sizeof(RlSignal[2]))};
    frame->task = (RlTask){.slots = frame->walk.record.slots,
                           .observe = observe,
                           .air = &frame->air,
                           .delivered = frame->result.delivered};
    frame->buffers = rl_allocate(plan->slot_count, sizeof *frame->buffers);
    frame->knowledge = RL_NEW(RlKnowledge, plan->network.node_count);
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        if (plan->originates[node] || rl_set_has(plan->decoders, node))
            frame->knowledge[node] = rl_knowledge_create(plan);
    frame->made_next = pipeline->made;
    return pipeline->made = frame;
}

/// Gives the walk's step to the worker, unless the frame is over.
static void hand_on(RlPipeline *pipeline, Frame *frame) {
    const RlPlan *plan = pipeline->plan;
    const RlStep *step = &frame->walk.step;
    if (step->kind == RL_STEP_NONE) {
        frame->next = pipeline->finished;
        pipeline->finished = frame;
        return;
    }
    if (step->kind == RL_STEP_SEND) {
        const uint32_t index = frame->walk.record.slots[step->slot].count;
        void **buffer = &frame->buffers[step->slot][index];
        if (!*buffer)
            *buffer = rl_allocate(1, largest_signal(plan, step->slot));
        frame->task.signal = &frame->result.signals[step->slot][index];
        *frame->task.signal = rl_signal_in(&plan->transmissions[step->transmission], *buffer);
    }
    frame->task.step = *step;
    frame->task.knowledge = &frame->knowledge[step->node];
    rl_worker_submit(pipeline->worker, &frame->task);
}

/// Passes on whatever the worker has finished, until it has nothing more.
static void settle(RlPipeline *pipeline) {
    for (RlTask *task; (task = rl_worker_take(pipeline->worker));) {
        Frame *frame = RL_CONTAINER_OF(task, Frame, task);
        if (task->step.kind == RL_STEP_DELIVER)
            rl_score_flows(pipeline->plan, task->frame, task->step.flows, frame->result.sent,
                           task->delivered, task->answer.flows);
        if (pipeline->watcher.step_done)
            pipeline->watcher.step_done(pipeline->watcher.context, task);
        rl_walk_advance(&frame->walk, &task->answer);
        hand_on(pipeline, frame);
    }
}

static void start_walk(RlPipeline *pipeline, Frame *frame) {
    rl_air_start_walk(&frame->air, &frame->walk);
    hand_on(pipeline, frame);
    settle(pipeline);
}

/// Fetches the user's fades for the frames that wait, and starts them. Returns false if none waits.
static bool start_unfaded(RlPipeline *pipeline) {
    const uint32_t count = pipeline->unfaded_count;
    pipeline->unfaded_count = 0;
    if (count == 0 || !rl_fade_fetcher_fetch(pipeline->fetcher, pipeline->unfaded, count))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        Frame *frame = RL_CONTAINER_OF(pipeline->unfaded[i], Frame, fades);
        frame->air.own_links = frame->fades.links;
        start_walk(pipeline, frame);
    }
    return true;
}

static void wait_for_fades(RlPipeline *pipeline, Frame *frame) {
    frame->fades.frame = frame->air.frame;
    if (pipeline->unfaded_count > 0 &&
        pipeline->unfaded[0]->frame.attempt != frame->fades.frame.attempt)
        start_unfaded(pipeline);
    pipeline->unfaded[pipeline->unfaded_count++] = &frame->fades;
    if (pipeline->unfaded_count == rl_fade_fetcher_capacity(pipeline->fetcher))
        start_unfaded(pipeline);
}

void rl_pipeline_start(RlPipeline *pipeline, uint64_t ticket, RlFrameId id, const RlBit *messages) {
    rl_pipeline_start_in(pipeline, ticket, id, messages, NULL);
}

void rl_pipeline_start_in(RlPipeline *pipeline, uint64_t ticket, RlFrameId id,
                          const RlBit *messages, const RlAirState *state) {
    const RlPlan *plan = pipeline->plan;
    Frame *frame = spare_frame(pipeline);
    frame->result.ticket = ticket;
    frame->result.id = frame->air.frame = frame->task.frame = id;
    if (messages)
        memcpy(frame->result.sent, messages, rl_plan_message_bits(plan));
    else
        rl_random_messages(plan, id, (RlFlowSet)rl_set_below(plan->flow_count), frame->result.sent);
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        rl_knowledge_clear(&frame->knowledge[node]);
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        rl_knowledge_add(&frame->knowledge[plan->flows[flow].from], 1U << flow,
                         frame->result.sent + (size_t)flow * plan->code->k);
    frame->air.state = state;
    (pipeline->fetcher ? wait_for_fades : start_walk)(pipeline, frame);
}

bool rl_pipeline_work(RlPipeline *pipeline) {
    const bool worked = start_unfaded(pipeline) || rl_worker_work(pipeline->worker);
    settle(pipeline);
    return worked;
}

const RlFinishedFrame *rl_pipeline_take(RlPipeline *pipeline) {
    Frame *frame = pipeline->finished;
    if (!frame)
        return NULL;
    pipeline->finished = frame->next;
    frame->next = pipeline->spare;
    pipeline->spare = frame;
    return &frame->result;
}

void rl_pipeline_watch(RlPipeline *pipeline, RlPipelineWatcher watcher) {
    pipeline->watcher = watcher;
    rl_worker_watch(pipeline->worker, watcher.decoder_ran, watcher.context);
}
