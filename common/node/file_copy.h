/// File traffic without daemons: the coordinator's own scheduler, with a pipeline for the network.
#pragma once

#include "study/runner.h"

/// Copies the experiment's file on this thread, as rl_simulate() runs a simulation.
bool rl_copy_file(RlResults *results, RlRunWatcher watcher, RlError *error);
