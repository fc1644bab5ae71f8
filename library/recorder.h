/// Copies all that is sent and heard in a finished frame into a row of each array.
#pragma once

#include "arrays.h"
#include "engine/pipeline.h"

typedef struct RlRecorder RlRecorder;

/// Adds the plan's arrays to `frames`. `user` may be NULL.
RlRecorder *rl_recorder_create(const RlPlan *plan, const RlUserFunctions *user,
                               RelaylabFrames *frames);
void rl_recorder_destroy(RlRecorder *recorder);

/// The frame's ticket is its row.
void rl_recorder_record(RlRecorder *recorder, const RlFinishedFrame *frame);
