#include "node/file_copy.h"

#include "base/clock.h"
#include "base/memory.h"
#include "engine/pipeline.h"
#include "node/protocol.h"
#include "node/scheduler.h"
#include "traffic/file.h"

static const double REPORT_SECONDS = 0.1;

typedef struct {
    RlInlet *inlet;
    RlFrameCodec codec;
    RlBit *message;
    RlPipeline *pipeline;
    RlScheduler *scheduler;
    RlConditions *conditions;
    RlAirState *states; ///< a ring, by ticket
    uint32_t window;
} Copy;

/// Starts a frame, or else works on those under way. Returns false if there is nothing to do.
static bool step(Copy *copy, RlError *error) {
    RlScheduler *scheduler = copy->scheduler;
    RlTicket ticket = scheduler->kind->tickets(scheduler).next;
    RlOrder order = {0};
    RlFrameData payload;
    if (scheduler->kind->room(scheduler) > 0 && scheduler->kind->issue(scheduler, &order)) {
        const RlFrameId frame = order.frame;
        RlAirState *state = &copy->states[ticket % copy->window];
        if (!copy->inlet->kind->read(copy->inlet, frame.number, &payload, error))
            return false;
        rl_frame_write(&copy->codec, frame.number, payload, copy->message);
        rl_conditions_of_grant(copy->conditions, &order.grant, 0, state);
        rl_pipeline_start_in(copy->pipeline, ticket, frame, copy->message, state);
    } else if (!rl_pipeline_work(copy->pipeline)) {
        return false;
    }
    for (const RlFinishedFrame *done; (done = rl_pipeline_take(copy->pipeline));)
        scheduler->kind->record(scheduler, done->ticket,
                                &(RlArrival){done->id, done->record, done->delivered}, rl_now());
    return true;
}

static void copy_until_over(Copy *copy, const RlResults *results, RlRunWatcher watcher,
                            RlError *error) {
    RlScheduler *scheduler = copy->scheduler;
    for (double reported_at = 0; copy->inlet->kind->offer(copy->inlet, error);) {
        const double now = rl_now();
        scheduler->kind->hear(scheduler, &copy->inlet->status, now);
        scheduler->kind->attend(scheduler, now, error);
        if (!rl_ok(error) || rl_results_complete(results))
            return;
        const double rest = step(copy, error) ? 0 : RL_MIN(scheduler->due_at - now, REPORT_SECONDS);
        if (watcher.progress && now - reported_at >= REPORT_SECONDS) {
            watcher.progress(watcher.context, results, error);
            reported_at = now;
        }
        if (rest > 0)
            nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * rest)}, NULL);
    }
}

bool rl_copy_file(RlResults *results, RlRunWatcher watcher, RlError *error) {
    const RlExperiment *experiment = results->experiment;
    Copy copy = {.codec = rl_frame_codec_create(&experiment->plan)};
    copy.inlet = rl_file_inlet_open(&experiment->study.traffic.in, copy.codec.capacity, error);
    RlOutlet *outlet = rl_file_outlet_open(&experiment->study.traffic.out, error);
    if (copy.inlet && outlet) {
        copy.message = RL_NEW(RlBit, experiment->plan.code->k);
        copy.pipeline = rl_pipeline_create(&experiment->plan, results->user);
        copy.scheduler = rl_transfer_create(results, outlet);
        copy.conditions = rl_conditions_create(experiment, &results->history.live);
        copy.window = rl_window(experiment);
        copy.states = RL_NEW(RlAirState, copy.window);
        copy_until_over(&copy, results, watcher, error);
        for (uint32_t i = 0; i < copy.window; i++)
            free(copy.states[i].links);
        free(copy.states);
        rl_conditions_destroy(copy.conditions);
        copy.scheduler->kind->destroy(copy.scheduler);
        rl_pipeline_destroy(copy.pipeline);
        free(copy.message);
    }
    if (copy.inlet)
        copy.inlet->kind->destroy(copy.inlet);
    if (outlet)
        outlet->kind->destroy(outlet);
    rl_frame_codec_release(&copy.codec);
    return rl_ok(error);
}
