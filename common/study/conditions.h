/// The links and the nodes at a time of a run with traffic. They are a function of the topology and
/// of the events up to that time, so whoever has the events can work them out.
#pragma once

#include "plan/air.h"
#include "study/experiment.h"

typedef struct RlConditions RlConditions;

/// For a built experiment. `live` outlives it, and may grow.
RlConditions *rl_conditions_create(const RlExperiment *experiment, const RlEvents *live);
void rl_conditions_destroy(RlConditions *conditions);

/// Goes to a time. That is quick unless it goes back past an event.
void rl_conditions_seek(RlConditions *conditions, double seconds);

/// At that time: a link's Es/N0 in dB, or its probability, even if it is down.
double rl_conditions_level(const RlConditions *conditions, const RlLinkSettings *link);

/// At that time: whether the link, or a node at one of its ends, is down.
bool rl_conditions_link_is_down(const RlConditions *conditions, const RlLinkSettings *link);
RlNodeSet rl_conditions_nodes_down(const RlConditions *conditions);
double rl_conditions_swept(const RlConditions *conditions);

/// Goes to a grant's time, and gives what its frame meets. The nodes in `dead` count as down too.
/// `state` starts zeroed and may be used again; its holder frees its `links`.
void rl_conditions_of_grant(RlConditions *conditions, const RlGrant *grant, RlNodeSet dead,
                            RlAirState *state);
