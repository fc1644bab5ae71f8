/// Where the source's messages come from: the random generator, or real traffic.
#pragma once

#include "node/member.h"
#include "traffic/ends.h"

typedef struct RlFeed RlFeed;

/// A failure goes to the member's endpoint, and ends it.
typedef struct {
    /// Whether there is such a frame now. One that there is keeps its message for as long as it is.
    bool (*has)(const RlFeed *feed, uint64_t frame);
    void (*write)(RlFeed *feed, RlMember *member, RlFrameId frame, RlBit *message);
    /// At every flush. This and the next may be NULL.
    void (*attend)(RlFeed *feed, RlMember *member, double now);
    void (*hear)(RlFeed *feed, const RlTrafficStatus *theirs, double now);
} RlFeedKind;

struct RlFeed {
    const RlFeedKind *kind;
};

/// The feed outlives the source.
RlEndpoint *rl_source_create_with(const RlEndpointSettings *settings, RlFeed *feed, double now);
