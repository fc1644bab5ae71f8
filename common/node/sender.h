/// The message source of real traffic: an inlet's frames.
#pragma once

#include "node/message_source.h"
#include "node/traffic_status.h"

typedef struct {
    RlMessageSource source;
    RlInlet *inlet;
    RlFrameCodec codec;
    RlStatusSender status_sender;
    bool is_known; ///< the destination numbers frames as this source does
} RlSender;

/// It takes the inlet over.
RlSender rl_sender_create(const RlPlan *plan, RlInlet *inlet);
void rl_sender_release(RlSender *sender);
