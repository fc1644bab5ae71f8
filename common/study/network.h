/// The readers of a topology's `nodes`, `flows` and `links`.
#pragma once

#include "plan/plan.h"
#include "study/axis.h"

/// The keys of a node, of a flow, of a link, and of where a daemon runs.
extern const RlKeySpec rl_node_keys[], rl_flow_keys[], rl_link_keys[], rl_placement_keys[];

RlPlacement rl_placement_read(const RlSection *section);

/// Call these in this order, for a plan that has its `seed`, `is_custom` and `is_mirrored`.
bool rl_nodes_read(const RlSection *topology, RlPlan *plan);
bool rl_flows_read(const RlSection *topology, RlPlan *plan);
bool rl_links_read(const RlSection *topology, const RlAxis *axis, RlPlan *plan);

/// The node that a key names.
uint32_t rl_get_node(const RlSection *section, const char *key, const RlNetwork *network);

/// Refuses the name of a node or a flow that could not be shown.
void rl_check_name(const RlValue *name, const char *of_what, RlError *error);

/// Gives the links the plan's `symbol_rate`, and refuses one that does not suit it or its receiver.
void rl_links_settle(RlPlan *plan);
