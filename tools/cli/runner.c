#include "cli/runner.h"

#include <uv.h>

#include "cli/in_process.h"
#include "node/protocol.h"
#include "study/cases_run.h"
#include "study/document.h"
#include "traffic/file.h"

bool rl_cases_takes_shards(const RlCases *study, RlError *error) {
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

/// A file on this machine is tried now, so that a wrong path is bad input and not a failed run.
static bool can_carry_traffic(const RlCases *study, const RlRunOptions *options, RlError *error) {
    for (size_t i = 0; i < study->count; i++) {
        const RlTraffic *traffic = &study->cases[i]->study.traffic;
        const RlNetwork *network = &study->cases[i]->plan.network;
        if (traffic->kind != RL_NO_TRAFFIC && options->resume)
            rl_error_set_at(error, traffic->place,
                            "'traffic' has no checkpoint; leave out --resume");
        if (traffic->kind == RL_DATAGRAM_TRAFFIC && options->in_process)
            rl_error_set_at(error, traffic->place,
                            "only the daemons carry datagrams; leave out --in-process");
        if (traffic->kind == RL_FILE_TRAFFIC &&
            !network->nodes[study->cases[i]->plan.flows->from].placement.host)
            rl_file_inlet_try(&traffic->in, error);
        if (traffic->kind == RL_FILE_TRAFFIC &&
            !network->nodes[network->coordinator].placement.host)
            rl_file_outlet_try(&traffic->out, error);
    }
    return rl_ok(error);
}

static void prepare_case(void *context, size_t index, RlResults *results, RlError *error) {
    const RlRunOptions *options = context;
    const RlNetwork *network = &results->experiment->plan.network;
    const char *commands[RL_MAX_NODES] = {0};
    (void)index;
    if (options->shard.count > 0)
        rl_results_set_shard(results, options->shard);
    results->user_marks.nodes = rl_user_commands(options->launch.nodes, network, commands, error);
    if (results->user_marks.nodes && options->in_process)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab run: --node starts a daemon; leave out --in-process");
}

static void run_case(void *context, RlResults *results, RlReporter *reporter, RlError *error) {
    const RlRunOptions *options = context;
    const unsigned threads = options->launch.threads;
    if (options->in_process)
        rl_run_in_process(results, threads ? threads : uv_available_parallelism(), reporter, error);
    else if (rl_experiment_fits(results->experiment, rl_daemons_least_bytes(results->experiment),
                                "through the daemons", error))
        rl_run_daemons(results, &options->launch, reporter, error);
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
    // Every case is built first, so that no mistake waits for the small hours to show.
    if (rl_cases_read(&run.study, path, settings, error) &&
        (options.shard.count == 0 || rl_cases_takes_shards(&run.study, error)) &&
        can_carry_traffic(&run.study, &options, error) && rl_cases_build(&run.study, error))
        run.document = rl_cases_run(&run.study,
                                    (RlCasesRun){options.show, options.out, options.resume,
                                                 prepare_case, run_case, &options},
                                    error);
    if (rl_ok(error))
        rl_run_judge(&run);
    return run;
}

void rl_run_release(RlFileRun *run) {
    free(run->verdicts.items);
    json_decref(run->document);
    rl_cases_release(&run->study);
}
