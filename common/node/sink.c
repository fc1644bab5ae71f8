#include "node/sink.h"

#include "node/protocol.h"

RlSink rl_sink_create(const RlExperiment *experiment, uint32_t flow, RlOutlet *outlet) {
    RlSink sink = {.codec = rl_frame_codec_create(&experiment->plan)};
    sink.codec.flow = flow;
    // It may be a little behind the coordinator.
    sink.playout = rl_playout_create(outlet, sink.codec.capacity,
                                     rl_frames_in_hand(experiment) + rl_ring_size(experiment));
    return sink;
}

void rl_sink_release(RlSink *sink) {
    rl_frame_codec_release(&sink->codec);
    rl_playout_release(&sink->playout);
}

void rl_sink_take(RlSink *sink, const RlGrant *grant, const RlBit *message) {
    const uint64_t number = grant->numbers[sink->codec.flow];
    RlFrameData data;
    if (rl_frame_parse(&sink->codec, number, message, &data))
        rl_playout_put(&sink->playout, number, data);
}

void rl_sink_hear(RlSink *sink, const RlTrafficStatus *status) {
    RlPlayout *playout = &sink->playout;
    if (status->source != sink->source || status->destination != sink->destination ||
        status->settled - playout->next > playout->size)
        rl_playout_restart(playout, status->settled);
    sink->source = status->source;
    sink->destination = status->destination;
    RlTrafficCounts counts = {0}; // the coordinator keeps the ones that count
    while (playout->next < status->settled)
        rl_playout_advance(playout, &counts, &(RlError){0});
}
