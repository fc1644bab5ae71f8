/// A study written out as one topology, with every default and setting in place. Slurm's jobs read
/// this and not the user's file, which may change while they wait in the queue.
#pragma once

#include "study/cases.h"

/// The caller frees it. NULL if it would be too large to read back.
char *rl_frozen_topology(const RlCases *study, RlError *error);

/// Whether the file holds this frozen topology, but with another `stop`.
bool rl_frozen_topology_moves_stop(const char *text, const char *path);
