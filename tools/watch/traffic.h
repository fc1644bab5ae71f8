/// What `relaylab stats` shows of real traffic: the last seconds, the last minute and the last
/// events.
#pragma once

#include <jansson.h>

#include "watch/lines.h"

/// Two lines, and a warning if the daemons are late.
void rl_write_traffic(RlLines *page, const json_t *snapshot);

/// Tables, each with its heading. The caller frees their `items`.
RlLines rl_strips_table(const json_t *snapshot, int columns);
RlLines rl_events_table(const json_t *snapshot);
