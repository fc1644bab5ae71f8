/// The channel's side of `relaylab set`.
#pragma once

#include "node/medium.h"

/// Makes an event of a query's assignments, unless it has done so already: a query that is repeated
/// or replayed has the same id. Returns the answer, with the `event` or an `error`; or NULL while
/// the event is not yet in force and safe from a restart.
json_t *rl_changes_make(RlSessionTable *table, const RlMedium *medium, const Wire__Query *query,
                        double now);
