/// File traffic without daemons: the destination's own agenda, with a pipeline for the network.
#include <signal.h>

#include "base/clock.h"
#include "base/memory.h"
#include "cli/in_process.h"
#include "node/agenda.h"
#include "study/pipeline.h"
#include "traffic/file.h"

static const double REPORT_SECONDS = 0.1;

typedef struct {
    RlInlet *inlet;
    RlFrameCodec codec;
    RlBit *message;
    RlPipeline *pipeline;
    RlAgenda *agenda;
} Copy;

/// Starts a frame, or else works on those under way. Returns false if there is nothing to do.
static bool step(Copy *copy, RlError *error) {
    RlAgenda *agenda = copy->agenda;
    RlTicket ticket = agenda->kind->tickets(agenda).next;
    RlFrameId frame;
    RlPayload payload;
    if (agenda->kind->room(agenda) > 0 && agenda->kind->issue(agenda, &frame)) {
        if (!copy->inlet->kind->read(copy->inlet, frame.number, &payload, error))
            return false;
        rl_frame_write(&copy->codec, frame.number, payload, copy->message);
        rl_pipeline_send(copy->pipeline, ticket, frame, copy->message);
    } else if (!rl_pipeline_work(copy->pipeline)) {
        return false;
    }
    RlRelayReport reports[RL_MAX_SLOTS];
    for (const RlTask *task; (task = rl_pipeline_take_task(copy->pipeline, &ticket, reports));)
        agenda->kind->record(agenda, ticket, task, reports, rl_now());
    return true;
}

static void copy_until_over(Copy *copy, const RlResults *results, const sigset_t *signals,
                            RlReporter *reporter, RlError *error) {
    RlAgenda *agenda = copy->agenda;
    for (double reported_at = 0; copy->inlet->kind->offer(copy->inlet, error);) {
        const double now = rl_now();
        agenda->kind->hear(agenda, &copy->inlet->status, now);
        agenda->kind->attend(agenda, now, error);
        if (!rl_ok(error) || rl_results_complete(results))
            return;
        const double rest = step(copy, error) ? 0 : RL_MIN(agenda->due_at - now, REPORT_SECONDS);
        const bool reports = now - reported_at >= REPORT_SECONDS;
        if (reports && rl_reporter_update(reporter, results, error))
            reported_at = now;
        const struct timespec wait = {.tv_nsec = (long)(1e9 * RL_MAX(rest, 0))};
        if ((reports || rest > 0) && sigtimedwait(signals, NULL, &wait) > 0)
            rl_error_set(error, RL_INTERRUPTED, "interrupted");
    }
}

void rl_copy_in_process(RlResults *results, const sigset_t *signals, RlReporter *reporter,
                        RlError *error) {
    const RlExperiment *experiment = results->experiment;
    Copy copy = {.codec = rl_frame_codec_create(&experiment->scheme)};
    copy.inlet = rl_file_inlet_open(&experiment->study.traffic.in, copy.codec.capacity, error);
    RlOutlet *outlet = rl_file_outlet_open(&experiment->study.traffic.out, error);
    if (copy.inlet && outlet) {
        copy.message = RL_NEW(RlBit, experiment->plan.code->k);
        copy.pipeline = rl_pipeline_create(experiment);
        copy.agenda = rl_transfer_create(results, outlet);
        copy_until_over(&copy, results, signals, reporter, error);
        copy.agenda->kind->destroy(copy.agenda);
        rl_pipeline_destroy(copy.pipeline);
        free(copy.message);
    }
    if (copy.inlet)
        copy.inlet->kind->destroy(copy.inlet);
    if (outlet)
        outlet->kind->destroy(outlet);
    rl_frame_codec_release(&copy.codec);
}
