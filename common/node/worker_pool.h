/// The threads that do a node's work, so that its event loop stays free to
/// answer in the middle of a long frame. One thread submits and takes.
#pragma once

#include "engine/worker.h"

typedef struct RlWorkerPool RlWorkerPool;

/// `notify` is called, on a worker's thread, when there are tasks to take. With no threads, the
/// work is done in rl_worker_pool_take(), which suits a node that never listens.
RlWorkerPool *rl_worker_pool_create(const RlPlan *plan, RlUserFunctions *user, unsigned threads,
                                    void (*notify)(void *context), void *context);

/// Waits for each thread's current step. Unfinished tasks are never touched again.
void rl_worker_pool_destroy(RlWorkerPool *pool);

/// The task starts at the next rl_worker_pool_dispatch(), which wakes the threads once for many.
void rl_worker_pool_submit(RlWorkerPool *pool, RlTask *task);
void rl_worker_pool_dispatch(RlWorkerPool *pool);

/// The finished tasks.
RlTaskQueue rl_worker_pool_take(RlWorkerPool *pool);

/// The tasks that were submitted and are not yet taken.
size_t rl_worker_pool_load(const RlWorkerPool *pool);
unsigned rl_worker_pool_threads(const RlWorkerPool *pool);
