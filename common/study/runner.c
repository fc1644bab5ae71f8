#include "study/runner.h"

#include <pthread.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/memory_limit.h"
#include "engine/pipeline.h"
#include "study/sequencer.h"

enum {
    FRAMES_IN_FLIGHT = 1 << 15, ///< room for the others to go on past a slow frame
    LARGEST_BATCH = 128,
    REPORT_NANOSECONDS = 100000000,
};

/// A thread takes the lock about this often, however long a frame takes.
static const double BATCH_SECONDS = 500e-6;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed, stopped;
    RlSequencer sequencer;
    unsigned threads;
    bool stopping;
} Run;

typedef struct {
    RlTicket new_tickets[LARGEST_BATCH];
    RlFrameId frames[LARGEST_BATCH];
    uint32_t started;
    RlTicket tickets[LARGEST_BATCH];
    RlOutcome outcomes[LARGEST_BATCH];
    uint32_t finished;
} Batch;

/// Hands in the batch's outcomes, and refills it with up to `size` frames. An idle thread waits for
/// some. Returns false when the run is over.
static bool exchange(Run *run, Batch *batch, uint32_t size, bool idle) {
    RlSequencer *sequencer = &run->sequencer;
    const double now = rl_now();
    pthread_mutex_lock(&run->lock);
    for (uint32_t i = 0; i < batch->finished; i++)
        rl_sequencer_record(sequencer, batch->tickets[i], &batch->outcomes[i], now);
    if (rl_results_complete(sequencer->results) && !run->stopping) {
        run->stopping = true;
        pthread_cond_signal(&run->stopped);
    }
    if (batch->finished > 0 || run->stopping)
        pthread_cond_broadcast(&run->changed);
    while (idle && !run->stopping && rl_sequencer_room(sequencer) == 0)
        pthread_cond_wait(&run->changed, &run->lock);
    const uint32_t share = (rl_sequencer_room(sequencer) + run->threads - 1) / run->threads;
    batch->finished = 0;
    batch->started = RL_MIN(size, share);
    for (uint32_t i = 0; i < batch->started; i++)
        batch->new_tickets[i] = rl_sequencer_issue(sequencer, &batch->frames[i]);
    const bool goes_on = !run->stopping;
    pthread_mutex_unlock(&run->lock);
    return goes_on;
}

/// Scores finished frames while they are still in the cache.
static void collect(const RlExperiment *experiment, RlPipeline *pipeline, Batch *batch) {
    for (const RlFinishedFrame *frame;
         batch->finished < LARGEST_BATCH && (frame = rl_pipeline_take(pipeline));
         batch->finished++) {
        batch->tickets[batch->finished] = frame->ticket;
        batch->outcomes[batch->finished] = rl_score_frame(&experiment->plan, experiment->importance,
                                                          frame->id, frame->record, frame->sent);
    }
}

static void *work(void *argument) {
    Run *run = argument;
    const RlExperiment *experiment = run->sequencer.results->experiment;
    RlPipeline *pipeline = rl_pipeline_create(&experiment->plan, run->sequencer.results->user);
    Batch batch = {0};
    uint32_t size = 1;
    bool idle = true;
    while (exchange(run, &batch, size, idle)) {
        const double started = rl_now();
        for (uint32_t i = 0; i < batch.started; i++) {
            rl_pipeline_start(pipeline, batch.new_tickets[i], batch.frames[i], NULL);
            collect(experiment, pipeline, &batch);
        }
        idle = batch.started == 0 && !rl_pipeline_work(pipeline);
        size =
            rl_now() - started < BATCH_SECONDS ? RL_MIN(size + 1, LARGEST_BATCH) : (size + 1) / 2;
        collect(experiment, pipeline, &batch);
        idle &= batch.finished == 0;
    }
    rl_pipeline_destroy(pipeline);
    return NULL;
}

/// Called with the lock held.
static void wait_for_next_report(Run *run) {
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += REPORT_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    if (!run->stopping)
        pthread_cond_clockwait(&run->stopped, &run->lock, CLOCK_MONOTONIC, &until);
}

static void report_until_over(Run *run, RlRunWatcher watcher, RlError *error) {
    RlResults snapshot = rl_results_create(run->sequencer.results->experiment);
    pthread_mutex_lock(&run->lock);
    while (!run->stopping && rl_ok(error)) {
        rl_results_copy(&snapshot, run->sequencer.results);
        pthread_mutex_unlock(&run->lock);
        if (watcher.progress)
            watcher.progress(watcher.context, &snapshot, error);
        pthread_mutex_lock(&run->lock);
        if (rl_ok(error))
            wait_for_next_report(run);
    }
    run->stopping = true;
    pthread_cond_broadcast(&run->changed);
    pthread_mutex_unlock(&run->lock);
    rl_results_release(&snapshot);
}

bool rl_simulate(RlResults *results, unsigned threads, RlRunWatcher watcher, RlError *error) {
    const size_t each = rl_pipeline_least_bytes(&results->experiment->plan);
    if (!rl_experiment_fits(results->experiment, each, "in one process", error))
        return false;
    Run run = {.lock = PTHREAD_MUTEX_INITIALIZER,
               .changed = PTHREAD_COND_INITIALIZER,
               .stopped = PTHREAD_COND_INITIALIZER,
               .sequencer = rl_sequencer_create(results, FRAMES_IN_FLIGHT, rl_now()),
               .threads = (unsigned)RL_MAX(1, RL_MIN(threads, rl_memory_limit() / 2 / each))};
    pthread_t *workers = RL_NEW(pthread_t, run.threads);
    unsigned started = 0;
    while (started < run.threads && pthread_create(&workers[started], NULL, work, &run) == 0)
        started++;
    if (started == 0)
        rl_error_set(error, RL_RUN_FAILED, "cannot start a thread");
    report_until_over(&run, watcher, error);
    while (started > 0)
        pthread_join(workers[--started], NULL);
    free(workers);
    rl_sequencer_release(&run.sequencer);
    return rl_ok(error);
}
