#include "node/handover.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "base/memory.h"
#include "config/json.h"

RlBlob rl_handover_pack(const RlHandover *handover) {
    const RlExperiment *experiment = handover->results->experiment;
    const RlNetwork *network = &experiment->plan.network;
    const RlBlob matrix = experiment->plan.code_design.file;
    const RlBlob cache = rl_cache_pack(&experiment->cache);
    // The version's line, a line of JSON, the matrix, the file of each link in the topology's list,
    // and the cache.
    RlBlob *parts = RL_NEW(RlBlob, network->link_count + 3);
    size_t count = 2;
    json_t *link_bytes = json_array();
    for (size_t i = 0; i < network->link_count; i++) {
        if (network->links[i].is_reverse)
            continue;
        parts[count] = rl_link_file(network->links[i].at_point);
        json_array_append_new(link_bytes, json_integer((json_int_t)parts[count++].size));
    }
    json_t *json =
        json_pack("{ss ss si sI so sI so}", "address", handover->address, "key",
                  rl_key_text(&handover->key).text, "threads", (int)handover->threads,
                  "matrix_bytes", (json_int_t)matrix.size, "link_bytes", link_bytes, "cache_bytes",
                  (json_int_t)cache.size, "results", rl_results_json(handover->results));
    json_object_update_new(
        json,
        json_pack("{si sb so}", "listen_port", handover->listen_port, "logs_frames",
                  handover->results->frame_log.write != NULL, "history",
                  rl_history_news(&handover->results->history, &(RlHistoryCursor){0}, SIZE_MAX)));
    char *settings = rl_json_text(json, false);
    char *line = rl_text_format("{\"version\": \"%s\"}\n%s", RL_VERSION, settings);
    free(settings);
    parts[0] = (RlBlob){line, strlen(line)};
    parts[1] = matrix;
    parts[count++] = cache;
    size_t size = 0;
    for (size_t i = 0; i < count; i++)
        size += parts[i].size;
    RlBlob blob = {RL_NEW(char, size), 0};
    for (size_t i = 0; i < count; blob.size += parts[i++].size)
        if (parts[i].size > 0)
            memcpy(blob.bytes + blob.size, parts[i].bytes, parts[i].size);
    free(parts);
    free(line);
    free(cache.bytes);
    json_decref(json);
    return blob;
}

static atomic_bool wants_drain;

bool rl_launcher_wants_drain(void) {
    return wants_drain;
}

static void *wait_for_launcher_to_go(void *traffic) {
    char heartbeats[64];
    for (ssize_t got = 1; got > 0 || (got < 0 && errno == EINTR);) {
        if ((got = read(STDIN_FILENO, heartbeats, sizeof heartbeats)) <= 0)
            continue;
        if (memchr(heartbeats, RL_DRAIN_REQUEST, (size_t)got))
            wants_drain = true;
        rl_event_send(json_pack("{sb}", "alive", true));
    }
    // Real traffic cannot be worked out again, so a daemon gets a moment to tell its last counts
    // and to remove its namespace.
    if (traffic) {
        kill(getpid(), SIGTERM);
        nanosleep(&(struct timespec){.tv_nsec = 900000000}, NULL);
    }
    _Exit(RL_INTERRUPTED);
}

/// A thread of its own notices even while the code is being built. The signal reaches even a daemon
/// that has been paused.
static void tie_to_launcher(const RlExperiment *experiment) {
    json_t *traffic = experiment ? json_object_get(experiment->resolved, "traffic") : NULL;
    pthread_t watcher;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigset_t all; // signals are for the main thread, which may put them off
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    RL_REQUIRE(pthread_create(&watcher, NULL, wait_for_launcher_to_go, traffic) == 0);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_detach(watcher);
}

/// Copies a file into one that lives in this process alone, and makes that the `path` of `section`.
/// Returns its descriptor, or -1 if there are no bytes.
static int receive_file(const json_t *bytes, json_t *section, RlError *error) {
    size_t size = (size_t)json_integer_value(bytes);
    if (size == 0)
        return -1;
    const int file = memfd_create("handover", MFD_CLOEXEC);
    while (size > 0 && rl_ok(error)) {
        char piece[1 << 16];
        const size_t got = fread(piece, 1, RL_MIN(size, sizeof piece), stdin);
        if (got == 0 || write(file, piece, got) != (ssize_t)got)
            rl_error_set(error, RL_RUN_FAILED, "cannot take over the launcher's files");
        size -= got;
    }
    json_object_set_new(section, "path", json_sprintf("/proc/self/fd/%d", file));
    return file;
}

static RlBlob receive_cache(size_t size, RlError *error) {
    const RlBlob record = {RL_NEW(char, size), size};
    if (fread(record.bytes, 1, size, stdin) != size)
        rl_error_set(error, RL_RUN_FAILED, "cannot take over the launcher's code");
    return record;
}

static RlExperiment *read_experiment(const json_t *json, RlError *error) {
    json_t *topology = json_object_get(json_object_get(json, "results"), "topology");
    const json_t *links = json_object_get(topology, "links");
    const size_t count = 1 + json_array_size(links);
    int *files = RL_NEW(int, count);
    files[0] = receive_file(json_object_get(json, "matrix_bytes"),
                            json_object_get(topology, "code"), error);
    for (size_t i = 0; i + 1 < count; i++)
        files[i + 1] = receive_file(json_array_get(json_object_get(json, "link_bytes"), i),
                                    json_array_get(links, i), error);
    const RlBlob cache =
        receive_cache((size_t)json_integer_value(json_object_get(json, "cache_bytes")), error);
    char *text = rl_json_text(topology ? topology : json_null(), false);
    RlExperiment *experiment = rl_ok(error) ? rl_experiment_parse("the launcher's topology", text,
                                                                  strlen(text), (RlWords){0}, error)
                                            : NULL;
    free(text);
    if (experiment && !rl_cache_unpack(&experiment->cache, cache, error)) {
        rl_experiment_destroy(experiment);
        experiment = NULL;
    }
    free(cache.bytes);
    for (size_t i = 0; i < count; i++)
        if (files[i] >= 0)
            close(files[i]);
    free(files);
    return experiment;
}

static json_t *read_line(void) {
    char *line = NULL;
    size_t capacity = 0;
    json_t *json = getline(&line, &capacity, stdin) > 0 ? json_loads(line, 0, NULL) : NULL;
    free(line);
    return json;
}

/// The launcher sends no more than its version until it is asked to. A terminal would echo the key.
static bool ask_for_handover(RlError *error) {
    if (isatty(STDIN_FILENO))
        return RL_FAIL(error, RL_RUN_FAILED,
                       "ssh gave it a terminal, which garbles the handover; use --ssh 'ssh -T'");
    json_t *greeting = read_line();
    const char *version = json_string_value(json_object_get(greeting, "version"));
    if (!version)
        rl_error_set(error, RL_BAD_INPUT, "--supervised is for 'relaylab run' alone");
    else if (strcmp(version, RL_VERSION) != 0)
        rl_error_set(
            error, RL_RUN_FAILED,
            "it is version %s, and the launcher is version %s; install the same on every host",
            RL_VERSION, version);
    json_decref(greeting);
    putchar('\n'); // a login script may have left its last line open
    if (rl_ok(error))
        rl_event_send(json_pack("{sb}", "wants_handover", true));
    return rl_ok(error);
}

bool rl_briefing_receive(RlBriefing *briefing, RlError *error) {
    if (!ask_for_handover(error))
        return false;
    *briefing = (RlBriefing){.json = read_line()};
    briefing->address = json_string_value(json_object_get(briefing->json, "address"));
    if (!briefing->address)
        return RL_FAIL(error, RL_RUN_FAILED, "the launcher's handover was cut short");
    briefing->key = rl_key_from_text(json_string_value(json_object_get(briefing->json, "key")));
    briefing->threads = (unsigned)json_integer_value(json_object_get(briefing->json, "threads"));
    briefing->listen_port =
        (uint16_t)json_integer_value(json_object_get(briefing->json, "listen_port"));
    briefing->logs_frames = json_is_true(json_object_get(briefing->json, "logs_frames"));
    briefing->experiment = read_experiment(briefing->json, error);
    tie_to_launcher(briefing->experiment);
    return briefing->experiment != NULL;
}

bool rl_briefing_take_results(const RlBriefing *briefing, RlResults *results, RlError *error) {
    const json_t *document = json_object_get(briefing->json, "results");
    json_t *own = rl_experiment_json(results->experiment);
    const bool same = json_equal(json_object_get(own, "code"), json_object_get(document, "code"));
    json_decref(own);
    rl_history_take_news(&results->history, results->experiment,
                         json_object_get(briefing->json, "history"));
    rl_results_from_json(results, document);
    return same || RL_FAIL(error, RL_RUN_FAILED,
                           "it builds another code than the launcher did; is it another version?");
}

void rl_event_send(json_t *event) {
    char *line = rl_json_text(event, false);
    fputs(line, stdout);
    fflush(stdout);
    free(line);
    json_decref(event);
}
