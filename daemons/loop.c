#include "loop.h"

#include <sys/timerfd.h>
#include <unistd.h>

#include "base/memory.h"
#include "net/event_loop.h"
#include "net/inbound.h"
#include "net/socket.h"

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
enum { USUAL_SIGNALS = 2 };

/// The round of events ends in a flush.
static void on_alarm(uv_poll_t *alarm, int status, int events) {
    (void)status, (void)events;
    RlLoop *loop = alarm->loop->data;
    rl_worker_pool_lock(loop->workers);
    if (read(loop->alarm_descriptor, &(uint64_t){0}, sizeof(uint64_t)) > 0)
        loop->alarm_at = 0;
    rl_worker_pool_unlock(loop->workers);
}

static void set_alarm(RlLoop *loop, double at) {
    const time_t seconds = (time_t)at;
    const struct itimerspec when = {.it_value = {seconds, (long)(1e9 * (at - (double)seconds))}};
    if (at != loop->alarm_at)
        timerfd_settime(loop->alarm_descriptor, TFD_TIMER_ABSTIME, &when, NULL);
    loop->alarm_at = at;
}

static void after_flush(void *context, double now) {
    RlLoop *loop = context;
    loop->attend(loop->context, false);
    if (loop->due_at)
        set_alarm(loop, *loop->due_at > now ? *loop->due_at : 0);
    if (loop->endpoint->is_over)
        uv_async_send(&loop->waker);
}

/// Once after each round of events.
static void on_check(uv_check_t *check) {
    RlLoop *loop = check->loop->data;
    rl_worker_pool_lock(loop->workers);
    if (loop->ticker.data)
        rl_worker_pool_tick(loop->workers);
    if (loop->ticker.data && loop->watch(loop->context))
        loop->attend(loop->context, true);
    loop->ticker.data = NULL;
    rl_worker_pool_flush(loop->workers);
    if (loop->endpoint->is_over)
        uv_stop(&loop->events);
    rl_worker_pool_unlock(loop->workers);
}

static void on_tick(uv_timer_t *timer) {
    timer->data = timer;
    uv_async_send(&((RlLoop *)timer->loop->data)->waker);
}

static void on_signal(uv_signal_t *handle, int number) {
    (void)number;
    const RlLoop *loop = handle->loop->data;
    rl_worker_pool_lock(loop->workers);
    loop->attend(loop->context, true);
    rl_worker_pool_unlock(loop->workers);
}

bool rl_loop_open(RlLoop *loop, const RlAddress *address, const RlKey *key, RlError *error) {
    if (!rl_event_loop_init(&loop->events, error))
        return false;
    loop->events.data = loop;
    uv_timer_init(&loop->events, &loop->ticker);
    loop->alarm_descriptor = -1;
    uv_check_init(&loop->events, &loop->flusher);
    RL_REQUIRE(uv_async_init(&loop->events, &loop->waker, NULL) == 0);
    for (size_t i = 0; i < RL_COUNT(loop->signals); i++)
        uv_signal_init(&loop->events, &loop->signals[i]);
    loop->socket = rl_socket_open(address, error);
    if (loop->socket >= 0)
        loop->workers = rl_worker_pool_create(loop->socket, key, error);
    return loop->workers != NULL;
}

void rl_loop_close(RlLoop *loop) {
    if (!loop->events.data) // it never started
        return;
    rl_worker_pool_destroy(loop->workers);
    if (loop->socket >= 0)
        close(loop->socket);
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

void rl_loop_run(RlLoop *loop, RlEndpoint *endpoint, unsigned threads) {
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
    rl_worker_pool_start(loop->workers, endpoint, threads, after_flush, loop);
    uv_run(&loop->events, UV_RUN_DEFAULT);
    rl_worker_pool_stop(loop->workers);
}
