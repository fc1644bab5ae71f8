#include "node/node_worker.h"

#include <math.h>

#include "base/memory.h"

/// The work in one claim: enough that the claim costs little, and too little to leave others idle.
static const double CLAIM_SECONDS = 300e-6;
enum { MOST_CLAIMED = 64 };

struct RlNodeWorker {
    const RlPlan *plan;
    RlWorker *worker;
    RlTaskQueue claimed;
    unsigned claim_count, claim_limit;
    double claimed_at;
    size_t held; ///< claimed, and not yet taken
};

RlNodeWorker *rl_node_worker_create(const RlPlan *plan, RlUserFunctions *user) {
    RlNodeWorker *worker = RL_NEW(RlNodeWorker, 1);
    *worker =
        (RlNodeWorker){.plan = plan, .worker = rl_worker_create(plan, user), .claim_limit = 1};
    return worker;
}

void rl_node_worker_destroy(void *worker) {
    rl_worker_destroy(((RlNodeWorker *)worker)->worker);
    free(worker);
}

bool rl_node_worker_claim(RlNodeWorker *worker, RlTaskQueue *waiting, double now) {
    worker->claimed_at = now;
    for (; waiting->first && worker->claim_count < worker->claim_limit; worker->claim_count++)
        rl_task_push(&worker->claimed, rl_task_pop(waiting));
    worker->held += worker->claim_count;
    return worker->claim_count > 0;
}

/// What a task is about to write has been out of the cache since its job's last frame.
static void prefetch_buffers(const RlPlan *plan, const RlTask *task) {
    enum { MOST_BYTES = 4096 }; // the processor fetches the rest by itself
    const size_t message_bytes = RL_MIN(plan->code->k, MOST_BYTES);
    rl_prefetch(task->knowledge->messages, message_bytes);
    rl_prefetch(task->progress.tried, 1);
    if (task->step.kind == RL_STEP_DELIVER && task->step.flows)
        rl_prefetch(task->delivered, message_bytes);
    if (task->step.kind == RL_STEP_SEND)
        rl_prefetch(task->signal->bits,
                    RL_MIN(plan->transmissions[task->step.transmission].bits, MOST_BYTES));
}

void rl_node_worker_run(void *worker) {
    RlNodeWorker *own = worker;
    if (!own->claimed.first)
        rl_worker_work(own->worker);
    for (RlTask *task; (task = rl_task_pop(&own->claimed));) {
        prefetch_buffers(own->plan, task);
        rl_worker_submit(own->worker, task);
    }
}

RlTaskQueue rl_node_worker_take(RlNodeWorker *worker, double now) {
    if (worker->claim_count > 0) {
        // A decoder with free lanes takes tasks in no time, so the limit grows slowly.
        const double fits =
            CLAIM_SECONDS * worker->claim_count / fmax(now - worker->claimed_at, 1e-9);
        worker->claim_limit =
            (unsigned)fmin(1 + fits, RL_MIN(worker->claim_limit + 1, MOST_CLAIMED));
        worker->claim_count = 0;
    }
    RlTaskQueue finished = {0};
    for (RlTask *task; (task = rl_worker_take(worker->worker)); worker->held--)
        rl_task_push(&finished, task);
    return finished;
}

bool rl_node_worker_holds_tasks(const RlNodeWorker *worker) {
    return worker->held > 0;
}
