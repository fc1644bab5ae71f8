/// Some frames of one point, with all that is sent and heard in them.
#include "base/clock.h"
#include "base/memory.h"
#include "lab.h"
#include "recorder.h"
#include "user.h"

static const double REPORT_SECONDS = 0.1;

static void run_frames(const RlExperiment *experiment, const RelaylabFramesOptions *options,
                       uint32_t point, RlUser *user, RlRecorder *recorder, RlError *error) {
    RlPipeline *pipeline = rl_pipeline_create(user->functions.plan, rl_user_functions(user));
    RelaylabProgress progress = {.name = experiment->name, .at = options->at};
    double reported_at = rl_now();
    for (size_t started = 0; progress.frames < options->count && rl_ok(error);) {
        if (started < options->count) {
            rl_pipeline_start(pipeline, started, (RlFrameId){options->first + started, 0, point},
                              NULL);
            started++;
        } else {
            rl_pipeline_work(pipeline);
        }
        for (const RlFinishedFrame *frame; (frame = rl_pipeline_take(pipeline));
             progress.frames++) {
            rl_recorder_record(recorder, frame);
            progress.frame_errors +=
                rl_score_frame(&experiment->plan, NULL, frame->id, frame->record, frame->sent)
                    .bit_errors > 0;
        }
        if (user->functions.has_failed || rl_now() - reported_at >= REPORT_SECONDS) {
            rl_user_report(user, progress, error);
            reported_at = rl_now();
        }
    }
    rl_pipeline_destroy(pipeline);
}

static RelaylabFrames *record_frames(const RlExperiment *experiment,
                                     const RelaylabFramesOptions *options, RlError *error) {
    const RlAxis *axis = &experiment->study.axis;
    const int point = rl_axis_key(axis) ? rl_axis_find(axis, options->at) : 0;
    if (point < 0)
        rl_error_set(error, RL_BAD_INPUT, "sweep.%s has no point at %g; set it to that value",
                     rl_axis_key(axis), options->at);
    if (options->first > INT64_MAX)
        rl_error_set(error, RL_BAD_INPUT, "frames are numbered up to 2^63");
    if (experiment->study.weighted)
        rl_error_set(error, RL_BAD_INPUT,
                     "importance sampling deepens the fades, so its frames are no fair sample; set "
                     "'sampling' to plain");
    RlUser user = {.progress = options->progress, .context = options->context};
    RelaylabFrames *frames = RL_NEW(RelaylabFrames, 1);
    frames->count = options->count;
    if (rl_user_open(&user, experiment, options->functions, error) &&
        rl_experiment_fits(experiment, rl_pipeline_least_bytes(&experiment->plan), "in one process",
                           error)) {
        RlRecorder *recorder =
            rl_recorder_create(user.functions.plan, rl_user_functions(&user), frames);
        if (rl_frames_allocate(frames, error))
            run_frames(experiment, options, (uint32_t)point, &user, recorder, error);
        rl_recorder_destroy(recorder);
    }
    rl_user_release(&user.functions);
    if (rl_ok(error))
        return frames;
    relaylab_frames_close(frames);
    return NULL;
}

RelaylabStatus relaylab_frames(RelaylabLab *lab, const RelaylabFramesOptions *options,
                               RelaylabFrames **frames) {
    RlCall call = rl_lab_begin(lab);
    RelaylabFramesOptions own = {0};
    rl_take_struct(&own, sizeof own, options, &call.error);
    if (RL_NEEDS(&call.error, frames)) {
        const RlExperiment *experiment = rl_lab_only_case(lab, "recording frames", &call.error);
        *frames = experiment ? record_frames(experiment, &own, &call.error) : NULL;
    }
    return rl_call_end(&call);
}
