#include "daemon.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/host_port.h"
#include "base/memory.h"
#include "config/json.h"
#include "gateway.h"
#include "net/socket.h"
#include "node/registry.h"
#include "program/log.h"
#include "program/output.h"
#include "setup.h"
#include "study/document.h"
#include "study/reporter.h"

static const double REPORT_SECONDS = 0.1;

typedef struct {
    const RlDaemon *daemon;
    RlSetup setup;
    RlLoop loop;
    RlGateway gateway;
    RlResults results;
    RlReporter reporter; ///< of a destination that was started by hand
    RlTally *told;       ///< for each point, to the launcher
    RlHistoryCursor history_told;
    RlScheduler *transfer; ///< of a coordinator of traffic
    double reported_at, watched_at;
    json_t *document; ///< of the results, for a user's program
    RlError error;
} Process;

static bool is_coordinator(const Process *process) {
    return !process->daemon->is_channel &&
           process->setup.node == process->setup.experiment->plan.network.coordinator;
}

static bool is_news(const RlTally *tally, const RlTally *told) {
    return tally->frames != told->frames ||
           memcmp(tally->traffic, told->traffic, sizeof told->traffic) != 0;
}

static void tell_tallies(Process *process) {
    const RlExperiment *experiment = process->setup.experiment;
    for (uint32_t point = 0; point < experiment->study.axis.count; point++) {
        const RlTally *tally = &process->results.tallies[point];
        if (is_news(tally, &process->told[point]))
            rl_event_send(json_pack("{si so}", "point", (int)point, "tally",
                                    rl_point_json(experiment, point, tally)));
        process->told[point] = *tally;
    }
    enum { ITEMS_IN_A_LINE = 8 };
    const RlHistory *history = &process->results.history;
    for (bool has_more = experiment->study.traffic.kind != RL_NO_TRAFFIC; has_more;
         has_more = rl_history_has_more(history, process->history_told))
        rl_event_send(json_pack("{so}", "history",
                                rl_history_news(history, &process->history_told, ITEMS_IN_A_LINE)));
}

static void tell_frame(void *context, const json_t *line) {
    (void)context;
    rl_event_send(json_pack("{sO}", "frame", line));
}

/// Returns whether a user's program has just ended the run.
static bool ask_watcher(void *context) {
    Process *process = context;
    const RlRunWatcher *watcher = &process->setup.watcher;
    RlError *error = &process->loop.endpoint->error;
    if (!watcher->progress || !rl_ok(error) || rl_now() - process->watched_at < REPORT_SECONDS)
        return false;
    process->watched_at = rl_now();
    watcher->progress(watcher->context, &process->results, error);
    return !rl_ok(error);
}

static void attend(void *context, bool interrupted) {
    Process *process = context;
    RlEndpoint *endpoint = process->loop.endpoint;
    if (interrupted)
        rl_error_set(&endpoint->error, RL_INTERRUPTED, "interrupted");
    if (!is_coordinator(process)) {
        endpoint->is_over |= interrupted;
        return;
    }
    if (process->transfer)
        process->transfer->drains = rl_launcher_wants_drain();
    // The launcher must learn that the run is complete before the other daemons do: they then
    // leave, and a destination that it started again would be alone.
    const double now = rl_now();
    if (!interrupted && now - process->reported_at < REPORT_SECONDS &&
        !rl_results_complete(&process->results))
        return;
    process->reported_at = now;
    // A launcher that is paused must not block the run.
    if (!process->setup.is_supervised)
        rl_reporter_update(&process->reporter, &process->results, &endpoint->error);
    else if (poll(&(struct pollfd){STDOUT_FILENO, POLLOUT, 0}, 1, 0) > 0)
        tell_tallies(process);
    // Under the launcher an interrupted destination is started again, so the others must stay.
    if (interrupted && process->setup.is_supervised)
        endpoint->is_over = true;
    else if (!rl_ok(&endpoint->error))
        rl_node_abort(endpoint, now);
}

static void serve(Process *process) {
    const RlSetup *setup = &process->setup;
    RlEndpointSettings settings = {
        .experiment = setup->experiment,
        .port = rl_worker_pool_port(process->loop.workers),
        .logs = true,
        .node = setup->node,
        .channel = setup->channel,
        .results = &process->results,
    };
    settings.port.mtu = setup->experiment->deployment.channel.mtu;
    rl_gateway_attach(&process->gateway, &process->loop, &settings);
    process->transfer = settings.scheduler;
    RlEndpoint *endpoint = process->daemon->create(&settings, rl_now());
    process->loop.attend = attend;
    process->loop.watch = ask_watcher;
    process->loop.context = process;
    rl_loop_run(&process->loop, endpoint, setup->threads);
    process->error = endpoint->error;
    endpoint->kind->destroy(endpoint);
}

/// Where others reach a socket of this process. The caller frees it.
static char *reachable_address(const Process *process, const RlAddress *bound) {
    const uint16_t port = rl_address_port(bound);
    return !rl_address_is_wildcard(bound) ? rl_text_copy(rl_address_text(bound).text)
           : process->setup.is_supervised ? rl_ssh_address(true, port)
                                          : rl_host_port_text("127.0.0.1", port);
}

static void serve_for_launcher(Process *process) {
    if (!rl_briefing_take_results(&process->setup.briefing, &process->results, &process->error))
        return;
    if (process->gateway.kind == RL_UDP_TRAFFIC && process->gateway.listener) {
        char *address = reachable_address(process, &process->gateway.address);
        rl_event_send(json_pack("{ss}", "takes", address));
        free(address);
    }
    rl_event_send(json_pack("{sb}", "ready", true));
    if (process->setup.briefing.logs_frames)
        process->results.frame_log.write = tell_frame;
    process->history_told =
        (RlHistoryCursor){process->results.history.row_count, process->results.history.live.count};
    process->told = RL_NEW(RlTally, process->setup.experiment->study.axis.count);
    serve(process);
    if (is_coordinator(process))
        tell_tallies(process);
    free(process->told);
}

/// Which nodes have a user's function shows only once they have joined. The coordinator then
/// compares them with those of the checkpoint.
static void expect_user_nodes(Process *process) {
    json_t *saved = process->setup.out ? rl_document_read(process->setup.out, &(RlError){0}) : NULL;
    process->results.user_marks.nodes =
        rl_user_marks_of(rl_document_case(saved, 0), &process->setup.experiment->plan.network)
            .nodes;
    json_decref(saved);
}

static void serve_and_report(Process *process) {
    const RlSetup *setup = &process->setup;
    const RlShow show = setup->user             ? RL_SHOW_EMBEDDED
                        : setup->arguments.json ? RL_SHOW_JSON
                                                : RL_SHOW_TABLE;
    if (setup->resumes)
        expect_user_nodes(process);
    if (!(setup->resumes ? rl_reporter_resume(&process->reporter, show, setup->out,
                                              &process->results, &process->error)
                         : rl_reporter_open(&process->reporter, show, setup->out, &process->error)))
        return;
    serve(process);
    rl_reporter_close(&process->reporter, &process->results, &process->error);
}

/// Says where the channel listens. That comes before the code is built, so that the launcher can
/// start the other daemons meanwhile.
static void announce(Process *process, RlRegistration *registration) {
    const RlSetup *setup = &process->setup;
    const RlAddress bound = rl_socket_address(process->loop.socket);
    rl_log("channel", "listening on %s%s", rl_address_text(&bound).text,
           setup->key.is_set ? ", with a key" : "");
    if (!setup->key.is_set && !setup->is_supervised)
        rl_log("channel", "without --key-file, no other machine can reach it");
    char *address = reachable_address(process, &bound);
    if (setup->is_supervised)
        rl_event_send(json_pack("{ss}", "listening", address));
    else
        rl_registry_enter(registration, setup->experiment->name, setup->arguments.operands.items[0],
                          address, &setup->key);
    free(address);
}

static bool prepare(Process *process) {
    RlExperiment *experiment = process->setup.experiment;
    process->gateway.wanted_port = process->setup.briefing.listen_port;
    return rl_experiment_build(experiment, &process->error) &&
           (experiment->study.traffic.kind == RL_NO_TRAFFIC || process->daemon->is_channel ||
            rl_gateway_open(&process->gateway, &process->loop, experiment, process->setup.node,
                            &process->error));
}

static void run(Process *process) {
    const RlAddress *channel = &process->setup.channel;
    const RlAddress address = process->daemon->is_channel ? *channel : rl_address_facing(channel);
    RlRegistration registration = {0};
    if (process->setup.is_supervised)
        rl_event_send(json_pack("{sb}", "started", true));
    if (rl_loop_open(&process->loop, &address, &process->setup.key, &process->error) &&
        process->daemon->is_channel)
        announce(process, &registration);
    if (rl_ok(&process->error) && prepare(process)) {
        process->results = rl_results_create(process->setup.experiment);
        process->results.user = process->setup.user;
        (process->setup.is_supervised ? serve_for_launcher
         : is_coordinator(process)    ? serve_and_report
                                      : serve)(process);
        if (process->setup.user && is_coordinator(process))
            process->document = rl_results_json(&process->results);
        rl_results_release(&process->results);
    }
    rl_registry_leave(&registration);
    rl_gateway_close(&process->gateway);
    rl_loop_close(&process->loop);
}

json_t *rl_daemon_embed(const RlDaemon *daemon, const RlSetup *setup, RlError *error) {
    Process process = {.daemon = daemon, .setup = *setup, .loop.leaves_signals_alone = true};
    run(&process);
    *error = process.error;
    return process.document;
}

int rl_daemon_main(const RlDaemon *daemon, int argc, char **argv) {
    rl_exit_if_out_of_memory();
    Process process = {.daemon = daemon};
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (rl_setup_read(daemon, argc, argv, &process.setup, &process.error))
        run(&process);
    rl_setup_release(&process.setup);
    if (!process.setup.is_supervised || rl_ok(&process.error))
        return rl_error_report(&process.error);
    rl_event_send(json_pack("{so}", "error", rl_json_string(process.error.message)));
    return (int)process.error.status;
}
