/// Whole frames on one thread: every node's work, and the links between them.
#pragma once

#include "study/campaign.h"

typedef struct RlPipeline RlPipeline;

RlPipeline *rl_pipeline_create(const RlExperiment *experiment);
void rl_pipeline_destroy(RlPipeline *pipeline);

/// Takes a frame as far as it goes without waiting for a decoder's other lanes.
void rl_pipeline_start(RlPipeline *pipeline, RlTicket ticket, RlFrameId id);

/// The same with a message of the caller's, in place of the frame's random one.
void rl_pipeline_send(RlPipeline *pipeline, RlTicket ticket, RlFrameId id, const RlBit *message);

/// Takes a step with the frames that wait. Returns false if there are none.
bool rl_pipeline_work(RlPipeline *pipeline);

/// Gives a finished frame, if there is one.
bool rl_pipeline_take(RlPipeline *pipeline, RlTicket *ticket, RlOutcome *outcome);

/// The same as the destination has it, with each slot's report. It lasts until a frame is started.
const RlTask *rl_pipeline_take_task(RlPipeline *pipeline, RlTicket *ticket, RlRelayReport *reports);

/// A node's finished work on a frame. All of it is borrowed for the length of the call.
typedef struct {
    uint32_t node;
    const RlTask *task;
    const uint32_t *senders; ///< of each slot so far
    RlDecoderInput input;
} RlStep;

typedef void RlStepWatcher(void *context, const RlStep *step);

/// Tells of every step from now on. Only one frame may then be under way at a time.
void rl_pipeline_watch(RlPipeline *pipeline, RlStepWatcher *watcher, void *context);
