/// The message source of real traffic: an inlet's frames.
#pragma once

#include "node/message_source.h"
#include "node/traffic_status.h"

typedef struct RlSender RlSender;

struct RlSender {
    RlMessageSource source;
    RlInlet *inlet;
    RlFrameCodec codec;
    RlStatusSender status_sender;
    bool is_known; ///< the coordinator numbers frames as this source does
    /// Queues what has come so far, and then no more. NULL for a file.
    void (*close_intake)(RlSender *sender);
};

/// It takes the inlet over.
RlSender rl_sender_create(const RlPlan *plan, uint32_t flow, RlInlet *inlet);
void rl_sender_release(RlSender *sender);
