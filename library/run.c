/// A run in this process.
#include <uv.h>

#include "base/memory.h"
#include "lab.h"
#include "node/file_copy.h"
#include "study/cases_run.h"
#include "user.h"

typedef struct {
    RelaylabRunOptions options;
    RlUser *users; ///< for each case
    RlReporter *reporter;
} Run;

static void prepare_case(void *context, size_t index, RlResults *results, RlError *error) {
    const Run *run = context;
    const RlTraffic *traffic = &results->experiment->study.traffic;
    RlUser *user = &run->users[index];
    user->progress = run->options.progress;
    user->context = run->options.context;
    rl_user_open(user, results->experiment, run->options.functions, error);
    results->user = rl_user_functions(user);
    results->user_marks = user->marks;
    if (traffic->kind != RL_NO_TRAFFIC && traffic->kind != RL_FILE_TRAFFIC)
        rl_error_set_at(error, traffic->place,
                        "only the daemons carry this traffic; use 'relaylab run', with --node for "
                        "a function of your own");
    if (traffic->kind != RL_NO_TRAFFIC && run->options.resume)
        rl_error_set_at(error, traffic->place, "'traffic' has no checkpoint to resume");
}

static void report(void *context, const RlResults *results, RlError *error) {
    const Run *run = context;
    rl_user_watch(&run->users[run->reporter->current], results, error);
    if (rl_ok(error))
        rl_reporter_update(run->reporter, results, error);
}

static void run_case(void *context, RlResults *results, RlReporter *reporter, RlError *error) {
    Run *run = context;
    const unsigned threads = RL_MIN(run->options.threads, RL_MAX_THREADS);
    run->reporter = reporter;
    if (results->experiment->study.traffic.kind == RL_FILE_TRAFFIC)
        rl_copy_file(results, (RlRunWatcher){report, run}, error);
    else
        rl_simulate(results, threads ? threads : uv_available_parallelism(),
                    (RlRunWatcher){report, run}, error);
    rl_user_take_failure(&run->users[reporter->current].functions, error);
}

static json_t *run_study(const RlCases *study, RelaylabRunOptions options, RlError *error) {
    Run run = {.options = options, .users = RL_NEW(RlUser, study->count)};
    json_t *document = rl_cases_run(
        study,
        (RlCasesRun){RL_SHOW_EMBEDDED, options.out, options.resume, prepare_case, run_case, &run},
        error);
    for (size_t i = 0; i < study->count; i++)
        rl_user_release(&run.users[i].functions);
    free(run.users);
    return document;
}

RelaylabStatus relaylab_run(RelaylabLab *lab, const RelaylabRunOptions *options, char **json) {
    RlCall call = rl_lab_begin(lab);
    RelaylabRunOptions own = {0};
    rl_take_struct(&own, sizeof own, options, &call.error);
    if (own.channel || own.key_file)
        rl_error_set(&call.error, RL_BAD_INPUT, "a channel and a key are for relaylab_serve()");
    if (own.resume && !own.out)
        rl_error_set(&call.error, RL_BAD_INPUT, "'resume' needs 'out', the folder to go on with");
    rl_give_json(rl_lab_build(lab, &call.error) ? run_study(&lab->study, own, &call.error) : NULL,
                 json);
    return rl_call_end(&call);
}
