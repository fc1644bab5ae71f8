/// The status of real traffic, on the wire. A source and the coordinator each send their own
/// whenever it changes, and again at every tick, which repairs any loss.
#pragma once

#include "node/member.h"
#include "traffic/ends.h"

/// The last one sent. Start it zeroed, but for `is_coordinators`.
typedef struct {
    bool is_coordinators;
    RlTrafficStatus status;
    double repeated_at;
} RlStatusSender;

/// Call it at every flush.
void rl_traffic_status_send(RlStatusSender *status_sender, RlMember *member,
                            const RlTrafficStatus *status, double now);

/// Returns false, and counts a drop, if the message cannot be right.
bool rl_traffic_status_read(RlMember *member, const Wire__TrafficStatus *message,
                            RlTrafficStatus *status);
