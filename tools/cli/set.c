#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "watch/fields.h"
#include "watch/watcher.h"

/// So many bytes of assignments fit a query on any ordinary network.
enum { MOST_BYTES = 1100, FIELD_BYTES = 3 };

static void set(const char *run, RlWords assignments, const RlArguments *arguments,
                const char *key_file, RlError *error) {
    RlWatcher watcher = {0};
    if (rl_watcher_open(&watcher, "set", run, arguments->settings, key_file, error)) {
        watcher.question.change = rl_unpredictable() >> 1 | 1;
        watcher.question.n_assignments = assignments.count;
        watcher.question.assignments = (char **)assignments.items;
        rl_watcher_await(&watcher, error);
    }
    const json_t *event = json_object_get(watcher.snapshot, "event");
    if (rl_ok(error) && !event)
        rl_error_set(error, RL_BAD_INPUT, "%s", rl_document_text(watcher.snapshot, "error"));
    else if (event && arguments->json)
        rl_json_print(event);
    rl_watcher_close(&watcher);
}

void rl_command_set(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    const char *key_file = NULL;
    const RlOption options[] = {
        {"key-file", "FILE", "the run's key, unless you started it on this machine",
         .text = &key_file},
        {"json", NULL, "print the event, as a topology would list it", .flag = &arguments.json},
        {0},
    };
    const RlUsage usage = {"relaylab set",
                           "[TOPOLOGY | HOST:PORT] KEY=VALUE...",
                           "Changes the links and nodes of a run with traffic, such as "
                           "links.s-d.gain_db=-30 or nodes.r.down=true.",
                           1,
                           SIZE_MAX,
                           options};
    if (rl_options_read(&usage, argc, argv, &arguments.operands, error)) {
        const RlWords words = arguments.operands;
        const bool names_run = !strchr(words.items[0], '=') || access(words.items[0], F_OK) == 0;
        const RlWords assignments = {words.items + names_run, words.count - names_run};
        size_t bytes = 0;
        for (size_t i = 0; i < assignments.count; i++)
            bytes += strlen(assignments.items[i]) + FIELD_BYTES;
        if (assignments.count == 0)
            rl_error_set(error, RL_BAD_INPUT,
                         "relaylab set: give a KEY=VALUE, such as links.s-d.gain_db=-30");
        else if (bytes > MOST_BYTES)
            rl_error_set(error, RL_BAD_INPUT,
                         "relaylab set: these changes do not fit one datagram; make them in two "
                         "steps");
        else
            set(names_run ? words.items[0] : getenv("RELAYLAB_CHANNEL"), assignments, &arguments,
                key_file, error);
    }
    rl_arguments_release(&arguments);
}
