/// The threads that serve an endpoint. All do the same: a thread receives some datagrams, checks
/// and unpacks them, does the work that they bring while they are in its cache, and tags and sends
/// what comes of it. Only the protocol logic in between is under a lock.
///
/// The thread that creates the pool does no heavy work, so that a daemon answers in the middle of
/// a long frame. It alone calls these functions.
#pragma once

#include "node/endpoint.h"

typedef struct RlWorkerPool RlWorkerPool;

/// It borrows the socket.
RlWorkerPool *rl_worker_pool_create(int socket, const RlKey *key, RlError *error);
void rl_worker_pool_destroy(RlWorkerPool *pool);

/// For the endpoint, without its MTU.
RlPort rl_worker_pool_port(RlWorkerPool *pool);

/// Called on any thread, under the lock, after each flush and before its datagrams leave.
typedef void RlAfterFlush(void *context, double now);

/// Starts as many of the threads as the system allows. Without any, the endpoint fails.
void rl_worker_pool_start(RlWorkerPool *pool, RlEndpoint *endpoint, unsigned threads,
                          RlAfterFlush *after_flush, void *context);

/// Waits for each thread's current run.
void rl_worker_pool_stop(RlWorkerPool *pool);

/// In between, the endpoint and all that it uses are the caller's. Unlocking sends its datagrams.
void rl_worker_pool_lock(RlWorkerPool *pool);
void rl_worker_pool_unlock(RlWorkerPool *pool);

/// Under the lock, which the first may give up for a while.
void rl_worker_pool_tick(RlWorkerPool *pool);
void rl_worker_pool_flush(RlWorkerPool *pool);
