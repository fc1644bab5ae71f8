#include "cli/in_process.h"

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "study/pipeline.h"

enum {
    FRAMES_IN_FLIGHT = 1 << 15, ///< room for the others to go on past a slow frame
    LARGEST_BATCH = 128,
};

/// A thread takes the lock about this often, however long a frame takes.
static const double BATCH_SECONDS = 500e-6;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    RlCampaign campaign;
    unsigned threads;
    bool stopping;
    pthread_t reporting_thread;
} Run;

typedef struct {
    RlTicket tickets[LARGEST_BATCH];
    RlFrameId frames[LARGEST_BATCH];
    RlOutcome outcomes[LARGEST_BATCH];
    uint32_t count;
} Batch;

/// Hands in the batch's outcomes, and refills it with up to `size` frames. An idle thread waits for
/// some. Returns false when the run is over.
static bool exchange(Run *run, Batch *batch, uint32_t size, bool idle) {
    RlCampaign *campaign = &run->campaign;
    const double now = rl_now();
    pthread_mutex_lock(&run->lock);
    for (uint32_t i = 0; i < batch->count; i++)
        rl_campaign_record(campaign, batch->tickets[i], &batch->outcomes[i], now);
    if (rl_results_complete(campaign->results) && !run->stopping) {
        run->stopping = true;
        pthread_kill(run->reporting_thread, SIGUSR1);
    }
    if (batch->count > 0 || run->stopping)
        pthread_cond_broadcast(&run->changed);
    while (idle && !run->stopping && rl_campaign_room(campaign) == 0)
        pthread_cond_wait(&run->changed, &run->lock);
    const uint32_t share = (rl_campaign_room(campaign) + run->threads - 1) / run->threads;
    batch->count = RL_MIN(size, share);
    for (uint32_t i = 0; i < batch->count; i++)
        batch->tickets[i] = rl_campaign_issue(campaign, &batch->frames[i]);
    const bool goes_on = !run->stopping;
    pthread_mutex_unlock(&run->lock);
    return goes_on;
}

static void *work(void *argument) {
    Run *run = argument;
    RlPipeline *pipeline = rl_pipeline_create(run->campaign.results->experiment);
    Batch batch = {0};
    uint32_t size = 1;
    bool idle = true;
    while (exchange(run, &batch, size, idle)) {
        const double started = rl_now();
        for (uint32_t i = 0; i < batch.count; i++)
            rl_pipeline_start(pipeline, batch.tickets[i], batch.frames[i]);
        idle = batch.count == 0 && !rl_pipeline_work(pipeline);
        size =
            rl_now() - started < BATCH_SECONDS ? RL_MIN(size + 1, LARGEST_BATCH) : (size + 1) / 2;
        batch.count = 0;
        while (
            batch.count < LARGEST_BATCH &&
            rl_pipeline_take(pipeline, &batch.tickets[batch.count], &batch.outcomes[batch.count]))
            batch.count++;
        idle &= batch.count == 0;
    }
    rl_pipeline_destroy(pipeline);
    return NULL;
}

static void report_until_over(Run *run, const sigset_t *signals, RlReporter *reporter,
                              RlError *error) {
    RlResults snapshot = rl_results_create(run->campaign.results->experiment);
    for (bool over = false; !over;) {
        pthread_mutex_lock(&run->lock);
        rl_results_copy(&snapshot, run->campaign.results);
        over = run->stopping |= !rl_ok(error);
        pthread_cond_broadcast(&run->changed);
        pthread_mutex_unlock(&run->lock);
        if (over || !rl_reporter_update(reporter, &snapshot, error))
            continue;
        const int caught = sigtimedwait(signals, NULL, &(struct timespec){.tv_nsec = 100000000});
        if (caught > 0 && caught != SIGUSR1)
            rl_error_set(error, RL_INTERRUPTED, "interrupted");
    }
    rl_results_release(&snapshot);
}

static void simulate(RlResults *results, unsigned threads, const sigset_t *signals,
                     RlReporter *reporter, RlError *error) {
    Run run = {.lock = PTHREAD_MUTEX_INITIALIZER,
               .changed = PTHREAD_COND_INITIALIZER,
               .campaign = rl_campaign_create(results, FRAMES_IN_FLIGHT, rl_now()),
               .threads = threads,
               .reporting_thread = pthread_self()};
    pthread_t *workers = RL_NEW(pthread_t, threads);
    unsigned started = 0;
    while (started < threads && pthread_create(&workers[started], NULL, work, &run) == 0)
        started++;
    if (started == 0)
        rl_error_set(error, RL_RUN_FAILED, "cannot start a thread");
    report_until_over(&run, signals, reporter, error);
    while (started > 0)
        pthread_join(workers[--started], NULL);
    free(workers);
    rl_campaign_release(&run.campaign);
}

void rl_run_in_process(RlResults *results, unsigned threads, RlReporter *reporter, RlError *error) {
    // Signals are taken by this thread, in turn. SIGUSR1 is how a worker says that the run is over.
    sigset_t signals;
    sigset_t before;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &signals, &before);

    if (results->experiment->study.traffic.kind == RL_FILE_TRAFFIC)
        rl_copy_in_process(results, &signals, reporter, error);
    else
        simulate(results, threads, &signals, reporter, error);

    // A second Ctrl-C must not end the program before it has saved what it has.
    for (int caught; (caught = sigtimedwait(&signals, NULL, &(struct timespec){0})) > 0;)
        if (caught != SIGUSR1)
            rl_error_set(error, RL_INTERRUPTED, "interrupted");
    if (rl_ok(error))
        pthread_sigmask(SIG_SETMASK, &before, NULL);
}
