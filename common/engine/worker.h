/// One thread's work for any of a plan's nodes: samples in, a signal or messages out. The daemons
/// and the in-process runner both use it.
#pragma once

#include "decode/decoder.h"
#include "engine/task.h"

typedef struct RlWorker RlWorker;
typedef struct RlUserFunctions RlUserFunctions;

/// The plan is built. It outlives the worker, as do the `user`'s functions, if there are any.
RlWorker *rl_worker_create(const RlPlan *plan, RlUserFunctions *user);
void rl_worker_destroy(RlWorker *worker);

/// Starts on a task. It decodes only as far as it must to have room for the next.
void rl_worker_submit(RlWorker *worker, RlTask *task);

/// Takes a step with the tasks that it holds, however few. Returns false if there are none.
bool rl_worker_work(RlWorker *worker);

/// A finished task, or NULL.
RlTask *rl_worker_take(RlWorker *worker);

/// One run of a decoder. All of it is borrowed for the length of a call.
typedef struct {
    const RlTask *task;
    const RlMatrix *matrix; ///< NULL if an operation decodes in its own way
    const float *llr;       ///< for each column, summed over the slots
    RlChain chain;          ///< without rows if there is no window
    uint32_t iterations;
    uint32_t word_count;
    const RlFlowSet *sums; ///< of each word
    const bool *accepted;  ///< for each word
    const RlBit *messages; ///< k bits for each word
} RlDecoderRun;

typedef void RlDecoderWatcher(void *context, const RlDecoderRun *run);

/// Tells of every run from now on. The worker may then hold only one task at a time.
void rl_worker_watch(RlWorker *worker, RlDecoderWatcher *watcher, void *context);
