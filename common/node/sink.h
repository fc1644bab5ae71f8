/// Where real traffic comes out at a node that is not the coordinator. It keeps what it decodes,
/// and gives that to its outlet when the coordinator says that it has arrived.
#pragma once

#include "study/experiment.h"
#include "traffic/playout.h"

typedef struct RlSink {
    RlFrameCodec codec;
    RlPlayout playout;
    uint64_t source, destination; ///< as in the last status
} RlSink;

/// The outlet outlives it.
RlSink rl_sink_create(const RlExperiment *experiment, uint32_t flow, RlOutlet *outlet);
void rl_sink_release(RlSink *sink);

/// Takes what the node has decoded of its flow in a frame.
void rl_sink_take(RlSink *sink, const RlGrant *grant, const RlBit *message);

/// Takes the coordinator's status of its flow.
void rl_sink_hear(RlSink *sink, const RlTrafficStatus *status);
