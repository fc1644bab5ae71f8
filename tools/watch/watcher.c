#include "watch/watcher.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/host_port.h"
#include "base/memory.h"
#include "node/registry.h"
#include "study/cases.h"
#include "watch/fields.h"
#include "watch/query.h"

static const double QUERY_SECONDS = 1;
/// For a run to appear, and for one that the registry does not list to answer again.
static const double ANSWER_SECONDS = 2.5;
/// For a run that it lists to answer: the channel builds its code first.
static const double START_SECONDS = 30;

static sigset_t interruptions(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    return signals;
}

bool rl_watcher_pause(double seconds, RlError *error) {
    const sigset_t signals = interruptions();
    const time_t whole = (time_t)seconds;
    const struct timespec span = {whole, (long)(1e9 * (seconds - (double)whole))};
    return sigtimedwait(&signals, NULL, &span) < 0 || RL_FAIL(error, RL_INTERRUPTED, "interrupted");
}

static bool is_of_file(const RlWatcher *watcher, const json_t *run) {
    return watcher->topology && strcmp(rl_document_text(run, "topology"), watcher->topology) == 0;
}

static bool file_is_running(const RlWatcher *watcher) {
    json_t *runs = rl_registry_list();
    bool found = false;
    for (size_t i = 0; i < json_array_size(runs); i++)
        found |= is_of_file(watcher, json_array_get(runs, i));
    json_decref(runs);
    return found;
}

static void read_topology(RlWatcher *watcher, RlSettings settings, RlError *error) {
    watcher->topology = realpath(watcher->operand, NULL);
    // A run's topology file may have been edited since it started, and may now be invalid.
    if (settings.assignments.count == 0 && !settings.case_name && file_is_running(watcher))
        return;
    RlCases study;
    if (rl_cases_read(&study, watcher->operand, settings, error)) {
        for (size_t i = 0; i < study.count; i++)
            json_object_set_new(watcher->names, study.cases[i]->name, json_true());
        const char *address = study.cases[0]->deployment.channel.address;
        if (address)
            rl_address_resolve(address, &watcher->stated, &(RlError){0});
    }
    rl_cases_release(&study);
}

bool rl_watcher_open(RlWatcher *watcher, const char *command, const char *operand,
                     RlSettings settings, const char *key_file, RlError *error) {
    *watcher = (RlWatcher){.command = command,
                           .operand = operand,
                           .names = json_object(),
                           .question = WIRE__QUERY__INIT};
    RlHostPort parsed;
    const bool is_address =
        operand && access(operand, F_OK) != 0 && rl_host_port_parse(operand, &parsed);
    if ((is_address || !operand) && (settings.assignments.count > 0 || settings.case_name))
        return RL_FAIL(error, RL_BAD_INPUT, "relaylab %s: --set and --case need a topology",
                       command);
    if (is_address && parsed.port == 0)
        return RL_FAIL(error, RL_BAD_INPUT, "relaylab %s: %s needs the channel's port, not 0",
                       command, operand);
    if (is_address)
        rl_address_resolve(operand, &watcher->stated, error);
    else if (operand)
        read_topology(watcher, settings, error);
    rl_key_load(key_file, &watcher->given_key, error);
    const sigset_t signals = interruptions();
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return rl_ok(error);
}

void rl_watcher_close(RlWatcher *watcher) {
    free(watcher->topology);
    json_decref(watcher->names);
    json_decref(watcher->snapshot);
}

static bool address_of(const json_t *run, RlAddress *address) {
    return rl_address_resolve(rl_document_text(run, "address"), address, &(RlError){0});
}

/// How well a run of the registry fits what was asked for; 0 if not at all.
static int match_score(const RlWatcher *watcher, const json_t *run) {
    if (watcher->process)
        return json_integer_value(json_object_get(run, "pid")) == watcher->process;
    if (!watcher->operand)
        return 1;
    RlAddress address;
    const uint16_t port = rl_address_port(&watcher->stated);
    const bool has_port = port && address_of(run, &address) && rl_address_port(&address) == port;
    if (!watcher->topology && json_object_size(watcher->names) == 0)
        return has_port + (has_port && rl_address_equal(&address, &watcher->stated));
    const bool has_name = json_object_get(watcher->names, rl_document_text(run, "name")) != NULL;
    return 4 * has_port + 2 * is_of_file(watcher, run) + (has_name && (has_port || !port));
}

/// The run that fits best, or NULL.
static const json_t *choose(const RlWatcher *watcher, const json_t *runs, RlError *error) {
    const json_t *chosen = NULL;
    char list[800] = "";
    int best = 1;
    size_t ties = 0;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const int score = match_score(watcher, run);
        if (score < best)
            continue;
        if (score > best) {
            list[0] = '\0';
            ties = 0;
        }
        rl_text_append(list, sizeof list, "%s%s (%.60s)", ties++ ? ", " : "",
                       rl_document_text(run, "address"), rl_document_text(run, "name"));
        best = score;
        chosen = run;
    }
    if (ties > 1)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab %s: %zu runs are going on; name one by its address: %s",
                     watcher->command, ties, list);
    return ties == 1 ? chosen : NULL;
}

bool rl_watcher_locate(RlWatcher *watcher, RlError *error) {
    json_t *runs = rl_registry_list();
    const json_t *run = choose(watcher, runs, error);
    watcher->is_listed = run != NULL;
    if (run) {
        watcher->process = json_integer_value(json_object_get(run, "pid"));
        watcher->key = rl_key_from_text(rl_document_text(run, "key"));
    }
    const bool is_by_address = !watcher->topology && rl_address_port(&watcher->stated);
    const bool found = run && !is_by_address && address_of(run, &watcher->channel);
    json_decref(runs);
    if (watcher->given_key.is_set)
        watcher->key = watcher->given_key;
    if (!found && rl_address_port(&watcher->stated))
        watcher->channel = watcher->stated;
    return rl_ok(error) && (found || rl_address_port(&watcher->stated));
}

bool rl_watcher_refresh(RlWatcher *watcher, RlError *error) {
    json_t *snapshot =
        rl_watcher_locate(watcher, error)
            ? rl_query(&watcher->channel, &watcher->key, watcher->question, QUERY_SECONDS)
            : NULL;
    watcher->is_silent = !snapshot;
    if (snapshot) {
        json_decref(watcher->snapshot);
        watcher->snapshot = snapshot;
        watcher->heard_at = rl_now();
    }
    return snapshot != NULL;
}

bool rl_watcher_await(RlWatcher *watcher, RlError *error) {
    const double start = rl_now();
    while (!rl_watcher_refresh(watcher, error) && rl_ok(error) && rl_watcher_pause(0.05, error)) {
        const bool has_right_key = watcher->is_listed && !watcher->given_key.is_set;
        if (rl_now() - start < (has_right_key ? START_SECONDS : ANSWER_SECONDS))
            continue;
        if (rl_address_port(&watcher->channel))
            return RL_FAIL(error, RL_RUN_FAILED,
                           "relaylab %s: no answer from %s; is a channel running there, and "
                           "does it have %s?",
                           watcher->command, rl_address_text(&watcher->channel).text,
                           watcher->key.is_set ? "this key" : "a key, which --key-file must give");
        return RL_FAIL(error, RL_RUN_FAILED,
                       "relaylab %s: you have no run%s%s on this machine; start one without "
                       "--in-process, or give its channel's HOST:PORT",
                       watcher->command, watcher->operand ? " of " : "",
                       watcher->operand ? watcher->operand : "");
    }
    return rl_ok(error);
}

bool rl_watcher_run_is_over(const RlWatcher *watcher) {
    return watcher->is_silent && !watcher->is_listed &&
           rl_now() - watcher->heard_at > ANSWER_SECONDS;
}
