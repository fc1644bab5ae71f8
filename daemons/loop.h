/// Runs an endpoint on a real socket and a real clock.
#pragma once

#include "net/socket.h"
#include "node/endpoint.h"

typedef struct RlLoop RlLoop;

struct RlLoop {
    uv_loop_t events;
    RlSocket *socket;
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
    /// Called after each flush, before its datagrams leave; and on SIGINT or SIGTERM.
    void (*attend)(void *context, bool interrupted);
    void *context;
};

/// Binds the socket. The caller closes the loop, even after a failure.
bool rl_loop_open(RlLoop *loop, const RlAddress *address, RlError *error);
void rl_loop_close(RlLoop *loop);

/// For a daemon that must tidy up: a signal that would end it waits until the loop runs, and SIGHUP
/// and SIGQUIT interrupt it too.
void rl_loop_defer_signals(RlLoop *loop);

/// Without its key and its MTU.
RlTransport rl_loop_transport(RlLoop *loop);

/// Has the loop flush its endpoint. Any thread may call it.
void rl_loop_wake(void *loop);

/// Returns when the endpoint is over.
void rl_loop_run(RlLoop *loop, RlEndpoint *endpoint);
