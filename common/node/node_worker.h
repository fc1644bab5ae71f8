/// One thread's share of a node's steps. It claims a few at a time, as RlWorkKind says.
#pragma once

#include "engine/worker.h"

typedef struct RlNodeWorker RlNodeWorker;

RlNodeWorker *rl_node_worker_create(const RlPlan *plan, RlUserFunctions *user);

/// Unfinished tasks are never touched again.
void rl_node_worker_destroy(void *worker);

/// Takes as many tasks as it can do in a short time, going by the last ones. Returns false if none
/// waits.
bool rl_node_worker_claim(RlNodeWorker *worker, RlTaskQueue *waiting, double now);

/// Starts on the tasks that it has claimed. If there are none, it goes on with those that a
/// decoder holds.
void rl_node_worker_run(void *worker);

/// The tasks that are finished after a run.
RlTaskQueue rl_node_worker_take(RlNodeWorker *worker, double now);
bool rl_node_worker_holds_tasks(const RlNodeWorker *worker);
