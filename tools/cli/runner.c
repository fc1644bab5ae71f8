#include "cli/runner.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

#include "cli/in_process.h"
#include "config/json.h"
#include "node/protocol.h"
#include "program/log.h"
#include "study/cases_run.h"
#include "study/document.h"
#include "traffic/file.h"

bool rl_cases_can_be_sharded(const RlCases *study, RlError *error) {
    for (size_t i = 0; i < study->count; i++)
        if (study->cases[i]->study.axis.target.rate > 0)
            rl_error_set_at(error, study->cases[i]->study.axis.place,
                            "a 'target' cannot be cut into shards, which would each search their "
                            "own points; run it whole, or sweep fixed points");
        else if (study->cases[i]->study.traffic.kind != RL_NO_TRAFFIC)
            rl_error_set_at(error, study->cases[i]->study.traffic.place,
                            "'traffic' cannot be cut into shards; run it whole");
    return rl_ok(error);
}

static void check_end_of_traffic(const RlCases *study, const RlExperiment *experiment,
                                 const RlRunOptions *options, RlError *error) {
    const RlTraffic *traffic = &experiment->study.traffic;
    const bool is_endless =
        rl_carries_datagrams(traffic->kind) && traffic->seconds == 0 && !options->launch.exec;
    if (options->launch.exec && traffic->kind == RL_NO_TRAFFIC)
        rl_error_set_at(error, (RlPlace){.file = experiment->labels[0]},
                        "--exec runs a command that uses the run's 'traffic', and '%s' has none",
                        experiment->name);
    if (options->launch.exec && options->in_process)
        rl_error_set_at(error, traffic->place, "--exec needs the daemons; leave out --in-process");
    if (is_endless && study->count > 1)
        rl_error_set_at(error, traffic->place,
                        "cases run one after another, and '%s' would never end; give "
                        "'traffic.seconds' or --exec, or pick one with --case",
                        experiment->name);
    if (is_endless && options->show == RL_SHOW_NOTHING && rl_ok(error))
        rl_log("traffic",
               "'%s' runs until it is interrupted; 'traffic.seconds' or --exec would end it",
               experiment->name);
}

static bool same_text(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static void warn_of_shared_namespace(const RlExperiment *experiment) {
    const RlTunDevice *devices = experiment->study.traffic.devices;
    const RlNode *nodes = experiment->plan.network.nodes;
    const RlFlow *flow = experiment->plan.flows;
    if (same_text(devices[0].netns, devices[1].netns) &&
        same_text(nodes[flow->from].placement.host, nodes[flow->to].placement.host))
        rl_log("tun", "both devices are in one network namespace, so packets between their "
                      "addresses will not cross the channel; give one a 'netns' of its own");
}

/// A file on this machine is tried now, so that a wrong path is bad input and not a failed run.
static bool can_carry_traffic(const RlCases *study, const RlRunOptions *options, RlError *error) {
    for (size_t i = 0; i < study->count; i++) {
        const RlTraffic *traffic = &study->cases[i]->study.traffic;
        const RlNetwork *network = &study->cases[i]->plan.network;
        if (traffic->kind != RL_NO_TRAFFIC && options->resume)
            rl_error_set_at(error, traffic->place,
                            "'traffic' has no checkpoint; leave out --resume");
        if (rl_carries_datagrams(traffic->kind) && options->in_process)
            rl_error_set_at(error, traffic->place,
                            "only the daemons carry datagrams; leave out --in-process");
        check_end_of_traffic(study, study->cases[i], options, error);
        if (traffic->kind == RL_TUN_TRAFFIC && rl_ok(error))
            warn_of_shared_namespace(study->cases[i]);
        if (traffic->kind == RL_FILE_TRAFFIC &&
            !network->nodes[study->cases[i]->plan.flows->from].placement.host)
            rl_file_inlet_try(&traffic->in, error);
        if (traffic->kind == RL_FILE_TRAFFIC &&
            !network->nodes[network->coordinator].placement.host)
            rl_file_outlet_try(&traffic->out, error);
    }
    return rl_ok(error);
}

/// What the cases of a run share.
typedef struct {
    const RlRunOptions *options;
    RlFileRun *run;
    FILE *trace;      ///< may be NULL
    int trace_errno;  ///< of the first write that failed
    bool has_started; ///< some case has
} Runner;

static void write_frame(void *context, const json_t *line) {
    Runner *runner = context;
    rl_json_write(runner->trace, line, false);
    if (!runner->trace_errno && ferror(runner->trace))
        runner->trace_errno = errno;
}

static void prepare_case(void *context, size_t index, RlResults *results, RlError *error) {
    const Runner *runner = context;
    const RlRunOptions *options = runner->options;
    const RlNetwork *network = &results->experiment->plan.network;
    const char *commands[RL_MAX_NODES] = {0};
    (void)index;
    if (options->shard.count > 0)
        rl_results_set_shard(results, options->shard);
    if (runner->trace)
        results->frame_log = (RlFrameLog){write_frame, context};
    results->user_marks.nodes = rl_user_commands(options->launch.nodes, network, commands, error);
    if (results->user_marks.nodes && options->in_process)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab run: --node starts a daemon; leave out --in-process");
}

/// An earlier trace is emptied only now, so that a run that is refused leaves it as it is.
static void start_trace(Runner *runner) {
    if (runner->trace && !runner->has_started && !runner->options->resume &&
        ftruncate(fileno(runner->trace), 0) != 0 && errno != EINVAL) // a pipe or a device
        runner->trace_errno = errno;
    runner->has_started = true;
}

static void run_case(void *context, RlResults *results, RlReporter *reporter, RlError *error) {
    Runner *runner = context;
    start_trace(runner);
    const RlRunOptions *options = runner->options;
    const unsigned threads = options->launch.threads;
    int exec_status = 0;
    if (options->in_process)
        rl_run_in_process(results, threads ? threads : uv_available_parallelism(), reporter, error);
    else if (rl_experiment_fits(results->experiment, rl_daemons_least_bytes(results->experiment),
                                "through the daemons", error))
        exec_status = rl_run_daemons(results, &options->launch, reporter, error);
    if (options->launch.exec && rl_ok(error))
        rl_verdicts_add_command(&runner->run->verdicts, exec_status,
                                runner->run->study.name ? results->experiment->name : NULL);
}

static void fail_to_trace(const char *path, RlStatus status, int cause, RlError *error) {
    rl_error_set(error, status, "%s: cannot write the trace: %s", path, strerror(cause));
}

static void run_cases(RlFileRun *run, const RlRunOptions *options, RlError *error) {
    FILE *trace = options->trace ? fopen(options->trace, "ae") : NULL;
    if (options->trace && !trace) {
        fail_to_trace(options->trace, RL_BAD_INPUT, errno, error);
        return;
    }
    if (trace && run->study.cases[0]->study.traffic.kind != RL_NO_TRAFFIC)
        setlinebuf(trace); // it may be read as it grows
    Runner runner = {options, run, .trace = trace};
    run->document = rl_cases_run(
        &run->study,
        (RlCasesRun){options->show, options->out, options->resume, prepare_case, run_case, &runner},
        error);
    if (trace && fclose(trace) != 0)
        runner.trace_errno = errno;
    if (runner.trace_errno)
        fail_to_trace(options->trace, RL_RUN_FAILED, runner.trace_errno, error);
}

void rl_run_judge(RlFileRun *run) {
    for (size_t i = 0; i < run->study.count; i++) {
        const RlExperiment *experiment = run->study.cases[i];
        rl_expectations_judge(&experiment->study.expectations, &experiment->study.axis,
                              rl_document_case(run->document, i),
                              run->study.name ? experiment->name : NULL, &run->verdicts);
    }
}

RlFileRun rl_run_file(const char *path, RlSettings settings, RlRunOptions options, RlError *error) {
    RlFileRun run = {0};
    options.launch.topology_path = path;
    options.launch.exec_spares_output = options.show != RL_SHOW_TABLE;
    // Every case is built first, so that a mistake in a later one shows before any runs.
    if (rl_cases_read(&run.study, path, settings, error) &&
        (options.shard.count == 0 || rl_cases_can_be_sharded(&run.study, error)) &&
        can_carry_traffic(&run.study, &options, error) && rl_cases_build(&run.study, error))
        run_cases(&run, &options, error);
    if (run.document && rl_run_is_judged(run.study.cases[0], error))
        rl_run_judge(&run);
    return run;
}

void rl_run_release(RlFileRun *run) {
    free(run->verdicts.items);
    json_decref(run->document);
    rl_cases_release(&run->study);
}
