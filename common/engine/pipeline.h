/// Whole frames on one thread: every node's work, and the links between them.
#pragma once

#include "engine/worker.h"
#include "plan/air.h"

typedef struct RlPipeline RlPipeline;

/// The plan is built, its links have their levels, and it outlives the pipeline. So do the `user`'s
/// functions, if there are any; once one of them has failed, no more frames finish.
RlPipeline *rl_pipeline_create(const RlPlan *plan, RlUserFunctions *user);
void rl_pipeline_destroy(RlPipeline *pipeline);

/// Takes a frame as far as it goes without waiting for a decoder's other lanes. `messages` has k
/// bits for each flow, or is NULL for the frame's random ones. `ticket` is the caller's own.
void rl_pipeline_start(RlPipeline *pipeline, uint64_t ticket, RlFrameId id, const RlBit *messages);

/// The same for real traffic. It borrows `state` until the frame is over.
void rl_pipeline_start_in(RlPipeline *pipeline, uint64_t ticket, RlFrameId id,
                          const RlBit *messages, const RlAirState *state);

/// Takes a step with the frames that wait. Returns false if there are none.
bool rl_pipeline_work(RlPipeline *pipeline);

/// A frame that is over. The pipeline owns it, and it lasts until another is started.
typedef struct {
    uint64_t ticket;
    RlFrameId id;
    const RlAir *air;
    const RlRecord *record;  ///< with every flow scored
    RlBit *sent, *delivered; ///< k bits for each flow
    RlSignal (*signals)[2];  ///< for each slot, those of its record
} RlFinishedFrame;

/// NULL if there is none.
const RlFinishedFrame *rl_pipeline_take(RlPipeline *pipeline);

/// What `replay` sees. With either function, only one frame may be under way at a time.
typedef struct {
    RlDecoderWatcher *decoder_ran; ///< may be NULL
    /// A node has done a step. The task's `observe` still works. May be NULL.
    void (*step_done)(void *context, RlTask *task);
    void *context;
} RlPipelineWatcher;

void rl_pipeline_watch(RlPipeline *pipeline, RlPipelineWatcher watcher);

/// The least memory that a pipeline needs for one frame at a time.
size_t rl_pipeline_least_bytes(const RlPlan *plan);
