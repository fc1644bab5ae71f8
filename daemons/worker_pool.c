#include "worker_pool.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "net/event_loop.h"
#include "net/socket.h"

/// Busy threads flush this seldom, so that one datagram carries the answers to many.
static const double FLUSH_SECONDS = 1e-3;
/// If the threads are too busy to empty the socket for this long, a tick does it.
static const double UNREAD_SECONDS = 0.04;
/// The most batches that a tick reads, so that a flood cannot hold it up.
enum { TICK_BATCHES = 256 };

typedef struct {
    RlWorkerPool *pool;
    pthread_t id;
    RlFramer framer;
    RlInbox inbox;
    RlDatagramQueue queue;
    unsigned unsent; ///< since it last had the lock
} Thread;

struct RlWorkerPool {
    int socket;
    int wakeups; ///< an eventfd
    int poller;  ///< idle threads wait here, and each datagram or wakeup wakes one
    RlKey key;
    RlEndpoint *endpoint;
    RlAfterFlush *after_flush;
    void *context;
    Thread own, *threads;
    unsigned thread_count;

    /// Batches reach the endpoint in the order in which they left the socket.
    pthread_mutex_t receiving;
    uint64_t next_turn;

    pthread_mutex_t lock; ///< for the endpoint, and the rest
    pthread_cond_t turn_is_over;
    uint64_t turn;
    unsigned idle;
    bool may_have_datagrams, needs_flush, is_stopping;
    double emptied_at, flushed_at;
};

static void wake_one(const RlWorkerPool *pool) {
    eventfd_write(pool->wakeups, 1);
}

static void take_port(Thread *thread) {
    RlPort *port = &thread->pool->endpoint->port;
    port->queue = &thread->queue;
    port->counters.dropped[RL_DROP_UNSENT] += thread->unsent;
    thread->unsent = 0;
}

static void lock(Thread *thread) {
    pthread_mutex_lock(&thread->pool->lock);
    take_port(thread);
}

static void send_part(Thread *thread, size_t first, size_t end) {
    thread->unsent +=
        rl_socket_send(thread->pool->socket, &thread->queue, first, end, &thread->framer);
}

static void unlock(Thread *thread) {
    send_part(thread, 0, thread->queue.ordered);
    pthread_mutex_unlock(&thread->pool->lock);
    send_part(thread, thread->queue.ordered, thread->queue.count);
    rl_datagram_queue_clear(&thread->queue);
}

/// For a thread that goes on to something else, and leaves any other work to an idle one.
static void unlock_and_share(Thread *thread) {
    const RlWorkerPool *pool = thread->pool;
    const bool wakes = pool->idle > 0 && (pool->may_have_datagrams ||
                                          pool->endpoint->work->is_waiting(pool->endpoint));
    unlock(thread);
    if (wakes)
        wake_one(pool);
}

static void flush(RlWorkerPool *pool, double now) {
    pool->endpoint->kind->flush(pool->endpoint, now);
    pool->after_flush(pool->context, now);
    pool->flushed_at = now;
    pool->needs_flush = false;
}

/// Gives up the lock meanwhile. Returns whether there were any datagrams.
static bool receive(Thread *thread) {
    RlWorkerPool *pool = thread->pool;
    RlInbox *inbox = &thread->inbox;
    unlock(thread);
    const double read_at = rl_now();
    pthread_mutex_lock(&pool->receiving);
    const bool may_have_more = rl_socket_receive(pool->socket, inbox);
    const uint64_t turn = pool->next_turn++;
    pthread_mutex_unlock(&pool->receiving);

    RlOpened opened[RL_INBOX_DATAGRAMS];
    const unsigned count = inbox->count;
    rl_framer_clear(&thread->framer);
    for (unsigned i = 0; i < count; i++)
        opened[i] =
            rl_frame_open(&thread->framer, inbox->datagrams[i].bytes, inbox->datagrams[i].size);

    pthread_mutex_lock(&pool->lock);
    while (pool->turn != turn)
        pthread_cond_wait(&pool->turn_is_over, &pool->lock);
    take_port(thread);
    const double now = rl_now();
    for (unsigned i = 0; i < count; i++)
        rl_endpoint_deliver(pool->endpoint, &inbox->senders[i], opened[i], now);
    pool->turn++;
    pthread_cond_broadcast(&pool->turn_is_over);
    pool->needs_flush |= count > 0;
    pool->may_have_datagrams = may_have_more;
    if (!may_have_more)
        pool->emptied_at = read_at;
    return count > 0;
}

/// Returns whether the worker holds more.
static bool work(Thread *thread, void *worker) {
    RlEndpoint *endpoint = thread->pool->endpoint;
    unlock_and_share(thread);
    endpoint->work->run(worker);
    lock(thread);
    thread->pool->needs_flush = true;
    return endpoint->work->settle(endpoint, worker, rl_now());
}

static void rest(Thread *thread) {
    RlWorkerPool *pool = thread->pool;
    if (pool->needs_flush)
        flush(pool, rl_now());
    if (pool->is_stopping || pool->endpoint->work->is_waiting(pool->endpoint))
        return;
    pool->idle++;
    unlock(thread);
    struct epoll_event event = {.data.fd = -1};
    epoll_wait(pool->poller, &event, 1, -1);
    lock(thread);
    pool->may_have_datagrams |= event.data.fd == pool->socket;
    pool->idle--;
}

/// New work comes before that which a decoder holds, so that the decoder's lanes fill up.
static void *serve(void *argument) {
    Thread *thread = argument;
    RlWorkerPool *pool = thread->pool;
    RlEndpoint *endpoint = pool->endpoint;
    void *worker = endpoint->work->create(endpoint);
    // In a simulation no datagram is urgent, so a thread that one wakes need not displace another.
    if (endpoint->experiment->study.traffic.kind == RL_NO_TRAFFIC)
        pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    bool holds_work = false;
    lock(thread);
    while (!pool->is_stopping && !endpoint->is_over) {
        const double now = rl_now();
        if (pool->needs_flush && now - pool->flushed_at > FLUSH_SECONDS)
            flush(pool, now);
        const bool has_claimed = endpoint->work->claim(endpoint, worker, now);
        if (!has_claimed && receive(thread))
            continue;
        if (has_claimed || holds_work)
            holds_work = work(thread, worker);
        else
            rest(thread);
    }
    pool->after_flush(pool->context, rl_now()); // it must learn that the endpoint is over
    unlock(thread);
    wake_one(pool);
    endpoint->work->destroy(worker);
    return NULL;
}

static Thread thread_of(RlWorkerPool *pool) {
    return (Thread){.pool = pool, .framer = rl_framer_create(&pool->key, RL_INBOX_PLACES)};
}

static void release_thread(Thread *thread) {
    rl_framer_release(&thread->framer);
    rl_datagram_queue_release(&thread->queue);
    free(thread->inbox.buffer);
}

static bool watch(int poller, int descriptor) {
    struct epoll_event event = {.events = EPOLLIN | EPOLLET, .data.fd = descriptor};
    return descriptor >= 0 && epoll_ctl(poller, EPOLL_CTL_ADD, descriptor, &event) == 0;
}

RlWorkerPool *rl_worker_pool_create(int socket, const RlKey *key, RlError *error) {
    RlWorkerPool *pool = RL_NEW(RlWorkerPool, 1);
    *pool = (RlWorkerPool){.socket = socket,
                           .wakeups = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
                           .poller = epoll_create1(EPOLL_CLOEXEC),
                           .key = *key,
                           .receiving = PTHREAD_MUTEX_INITIALIZER,
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .turn_is_over = PTHREAD_COND_INITIALIZER};
    if (pool->poller < 0 || !watch(pool->poller, pool->wakeups) || !watch(pool->poller, socket)) {
        rl_error_set(error, RL_RUN_FAILED, "cannot start the event loop: %s",
                     rl_event_loop_strerror(uv_translate_sys_error(errno)));
        rl_worker_pool_destroy(pool);
        return NULL;
    }
    pool->own = thread_of(pool);
    return pool;
}

void rl_worker_pool_destroy(RlWorkerPool *pool) {
    if (!pool)
        return;
    if (pool->poller >= 0)
        close(pool->poller);
    if (pool->wakeups >= 0)
        close(pool->wakeups);
    release_thread(&pool->own);
    free(pool->threads);
    free(pool);
}

RlPort rl_worker_pool_port(RlWorkerPool *pool) {
    return (RlPort){.queue = &pool->own.queue,
                    .capacity = rl_socket_capacity(pool->socket),
                    .address = rl_socket_address(pool->socket)};
}

void rl_worker_pool_start(RlWorkerPool *pool, RlEndpoint *endpoint, unsigned threads,
                          RlAfterFlush *after_flush, void *context) {
    pool->endpoint = endpoint;
    pool->after_flush = after_flush;
    pool->context = context;
    pool->threads = RL_NEW(Thread, threads);
    lock(&pool->own);
    int failure = 0;
    while (pool->thread_count < threads && !failure) {
        Thread *thread = &pool->threads[pool->thread_count];
        *thread = thread_of(pool);
        failure = pthread_create(&thread->id, NULL, serve, thread);
        if (failure)
            release_thread(thread);
        else
            pool->thread_count++;
    }
    endpoint->threads = pool->thread_count;
    if (pool->thread_count == 0) {
        rl_error_set(&endpoint->error, RL_RUN_FAILED, "cannot start a thread: %s",
                     strerror(failure));
        endpoint->is_over = true;
    }
    unlock(&pool->own);
}

void rl_worker_pool_stop(RlWorkerPool *pool) {
    lock(&pool->own);
    pool->is_stopping = true;
    unlock(&pool->own);
    wake_one(pool);
    for (unsigned i = 0; i < pool->thread_count; i++) {
        pthread_join(pool->threads[i].id, NULL);
        release_thread(&pool->threads[i]);
    }
}

void rl_worker_pool_lock(RlWorkerPool *pool) {
    lock(&pool->own);
}

void rl_worker_pool_unlock(RlWorkerPool *pool) {
    unlock_and_share(&pool->own);
}

void rl_worker_pool_tick(RlWorkerPool *pool) {
    // The socket is read first: a daemon that was paused must not take the others for silent.
    for (int i = 0; i < TICK_BATCHES && rl_now() - pool->emptied_at > UNREAD_SECONDS; i++)
        receive(&pool->own);
    if (!pool->endpoint->is_over)
        pool->endpoint->kind->tick(pool->endpoint, rl_now());
}

void rl_worker_pool_flush(RlWorkerPool *pool) {
    flush(pool, rl_now());
}
