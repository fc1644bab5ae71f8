/// The channel's work on frames. It walks each through the plan: it asks the node whose step it is,
/// sends that node what its links make of the earlier signals, and keeps the signal that it answers
/// with.
#pragma once

#include "node/session_table.h"

typedef struct RlMedium RlMedium;

RlMedium *rl_medium_create(RlSessionTable *table);
void rl_medium_destroy(RlMedium *medium);

void rl_medium_take_request(RlMedium *medium, uint32_t node, const Wire__Request *request,
                            double now);
void rl_medium_take_fragment(RlMedium *medium, uint32_t node, const Wire__Fragment *fragment,
                             double now);

/// Sends what the receivers' credit allows.
void rl_medium_flush(RlMedium *medium);

/// What a link, by its index in the network, has done at the current point.
const RlLinkMeter *rl_medium_meter(const RlMedium *medium, size_t link);
