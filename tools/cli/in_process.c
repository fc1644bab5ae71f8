#include "cli/in_process.h"

#include <signal.h>

#include "node/file_copy.h"

typedef struct {
    sigset_t signals; ///< they are blocked, and taken in turn by the thread that reports
    RlReporter *reporter;
} Watcher;

static void take_signals(const Watcher *watcher, RlError *error) {
    while (sigtimedwait(&watcher->signals, NULL, &(struct timespec){0}) > 0)
        rl_error_set(error, RL_INTERRUPTED, "interrupted");
}

static void report(void *context, const RlResults *results, RlError *error) {
    const Watcher *watcher = context;
    take_signals(watcher, error);
    if (rl_ok(error))
        rl_reporter_update(watcher->reporter, results, error);
}

void rl_run_in_process(RlResults *results, unsigned threads, RlReporter *reporter, RlError *error) {
    Watcher watcher = {.reporter = reporter};
    sigset_t before;
    sigemptyset(&watcher.signals);
    sigaddset(&watcher.signals, SIGINT);
    sigaddset(&watcher.signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &watcher.signals, &before);
    if (results->experiment->study.traffic.kind == RL_FILE_TRAFFIC)
        rl_copy_file(results, (RlRunWatcher){report, &watcher}, error);
    else
        rl_simulate(results, threads, (RlRunWatcher){report, &watcher}, error);
    // A second Ctrl-C must not end the program before it has saved what it has.
    take_signals(&watcher, error);
    if (rl_ok(error))
        pthread_sigmask(SIG_SETMASK, &before, NULL);
}
