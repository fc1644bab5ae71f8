#include "node/worker_pool.h"

#include <pthread.h>

#include "base/clock.h"
#include "base/memory.h"

/// A busy worker tells of finished tasks this seldom, since each telling wakes another thread.
static const double NOTIFY_SECONDS = 1e-3;

struct RlWorkerPool {
    const RlPlan *plan;
    RlUserFunctions *user;
    void (*notify)(void *context);
    void *context;
    pthread_t *threads;
    unsigned thread_count;
    RlWorker *own_worker; ///< without threads
    RlTaskQueue submitted;
    size_t load;

    pthread_mutex_t lock; ///< for the rest
    pthread_cond_t has_work;
    RlTaskQueue waiting, finished;
    bool stopping;
};

static bool collect(RlWorkerPool *pool, RlWorker *worker) {
    bool any = false;
    for (RlTask *task; (task = rl_worker_take(worker)); any = true)
        rl_task_push(&pool->finished, task);
    return any;
}

static void *work(void *argument) {
    RlWorkerPool *pool = argument;
    RlWorker *worker = rl_worker_create(pool->plan, pool->user);
    double notified_at = 0;
    bool untold = false;
    bool holds_tasks = false;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        untold |= collect(pool, worker);
        RlTask *task = rl_task_pop(&pool->waiting);
        if (!task && !holds_tasks && !untold) {
            pthread_cond_wait(&pool->has_work, &pool->lock);
            continue;
        }
        if (pool->waiting.first)
            pthread_cond_signal(&pool->has_work);
        pthread_mutex_unlock(&pool->lock);
        if (untold && (!task || rl_now() - notified_at > NOTIFY_SECONDS)) {
            pool->notify(pool->context);
            notified_at = rl_now();
            untold = false;
        }
        if (task)
            rl_worker_submit(worker, task);
        holds_tasks = task || rl_worker_work(worker);
        pthread_mutex_lock(&pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    rl_worker_destroy(worker);
    return NULL;
}

RlWorkerPool *rl_worker_pool_create(const RlPlan *plan, RlUserFunctions *user, unsigned threads,
                                    void (*notify)(void *context), void *context) {
    RlWorkerPool *pool = RL_NEW(RlWorkerPool, 1);
    *pool = (RlWorkerPool){.plan = plan,
                           .user = user,
                           .notify = notify,
                           .context = context,
                           .threads = RL_NEW(pthread_t, threads),
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .has_work = PTHREAD_COND_INITIALIZER};
    while (pool->thread_count < threads &&
           pthread_create(&pool->threads[pool->thread_count], NULL, work, pool) == 0)
        pool->thread_count++;
    if (pool->thread_count == 0)
        pool->own_worker = rl_worker_create(plan, user);
    return pool;
}

void rl_worker_pool_destroy(RlWorkerPool *pool) {
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->has_work);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    rl_worker_destroy(pool->own_worker);
    free(pool->threads);
    free(pool);
}

void rl_worker_pool_submit(RlWorkerPool *pool, RlTask *task) {
    rl_task_push(&pool->submitted, task);
    pool->load++;
}

void rl_worker_pool_dispatch(RlWorkerPool *pool) {
    if (!pool->submitted.first)
        return;
    pthread_mutex_lock(&pool->lock);
    for (RlTask *task; (task = rl_task_pop(&pool->submitted));)
        rl_task_push(&pool->waiting, task);
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->has_work);
}

RlTaskQueue rl_worker_pool_take(RlWorkerPool *pool) {
    pthread_mutex_lock(&pool->lock);
    if (pool->own_worker) {
        for (RlTask *task; (task = rl_task_pop(&pool->waiting));)
            rl_worker_submit(pool->own_worker, task);
        while (rl_worker_work(pool->own_worker))
            continue;
        collect(pool, pool->own_worker);
    }
    const RlTaskQueue finished = pool->finished;
    pool->finished.first = NULL;
    pthread_mutex_unlock(&pool->lock);
    for (const RlTask *task = finished.first; task; task = task->next)
        pool->load--;
    return finished;
}

size_t rl_worker_pool_load(const RlWorkerPool *pool) {
    return pool->load;
}

unsigned rl_worker_pool_threads(const RlWorkerPool *pool) {
    return pool->thread_count;
}
