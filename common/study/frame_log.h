/// `relaylab run --trace`: a line of JSON for each frame that is counted.
#pragma once

#include "plan/air.h"
#include "study/tally.h"

/// It is zeroed if there is none. Its `write` borrows the line, and is never called twice at once.
typedef struct {
    void (*write)(void *context, const json_t *line);
    void *context;
} RlFrameLog;

typedef struct {
    RlFrameId id;
    uint32_t attempt; ///< of its data; with two flows, of the one that has had more
    const RlOutcome *outcome;
    const RlGrant *grant;    ///< NULL in a simulation
    const RlAirState *state; ///< likewise
} RlLoggedFrame;

void rl_frame_log_add(RlFrameLog log, const RlExperiment *experiment, RlLoggedFrame frame);
