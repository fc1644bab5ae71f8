/// An HTTP endpoint for Prometheus.
#pragma once

#include "watch/watcher.h"

/// Serves /metrics at HOST:PORT until the user interrupts: of the run that the watcher names, or
/// else of all.
void rl_exporter_serve(RlWatcher *watcher, const char *where, RlError *error);
