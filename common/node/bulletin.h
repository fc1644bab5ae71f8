/// A flow on the wire. Each end sends its own whenever that changes, and again at every tick, which
/// repairs any loss.
#pragma once

#include "node/member.h"
#include "traffic/ends.h"

/// The last one sent. Start it zeroed.
typedef struct {
    RlTrafficStatus flow;
    double sent_at;
} RlBulletin;

/// Call it at every flush.
void rl_bulletin_update(RlBulletin *bulletin, RlMember *member, const RlTrafficStatus *flow,
                        double now);

/// Returns false, and counts a drop, if the message cannot be right.
bool rl_bulletin_read(RlMember *member, const Wire__Flow *message, RlTrafficStatus *flow);
