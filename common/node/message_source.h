/// Where a node's messages come from, if they are not random.
#pragma once

#include "node/member.h"
#include "traffic/ends.h"

/// A failure goes to the member's endpoint, and ends it.
typedef struct {
    /// Whether there is such a frame now. One that there is keeps its message for as long as it is.
    bool (*has)(const RlMessageSource *source, const RlOrder *order);
    /// `messages` has k bits for each of the plan's flows.
    void (*write)(RlMessageSource *source, RlMember *member, const RlOrder *order, RlBit *messages);
    /// At every flush. This and the next may be NULL.
    void (*attend)(RlMessageSource *source, RlMember *member, double now);
    void (*hear)(RlMessageSource *source, const RlTrafficStatus *theirs, double now);
} RlMessageSourceKind;

struct RlMessageSource {
    const RlMessageSourceKind *kind;
};
