#include "study/pipeline.h"

#include <string.h>

#include "base/memory.h"

typedef struct Frame Frame;

struct Frame {
    RlTask task; ///< first, so that a finished task is its frame
    RlTicket ticket;
    RlBit *message;
    RlSignal signals[RL_MAX_SLOTS];
    uint32_t senders[RL_MAX_SLOTS];
    uint32_t sent, tried; ///< slots on the air, and those that the destination has worked on
    uint32_t iterations;
    RlOutcome outcome;
    Frame *next;      ///< among the spare or the finished ones
    Frame *made_next; ///< among all
};

struct RlPipeline {
    const RlExperiment *experiment;
    const RlRandomKernels *random;
    RlEncoder source;
    RlStation *stations[RL_MAX_NODES];
    RlObservation heard[RL_MAX_NODES][RL_MAX_SLOTS];
    Frame *made, *spare, *finished;
    RlStepWatcher *watcher;
    void *watcher_context;
};

RlPipeline *rl_pipeline_create(const RlExperiment *experiment) {
    RlPipeline *pipeline = RL_NEW(RlPipeline, 1);
    pipeline->experiment = experiment;
    pipeline->random = rl_random_kernels(rl_simd_level());
    pipeline->source = rl_encoder_create(&experiment->scheme.distributed);
    for (uint32_t node = 1; node <= rl_destination(&experiment->plan.network); node++) {
        pipeline->stations[node] = rl_experiment_new_station(experiment, node);
        for (uint32_t slot = 0; slot < experiment->scheme.slot_count; slot++)
            pipeline->heard[node][slot] = rl_experiment_new_observation(experiment, node, slot);
    }
    return pipeline;
}

void rl_pipeline_destroy(RlPipeline *pipeline) {
    for (Frame *frame = pipeline->made, *next; frame; frame = next) {
        next = frame->made_next;
        for (uint32_t slot = 0; slot < RL_MAX_SLOTS; slot++) {
            free(frame->signals[slot].bits);
            free(frame->signals[slot].samples);
        }
        free(frame->message);
        free(frame->task.delivery.message);
        free(frame);
    }
    for (uint32_t node = 0; node < RL_MAX_NODES; node++) {
        rl_station_destroy(pipeline->stations[node]);
        for (uint32_t slot = 0; slot < RL_MAX_SLOTS; slot++)
            free(pipeline->heard[node][slot].samples);
    }
    rl_encoder_release(&pipeline->source);
    free(pipeline);
}

/// The pool grows to as many frames as the decoders' lanes hold, and then allocates no more.
static Frame *spare_frame(RlPipeline *pipeline) {
    Frame *frame = pipeline->spare;
    if (frame) {
        pipeline->spare = frame->next;
        return frame;
    }
    const RlExperiment *experiment = pipeline->experiment;
    frame = RL_NEW(Frame, 1);
    frame->message = RL_NEW(RlBit, experiment->plan.code->k);
    frame->task.delivery.message = RL_NEW(RlBit, experiment->plan.code->k);
    for (uint32_t slot = 0; slot < experiment->scheme.slot_count; slot++)
        frame->signals[slot] = rl_experiment_new_signal(experiment, slot);
    frame->made_next = pipeline->made;
    return pipeline->made = frame;
}

static void send_from_source(RlPipeline *pipeline, Frame *frame) {
    rl_encoder_load(&pipeline->source, frame->message);
    rl_encoder_emit(&pipeline->source, frame->sent, &frame->signals[frame->sent]);
    frame->senders[frame->sent] = 0;
}

static void hand_to(RlPipeline *pipeline, Frame *frame, uint32_t node) {
    for (uint32_t slot = 0; slot < frame->sent; slot++)
        rl_experiment_carry(pipeline->experiment, pipeline->random,
                            (RlHop){frame->task.frame, slot, frame->senders[slot], node, NULL},
                            &frame->signals[slot], &pipeline->heard[node][slot]);
    frame->task.slots = frame->sent;
    frame->task.heard = pipeline->heard[node];
    rl_station_submit(pipeline->stations[node], &frame->task);
}

/// Sends slots until a node has to work. With HARQ, the destination tries after each.
static void advance(RlPipeline *pipeline, Frame *frame) {
    const RlExperiment *experiment = pipeline->experiment;
    const RlScheme *scheme = &experiment->scheme;
    for (; frame->sent < scheme->slot_count && !(scheme->harq && frame->sent > frame->tried);
         frame->sent++) {
        const uint32_t owner = rl_slot_owner(&experiment->plan.network, frame->sent);
        if (owner > 0) {
            frame->senders[frame->sent] = owner;
            frame->task.signal = &frame->signals[frame->sent];
            hand_to(pipeline, frame, owner);
            return;
        }
        send_from_source(pipeline, frame);
    }
    frame->tried = frame->sent;
    hand_to(pipeline, frame, rl_destination(&experiment->plan.network));
}

static void after_relay(RlPipeline *pipeline, Frame *frame) {
    if (frame->task.signal->format.length == 0 && pipeline->experiment->scheme.source_fills)
        send_from_source(pipeline, frame);
    frame->sent++;
    advance(pipeline, frame);
}

static void after_destination(RlPipeline *pipeline, Frame *frame) {
    RlDelivery *delivery = &frame->task.delivery;
    delivery->iterations = frame->iterations += delivery->iterations;
    if (!delivery->accepted && frame->tried < pipeline->experiment->scheme.slot_count) {
        advance(pipeline, frame);
        return;
    }
    RlRelayReport reports[RL_MAX_SLOTS];
    for (uint32_t slot = 0; slot < frame->sent; slot++)
        reports[slot] = frame->signals[slot].report;
    frame->outcome = rl_outcome_score(pipeline->experiment, frame->task.frame, frame->message,
                                      delivery, reports, frame->sent);
    frame->next = pipeline->finished;
    pipeline->finished = frame;
}

/// Passes on whatever the stations have finished, until none has any.
static void settle(RlPipeline *pipeline) {
    const uint32_t destination = rl_destination(&pipeline->experiment->plan.network);
    for (uint32_t node = 1; node <= destination;) {
        Frame *frame = (Frame *)rl_station_take(pipeline->stations[node]);
        if (frame && pipeline->watcher)
            pipeline->watcher(pipeline->watcher_context,
                              &(RlStep){node, &frame->task, frame->senders,
                                        rl_station_last_input(pipeline->stations[node])});
        if (frame)
            (node == destination ? after_destination : after_relay)(pipeline, frame);
        node = frame ? 1 : node + 1;
    }
}

static void launch(RlPipeline *pipeline, Frame *frame, RlTicket ticket, RlFrameId id) {
    frame->ticket = ticket;
    frame->task.frame = id;
    frame->sent = frame->tried = frame->iterations = 0;
    advance(pipeline, frame);
    settle(pipeline);
}

void rl_pipeline_start(RlPipeline *pipeline, RlTicket ticket, RlFrameId id) {
    Frame *frame = spare_frame(pipeline);
    rl_scheme_message(&pipeline->experiment->scheme, id, frame->message);
    launch(pipeline, frame, ticket, id);
}

void rl_pipeline_send(RlPipeline *pipeline, RlTicket ticket, RlFrameId id, const RlBit *message) {
    Frame *frame = spare_frame(pipeline);
    memcpy(frame->message, message, pipeline->experiment->plan.code->k);
    launch(pipeline, frame, ticket, id);
}

bool rl_pipeline_work(RlPipeline *pipeline) {
    // The earliest station first, since what it finishes fills the later ones' lanes.
    for (uint32_t node = 1; node <= rl_destination(&pipeline->experiment->plan.network); node++) {
        if (rl_station_work(pipeline->stations[node])) {
            settle(pipeline);
            return true;
        }
    }
    return false;
}

bool rl_pipeline_take(RlPipeline *pipeline, RlTicket *ticket, RlOutcome *outcome) {
    Frame *frame = pipeline->finished;
    if (!frame)
        return false;
    pipeline->finished = frame->next;
    *ticket = frame->ticket;
    *outcome = frame->outcome;
    frame->next = pipeline->spare;
    pipeline->spare = frame;
    return true;
}

const RlTask *rl_pipeline_take_task(RlPipeline *pipeline, RlTicket *ticket,
                                    RlRelayReport *reports) {
    const Frame *frame = pipeline->finished;
    if (!rl_pipeline_take(pipeline, ticket, &(RlOutcome){0}))
        return NULL;
    for (uint32_t slot = 0; slot < frame->sent; slot++)
        reports[slot] = frame->signals[slot].report;
    return &frame->task;
}

void rl_pipeline_watch(RlPipeline *pipeline, RlStepWatcher *watcher, void *context) {
    pipeline->watcher = watcher;
    pipeline->watcher_context = context;
}
