/// Runs an endpoint on a real socket and a real clock. Its own thread has the timers and the
/// signals, and a worker pool the datagrams.
#pragma once

#include <uv.h>

#include "worker_pool.h"

typedef struct RlLoop RlLoop;

struct RlLoop {
    uv_loop_t events;
    int socket;
    RlWorkerPool *workers; ///< whoever touches the endpoint takes their lock
    uv_timer_t ticker;
    uv_poll_t alarm; ///< on a timerfd, since libuv's timers count whole milliseconds
    int alarm_descriptor;
    double alarm_at;
    uv_check_t flusher;
    uv_async_t waker;
    uv_signal_t signals[4];
    bool defers_signals;
    bool leaves_signals_alone;
    RlEndpoint *endpoint;
    const double *due_at; ///< may be NULL; if not 0, when the endpoint needs its next flush
    /// Called after each flush, before its datagrams leave, on any thread; and on an interruption.
    void (*attend)(void *context, bool interrupted);
    /// Called at each tick, on the loop's own thread. Returns whether to interrupt the run.
    bool (*watch)(void *context);
    void *context;
};

/// Binds the socket. The caller closes the loop, even after a failure.
bool rl_loop_open(RlLoop *loop, const RlAddress *address, const RlKey *key, RlError *error);
void rl_loop_close(RlLoop *loop);

/// For a daemon that must tidy up: a signal that would end it waits until the loop runs, and SIGHUP
/// and SIGQUIT interrupt it too.
void rl_loop_defer_signals(RlLoop *loop);

/// Returns when the endpoint is over, and its threads have ended.
void rl_loop_run(RlLoop *loop, RlEndpoint *endpoint, unsigned threads);
