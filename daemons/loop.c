#include "loop.h"

#include <sys/timerfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "net/event_loop.h"
#include "net/inbound.h"

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
enum { USUAL_SIGNALS = 2 };

static void on_datagram(void *context, const RlAddress *from, const uint8_t *bytes, size_t size) {
    rl_endpoint_deliver(((RlLoop *)context)->endpoint, from, bytes, size, rl_now());
}

static void send_datagram(void *context, const RlAddress *to, const uint8_t *bytes, size_t size) {
    rl_socket_send(context, to, bytes, size);
}

/// The round of events ends in a flush.
static void on_alarm(uv_poll_t *alarm, int status, int events) {
    (void)status, (void)events;
    RlLoop *loop = alarm->loop->data;
    if (read(loop->alarm_descriptor, &(uint64_t){0}, sizeof(uint64_t)) > 0)
        loop->alarm_at = 0;
}

static void set_alarm(RlLoop *loop, double at) {
    const time_t seconds = (time_t)at;
    const struct itimerspec when = {.it_value = {seconds, (long)(1e9 * (at - (double)seconds))}};
    if (at != loop->alarm_at)
        timerfd_settime(loop->alarm_descriptor, TFD_TIMER_ABSTIME, &when, NULL);
    loop->alarm_at = at;
}

/// Once after each round of events, so that one datagram carries the answers to many.
static void on_check(uv_check_t *check) {
    RlLoop *loop = check->loop->data;
    RlEndpoint *endpoint = loop->endpoint;
    const double now = rl_now();
    // The tick comes after the socket is read: a daemon that was paused must not take the others
    // for silent.
    if (loop->ticker.data && !endpoint->is_over)
        endpoint->kind->tick(endpoint, now);
    loop->ticker.data = NULL;
    endpoint->kind->flush(endpoint, now);
    loop->attend(loop->context, false);
    endpoint->port.counters.dropped[RL_DROP_UNSENT] += rl_socket_flush(loop->socket);
    if (loop->due_at)
        set_alarm(loop, *loop->due_at > now ? *loop->due_at : 0);
    if (endpoint->is_over)
        uv_stop(&loop->events);
}

static void on_tick(uv_timer_t *timer) {
    timer->data = timer;
    rl_loop_wake(timer->loop->data);
}

static void on_signal(uv_signal_t *handle, int number) {
    (void)number;
    const RlLoop *loop = handle->loop->data;
    loop->attend(loop->context, true);
}

bool rl_loop_open(RlLoop *loop, const RlAddress *address, RlError *error) {
    if (!rl_event_loop_init(&loop->events, error))
        return false;
    loop->events.data = loop;
    uv_timer_init(&loop->events, &loop->ticker);
    loop->alarm_descriptor = -1;
    uv_check_init(&loop->events, &loop->flusher);
    RL_REQUIRE(uv_async_init(&loop->events, &loop->waker, NULL) == 0);
    for (size_t i = 0; i < RL_COUNT(loop->signals); i++)
        uv_signal_init(&loop->events, &loop->signals[i]);
    loop->socket = rl_socket_open(&loop->events, address, on_datagram, loop, error);
    return loop->socket != NULL;
}

void rl_loop_close(RlLoop *loop) {
    if (!loop->events.data) // it never started
        return;
    rl_socket_close(loop->socket);
    uv_close((uv_handle_t *)&loop->ticker, NULL);
    if (loop->alarm_descriptor >= 0) {
        uv_close((uv_handle_t *)&loop->alarm, NULL);
        close(loop->alarm_descriptor);
    }
    uv_close((uv_handle_t *)&loop->flusher, NULL);
    uv_close((uv_handle_t *)&loop->waker, NULL);
    for (size_t i = 0; i < RL_COUNT(loop->signals); i++)
        uv_close((uv_handle_t *)&loop->signals[i], NULL);
    uv_run(&loop->events, UV_RUN_DEFAULT);
    RL_REQUIRE(uv_loop_close(&loop->events) == 0);
}

RlTransport rl_loop_transport(RlLoop *loop) {
    return (RlTransport){.context = loop->socket,
                         .send = send_datagram,
                         .capacity = rl_socket_capacity(loop->socket),
                         .address = rl_socket_address(loop->socket)};
}

void rl_loop_wake(void *loop) {
    uv_async_send(&((RlLoop *)loop)->waker);
}

static void mask_signals(int how) {
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < RL_COUNT(SIGNALS); i++)
        sigaddset(&set, SIGNALS[i]);
    pthread_sigmask(how, &set, NULL);
}

void rl_loop_defer_signals(RlLoop *loop) {
    loop->defers_signals = true;
    mask_signals(SIG_BLOCK);
}

static bool is_ignored(int number) {
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

void rl_loop_run(RlLoop *loop, RlEndpoint *endpoint) {
    loop->endpoint = endpoint;
    // Not before: while the code is being built, a signal ends the process at once.
    for (size_t i = 0; i < RL_COUNT(SIGNALS) && !loop->leaves_signals_alone; i++)
        if (i < USUAL_SIGNALS || (loop->defers_signals && !is_ignored(SIGNALS[i])))
            uv_signal_start(&loop->signals[i], on_signal, SIGNALS[i]);
    if (loop->defers_signals)
        mask_signals(SIG_UNBLOCK);
    if (loop->due_at) {
        loop->alarm_descriptor = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
        RL_REQUIRE(uv_poll_init(&loop->events, &loop->alarm, loop->alarm_descriptor) == 0);
        uv_poll_start(&loop->alarm, UV_READABLE, on_alarm);
    }
    uv_check_start(&loop->flusher, on_check);
    uv_timer_start(&loop->ticker, on_tick, 0, (uint64_t)(RL_TICK_SECONDS * 1000));
    uv_run(&loop->events, UV_RUN_DEFAULT);
}
