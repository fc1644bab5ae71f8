/// Importance sampling: which fades to deepen, and the weight that undoes it. docs/studies.md gives
/// the method.
#pragma once

#include "plan/plan.h"

/// No weight is larger, since one frame in this many is drawn plainly.
enum { RL_LARGEST_WEIGHT = 10 };

/// A link with more independent fades than this in a frame seldom loses it by one bad draw, and is
/// left as it is.
enum { RL_MOST_DEEPENED_BLOCKS = 64 };

/// The fading links from a flow's origin to a destination, into any other node, and from such a
/// node to a destination.
typedef enum { RL_DIRECT_LINK, RL_RELAY_INPUT, RL_RELAY_OUTPUT, RL_LINK_KINDS } RlLinkKind;

/// What the links' biases share.
typedef struct {
    double limit;     ///< Shannon's, on the Es/N0 of the source's slot alone
    RlNodeSet relays; ///< the nodes that a cut may have on either side
    RlMixture chances;
    RlMixture depths[RL_LINK_KINDS];
} RlImportance;

/// Whether a built plan has a link whose fades would be deepened.
bool rl_importance_deepens(const RlPlan *plan);

/// Biases a built plan's fading links, which must have their SNRs. They point to the result, which
/// the caller frees.
RlImportance *rl_importance_create(const RlPlan *plan);

/// How likely a frame's fades are on the true links, over how likely on the biased ones.
double rl_importance_weight(const RlImportance *importance, const RlPlan *plan, RlFrameId frame);
