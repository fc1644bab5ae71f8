/// The traffic of the last seconds, from samples of the run's counts. Older samples are further
/// apart, so an hour takes no more memory than a minute.
#pragma once

#include "study/results.h"

/// The longest window, in seconds.
enum { RL_LONGEST_WINDOW = 3600, RL_DEFAULT_WINDOW = 2 };

typedef struct RlRecent RlRecent;

RlRecent *rl_recent_create(void);

/// Call it often. `lag` is how far the daemons are behind the air's clock. free() releases it.
void rl_recent_note(RlRecent *recent, const RlResults *results, double seconds, double lag);

/// Rates, losses and delays since the sample that is nearest to a `window` ago.
json_t *rl_recent_json(const RlRecent *recent, const RlResults *results, double seconds,
                       double window);

/// The goodput, loss and delay of each second of the last minute, the oldest first.
json_t *rl_recent_strip_json(const RlRecent *recent);
