/// The runs' snapshots in Prometheus's text format.
#pragma once

#include "watch/targets.h"

/// The caller frees the text.
char *rl_metrics_text(const RlTargets *targets);
