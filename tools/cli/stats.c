#include "cli/commands.h"
#include "config/duration.h"
#include "config/json.h"
#include "node/recent.h"
#include "watch/exporter.h"
#include "watch/page.h"
#include "watch/screen.h"

static void print_every_second(RlWatcher *watcher, RlError *error) {
    while (!rl_watcher_run_is_over(watcher)) {
        if (!watcher->is_silent || watcher->is_listed) {
            rl_page_print(watcher);
            putchar('\n');
        }
        if (fflush(stdout) != 0 || !rl_watcher_pause(1, error))
            return;
        rl_watcher_refresh(watcher, error);
    }
    puts("The run has ended.");
}

static void show(RlWatcher *watcher, bool once, bool as_json, RlError *error) {
    if (as_json)
        rl_json_print(watcher->snapshot);
    else if (once)
        rl_page_print(watcher);
    else if (!rl_screen_show(watcher, error))
        print_every_second(watcher, error);
}

static double read_window(const char *text, RlError *error) {
    double seconds = 0;
    if (text && (!(rl_number_parse(text, &seconds) || rl_duration_parse(text, &seconds)) ||
                 seconds < 0.1 || seconds > RL_LONGEST_WINDOW))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab stats: --window takes seconds from 0.1 to %d, not '%s'",
                     RL_LONGEST_WINDOW, text);
    return seconds;
}

void rl_command_stats(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    bool once = false;
    const char *prometheus = NULL;
    const char *key_file = NULL;
    const char *window = NULL;
    const RlOption options[] = {
        {"once", NULL, "print the present state, and exit", .flag = &once},
        {"window", "SECONDS", "the time over which traffic is measured (default: 2)",
         .text = &window},
        {"prometheus", "HOST:PORT", "serve metrics there, and show nothing", .text = &prometheus},
        {"key-file", "FILE", "the run's key, unless you started it on this machine",
         .text = &key_file},
        RL_TOPOLOGY_OPTIONS(arguments),
        RL_JSON_OPTION(arguments),
        {0},
    };
    const RlUsage usage = {"relaylab stats",
                           "[TOPOLOGY | HOST:PORT]",
                           "Shows a run as it goes: its points, its links and its nodes. q leaves.",
                           0,
                           1,
                           options};
    RlWatcher watcher = {0};
    if (rl_options_read(&usage, argc, argv, &arguments.operands, error)) {
        const char *operand = arguments.operands.count ? arguments.operands.items[0] : NULL;
        if (prometheus && (once || arguments.json))
            rl_error_set(error, RL_BAD_INPUT,
                         "relaylab stats: --prometheus prints nothing, so leave out --%s",
                         once ? "once" : "json");
        const double seconds = read_window(window, error);
        const bool is_open =
            rl_watcher_open(&watcher, "stats", operand, arguments.settings, key_file, error);
        watcher.question.window = seconds;
        if (is_open && prometheus)
            rl_exporter_serve(&watcher, prometheus, error);
        else if (is_open && rl_watcher_await(&watcher, error))
            show(&watcher, once, arguments.json, error);
    }
    rl_watcher_close(&watcher);
    rl_arguments_release(&arguments);
}
