/// The part of the first destination that drives a run: it asks the channel for its scheduler's
/// frames, and again at every tick, and keeps the results.
#pragma once

#include "node/frame_table.h"
#include "node/scheduler.h"

typedef struct RlCoordinator RlCoordinator;

/// It takes the scheduler over. The table is the node's.
RlCoordinator *rl_coordinator_create(RlFrameTable *table, RlResults *results,
                                     RlScheduler *scheduler, double now);
void rl_coordinator_destroy(RlCoordinator *coordinator);

/// Takes a job whose last step is done.
void rl_coordinator_conclude(RlCoordinator *coordinator, RlJob *job, double now);

void rl_coordinator_flush(RlCoordinator *coordinator, double now);
void rl_coordinator_tick(RlCoordinator *coordinator, double now);

/// Takes from the channel what an earlier coordinator knew of the clock, and any live events.
void rl_coordinator_take_history(RlCoordinator *coordinator, const Wire__Datagram *datagram);

/// The latest status of a source of real traffic.
void rl_coordinator_hear(RlCoordinator *coordinator, const RlTrafficStatus *theirs, double now);

/// Ends the run for every node, before it is complete.
void rl_coordinator_abort(RlCoordinator *coordinator, double now);
