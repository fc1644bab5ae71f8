#include "launcher/launcher.h"

#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "launcher/addresses.h"
#include "launcher/application.h"
#include "launcher/supervised.h"
#include "net/event_loop.h"
#include "node/endpoint.h"
#include "node/handover.h"
#include "node/registry.h"
#include "program/log.h"

enum {
    MOST_RESTARTS = 5,
    MOST_LOGINS = 8, ///< at once: from the tenth on, a stock sshd turns some away
    TICK_MILLISECONDS = 100,
};

static const double HEARTBEAT_SECONDS = 0.5;
/// Between tries at a host that may be starting up again.
static const double RETRY_SECONDS = 1;
/// After running this long, a daemon has its count of restarts reset.
static const double HEALTHY_SECONDS = 600;
/// How long the daemons get to exit by themselves, and then to exit on request.
static const double EXIT_SECONDS = 1;
/// After a complete run, a user's program gets this much longer, to save what it has collected.
static const double USER_EXIT_SECONDS = 30;
/// The daemons can name the silent node, so the launcher times out this much later than they do.
static const double GRACE_SECONDS = 3;

typedef struct {
    uv_loop_t loop;
    uv_timer_t ticker;
    uv_signal_t signals[4];
    const RlLaunchOptions *options;
    RlResults *results;
    RlError *error;

    RlSupervisor supervisor;
    RlSupervised daemons[RL_MAX_NODES + 1]; ///< the nodes, and then the channel
    uint32_t daemon_count;
    RlAddresses addresses;
    RlHandover handover;
    RlRegistration registration;
    RlApplication application;
    char listen[320]; ///< where the source takes datagrams; empty until it has said
    bool has_warned;  ///< that the daemons are late
    double heartbeat_at;
    double ending_since; ///< 0 while the run goes on
} Launcher;

static RlSupervised *channel_of(Launcher *launcher) {
    return &launcher->daemons[launcher->daemon_count - 1];
}

/// Whether a daemon draws noise or decodes.
static bool is_heavy(Launcher *launcher, const RlSupervised *process) {
    return process == channel_of(launcher) ||
           launcher->results->experiment->plan.listens[process - launcher->daemons];
}

/// The heavy daemons on this machine share two threads for each core: which of them has most to do
/// depends on the run, and an idle thread costs nothing. The others get a quarter as many.
static unsigned threads_for(Launcher *launcher, const RlSupervised *process) {
    if (launcher->options->threads || process->host || process->is_users)
        return launcher->options->threads;
    unsigned heavy = 0;
    for (const RlSupervised *other = launcher->daemons; other <= channel_of(launcher); other++)
        heavy += !other->host && is_heavy(launcher, other);
    const unsigned sharers = RL_MAX(heavy, 2) * (is_heavy(launcher, process) ? 1 : 4);
    return RL_MIN((2 * uv_available_parallelism() + sharers - 1) / sharers,
                  RL_MOST_DEFAULT_THREADS);
}

static void start(Launcher *launcher, RlSupervised *process) {
    char *address = process == channel_of(launcher)
                        ? rl_addresses_to_listen_on(&launcher->addresses)
                        : rl_addresses_to_reach(&launcher->addresses, process->host != NULL);
    launcher->handover.address = address;
    launcher->handover.threads = threads_for(launcher, process);
    rl_supervised_start(process, rl_handover_pack(&launcher->handover), launcher->error);
    free(address);
}

static void start_those_due(Launcher *launcher) {
    unsigned logins = 0;
    for (RlSupervised *process = launcher->daemons; process <= channel_of(launcher); process++)
        logins += process->host && process->child && !process->has_answered;
    for (RlSupervised *process = launcher->daemons; process <= channel_of(launcher); process++) {
        const bool is_due = process->start_at > 0 && rl_now() >= process->start_at;
        if (is_due && rl_ok(launcher->error) && (!process->host || logins++ < MOST_LOGINS))
            start(launcher, process);
    }
}

/// Starts the command of --exec when traffic can flow. Once that is over, it has the coordinator
/// end the traffic.
static void attend_application(Launcher *launcher) {
    const RlExperiment *experiment = launcher->results->experiment;
    const RlSupervised *coordinator = &launcher->daemons[experiment->plan.network.coordinator];
    if (launcher->application.has_started && !launcher->application.is_running &&
        coordinator->child && coordinator->has_answered)
        rl_child_send_heartbeat(coordinator->child, RL_DRAIN_REQUEST);
    if (!launcher->options->exec || launcher->application.has_started || !rl_ok(launcher->error) ||
        !launcher->results->history.is_flowing ||
        (experiment->study.traffic.kind == RL_UDP_TRAFFIC && !launcher->listen[0]))
        return;
    char *channel = rl_addresses_to_reach(&launcher->addresses, false);
    rl_reporter_hide_bar(launcher->supervisor.reporter);
    launcher->supervisor.reporter->has_bar = false; // the terminal is the command's
    rl_application_start(&launcher->application, &launcher->loop,
                         (RlApplicationSettings){launcher->options->exec,
                                                 launcher->listen[0] ? launcher->listen : NULL,
                                                 channel, launcher->options->exec_spares_output},
                         launcher->error);
    free(channel);
}

/// The end of a file is no limit to the command's time, but `traffic.seconds` is.
static void end_application(Launcher *launcher, double waited) {
    const RlResults *results = launcher->results;
    if (rl_ok(launcher->error) && !results->history.has_ended)
        return;
    if (launcher->application.is_running && !launcher->application.was_signalled &&
        rl_ok(launcher->error))
        rl_log("exec", "'traffic.seconds' is over, and the command still runs; it is ended");
    rl_application_end(&launcher->application, waited >= 2 * EXIT_SECONDS);
}

/// Once the run has failed or is complete: waits for the daemons, asks them to exit, then kills
/// them.
static void continue_shutdown(Launcher *launcher) {
    const bool has_failed = !rl_ok(launcher->error);
    if (!has_failed && !rl_results_complete(launcher->results))
        return;
    if (launcher->ending_since == 0)
        launcher->ending_since = rl_now();
    const double waited = rl_now() - launcher->ending_since + (has_failed ? EXIT_SECONDS : 0);
    end_application(launcher, waited);
    bool any_alive = launcher->application.is_running;
    for (RlSupervised *process = launcher->daemons; process <= channel_of(launcher); process++) {
        any_alive |= process->child != NULL;
        const double grace = process->is_users && !has_failed ? USER_EXIT_SECONDS : 0;
        if (process->child && waited >= grace + EXIT_SECONDS)
            rl_child_close_input(process->child);
        if (process->child && waited >= grace + 2 * EXIT_SECONDS)
            rl_child_kill(process->child);
    }
    if (!any_alive)
        uv_stop(&launcher->loop);
}

static void start_nodes(Launcher *launcher) {
    char *address = rl_addresses_to_reach(&launcher->addresses, false);
    rl_registry_enter(&launcher->registration, launcher->results->experiment->name,
                      launcher->options->topology_path, address, &launcher->handover.key);
    free(address);
    for (RlSupervised *process = launcher->daemons; process < channel_of(launcher); process++)
        process->start_at = rl_now();
    start_those_due(launcher);
}

/// A source that is started again keeps the port that it was given for port 0.
static void note_listener(Launcher *launcher, RlSupervised *process, const char *address) {
    RlHostPort wanted;
    RlHostPort bound;
    if (launcher->listen[0] || !rl_host_port_parse(address, &bound))
        return;
    snprintf(launcher->listen, sizeof launcher->listen, "%s", address);
    launcher->handover.listen_port = bound.port;
    const char *text = launcher->results->experiment->study.traffic.in.text;
    if (text && rl_host_port_parse(text, &wanted) && wanted.port == 0 && !launcher->options->exec)
        rl_supervised_notice(process, "takes traffic on %s", address);
}

static void take_history(Launcher *launcher, RlSupervised *process, const json_t *news) {
    RlResults *results = launcher->results;
    rl_history_take_news(&results->history, results->experiment, news);
    rl_results_advance(results);
    if (results->history.late_seconds > RL_LATE_SECONDS && !launcher->has_warned) {
        rl_supervised_notice(process, "late: the daemons are %.2f s behind 'symbol_rate'",
                             results->history.late_seconds);
        launcher->has_warned = true;
    }
    attend_application(launcher);
}

static void on_event(void *context, RlSupervised *process, const json_t *event) {
    Launcher *launcher = context;
    RlResults *results = launcher->results;
    const char *listening = json_string_value(json_object_get(event, "listening"));
    const json_int_t point = json_integer_value(json_object_get(event, "point"));
    RlTally tally;
    if (listening && process == channel_of(launcher) && launcher->addresses.reported.port == 0 &&
        rl_host_port_parse(listening, &launcher->addresses.reported))
        start_nodes(launcher);
    if (point >= 0 && point < results->experiment->study.axis.count &&
        rl_tally_from_json(results->experiment, json_object_get(event, "tally"), &tally)) {
        results->tallies[point] = tally;
        rl_results_advance(results);
    }
    const char *takes = json_string_value(json_object_get(event, "takes"));
    if (takes)
        note_listener(launcher, process, takes);
    if (json_object_get(event, "history"))
        take_history(launcher, process, json_object_get(event, "history"));
    if (json_object_get(event, "frame") && results->frame_log.write)
        results->frame_log.write(results->frame_log.context, json_object_get(event, "frame"));
    continue_shutdown(launcher);
}

/// Fails the run if a daemon has been trying to start for longer than `seconds`.
static void check_start_timeouts(Launcher *launcher, double seconds) {
    for (const RlSupervised *process = launcher->daemons; process <= channel_of(launcher);
         process++)
        if (!process->has_answered && process->silence > seconds)
            rl_error_set(launcher->error, RL_RUN_FAILED,
                         "cannot start %s: no answer for %g s (channel.timeout)%s%s",
                         rl_supervised_title(process).text,
                         launcher->results->experiment->deployment.channel.timeout,
                         process->last_line[0] ? ": " : "", process->last_line);
}

/// A daemon that was killed is restarted. One that reported an error, or never started, ends the
/// run.
static void handle_unexpected_exit(Launcher *launcher, RlSupervised *process) {
    const double now = rl_now();
    const bool was_stopped = process->signal || process->status == RL_INTERRUPTED;
    if (now - process->started_at > HEALTHY_SECONDS)
        process->restarts = 0;
    if (!process->was_ready && !was_stopped) {
        rl_error_set(launcher->error, RL_RUN_FAILED, "cannot start %s: %s",
                     rl_supervised_title(process).text, rl_supervised_cause(process).text);
    } else if (rl_supervised_was_unreachable(process)) {
        process->start_at =
            now + RETRY_SECONDS; // until channel.timeout, without using up a restart
    } else if (process->reported_error[0] && !was_stopped) {
        check_start_timeouts(launcher,
                             launcher->results->experiment->deployment.channel.timeout / 2);
        rl_error_set(launcher->error, RL_RUN_FAILED, "%s gave up: %s",
                     rl_supervised_title(process).text, process->reported_error);
    } else if (process->restarts == MOST_RESTARTS) {
        rl_error_set(launcher->error, RL_RUN_FAILED, "%s is not restarted after %d times: %s",
                     rl_supervised_title(process).text, MOST_RESTARTS,
                     rl_supervised_cause(process).text);
    } else {
        process->start_at = now;
        process->restarts++;
        rl_supervised_notice(process, "%s; restart %u of %d", rl_supervised_cause(process).text,
                             process->restarts, MOST_RESTARTS);
    }
}

static void on_exit_of(void *context, RlSupervised *process) {
    Launcher *launcher = context;
    // The others leave when the destination says so, and may be quicker than its last words.
    const bool was_told =
        process->was_ready && !process->signal &&
        process != &launcher->daemons[launcher->results->experiment->plan.network.coordinator] &&
        (process->status == RL_OK || strcmp(process->reported_error, RL_RUN_STOPPED) == 0);
    if (launcher->ending_since == 0 && !was_told)
        handle_unexpected_exit(launcher, process);
    continue_shutdown(launcher);
}

/// Silence is counted in heartbeats, so that pausing the launcher causes no timeout.
static void send_heartbeats(Launcher *launcher) {
    const double timeout = launcher->results->experiment->deployment.channel.timeout;
    const RlSupervised *silent = NULL;
    bool any_answers = false;
    launcher->heartbeat_at = rl_now();
    for (RlSupervised *process = launcher->daemons; process <= channel_of(launcher); process++) {
        if (!process->child && process->start_at == 0)
            continue;
        if (process->child)
            rl_child_send_heartbeat(process->child, RL_HEARTBEAT);
        process->silence += HEARTBEAT_SECONDS;
        any_answers |= process->silence <= timeout + GRACE_SECONDS;
        silent = process;
    }
    check_start_timeouts(launcher, timeout + GRACE_SECONDS);
    if (silent && !any_answers)
        rl_error_set(launcher->error, RL_RUN_FAILED,
                     "no progress for %g s (channel.timeout): %s is silent, like all the others",
                     timeout, rl_supervised_title(silent).text);
}

static void on_tick(uv_timer_t *timer) {
    Launcher *launcher = timer->loop->data;
    if (launcher->ending_since == 0) {
        if (rl_now() - launcher->heartbeat_at >= HEARTBEAT_SECONDS - TICK_MILLISECONDS / 2000.0)
            send_heartbeats(launcher);
        start_those_due(launcher);
        attend_application(launcher);
        rl_reporter_update(launcher->supervisor.reporter, launcher->results, launcher->error);
    }
    continue_shutdown(launcher);
}

static void on_signal(uv_signal_t *handle, int number) {
    (void)number;
    Launcher *launcher = handle->loop->data;
    rl_error_set(launcher->error, RL_INTERRUPTED, "interrupted");
    continue_shutdown(launcher);
}

static bool prepare_handover(Launcher *launcher) {
    RlHandover *handover = &launcher->handover;
    *handover = (RlHandover){.results = launcher->results};
    if (!rl_key_load(launcher->options->key_file, &handover->key, launcher->error))
        return false;
    if (!handover->key.is_set && rl_addresses_need_key(&launcher->addresses))
        handover->key = rl_key_generate();
    return true;
}

static bool is_under_nohup(void) {
    struct sigaction action;
    return sigaction(SIGHUP, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static void supervise(Launcher *launcher) {
    static const int SIGNALS[RL_COUNT(launcher->signals)] = {SIGINT, SIGTERM, SIGQUIT, SIGHUP};
    if (!rl_event_loop_init(&launcher->loop, launcher->error))
        return;
    launcher->loop.data = launcher;
    uv_timer_init(&launcher->loop, &launcher->ticker);
    uv_timer_start(&launcher->ticker, on_tick, 0, TICK_MILLISECONDS);
    for (size_t i = 0; i < RL_COUNT(SIGNALS); i++) {
        uv_signal_init(&launcher->loop, &launcher->signals[i]);
        if (SIGNALS[i] != SIGHUP || !is_under_nohup())
            uv_signal_start(&launcher->signals[i], on_signal, SIGNALS[i]);
    }
    start(launcher, channel_of(launcher));
    uv_run(&launcher->loop, UV_RUN_DEFAULT);

    uv_close((uv_handle_t *)&launcher->ticker, NULL);
    for (size_t i = 0; i < RL_COUNT(SIGNALS); i++)
        uv_close((uv_handle_t *)&launcher->signals[i], NULL);
    if (launcher->error->status == RL_INTERRUPTED)
        signal(SIGINT, SIG_IGN); // a second Ctrl-C must not end it before it has saved what it has
    uv_run(&launcher->loop, UV_RUN_DEFAULT);
    RL_REQUIRE(uv_loop_close(&launcher->loop) == 0);
}

int rl_run_daemons(RlResults *results, const RlLaunchOptions *options, RlReporter *reporter,
                   RlError *error) {
    const RlExperiment *experiment = results->experiment;
    Launcher launcher = {.options = options,
                         .results = results,
                         .error = error,
                         .addresses = rl_addresses_plan(experiment)};
    launcher.supervisor = (RlSupervisor){&launcher.loop, reporter, &experiment->plan.network,
                                         &launcher,      on_event, on_exit_of};
    rl_results_advance(results);
    if (rl_results_complete(results) || !prepare_handover(&launcher))
        return 0;
    const char *commands[RL_MAX_NODES] = {0};
    rl_user_commands(options->nodes, &experiment->plan.network, commands, error);
    for (uint32_t i = 0; i < experiment->plan.network.node_count; i++) {
        const RlNode *node = &experiment->plan.network.nodes[i];
        launcher.daemons[launcher.daemon_count++] = rl_supervised_create(
            &launcher.supervisor, node, node->placement, options->ssh, commands[i]);
    }
    launcher.daemons[launcher.daemon_count++] = rl_supervised_create(
        &launcher.supervisor, NULL, experiment->deployment.channel.placement, options->ssh, NULL);
    supervise(&launcher);
    rl_registry_leave(&launcher.registration);
    for (uint32_t i = 0; i < launcher.daemon_count; i++)
        rl_supervised_release(&launcher.daemons[i]);
    return launcher.application.status;
}
