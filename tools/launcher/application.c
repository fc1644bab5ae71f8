#include "launcher/application.h"

#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "net/event_loop.h"

enum { SIGNAL_STATUS = 128 };

static void on_process_exit(uv_process_t *process, int64_t status, int signal) {
    RlApplication *application = RL_CONTAINER_OF(process, RlApplication, process);
    application->status = signal ? SIGNAL_STATUS + signal : (int)status;
    application->is_running = false;
    uv_close((uv_handle_t *)process, NULL);
}

/// This process's variables, with `own` in place of any of those names. The caller frees the list.
static char **environment_with(char *const own[2]) {
    size_t count = 0;
    while (environ[count])
        count++;
    char **list = RL_NEW(char *, count + 3);
    char **end = list;
    for (char **variable = environ; *variable; variable++)
        if (strstr(*variable, "RELAYLAB_CHANNEL=") != *variable &&
            strstr(*variable, "RELAYLAB_LISTEN=") != *variable)
            *end++ = *variable;
    end[0] = own[0];
    end[1] = own[1];
    return list;
}

void rl_application_start(RlApplication *application, uv_loop_t *loop,
                          RlApplicationSettings settings, RlError *error) {
    char *own[] = {rl_text_format("RELAYLAB_CHANNEL=%s", settings.channel),
                   settings.listen ? rl_text_format("RELAYLAB_LISTEN=%s", settings.listen) : NULL};
    char *words[] = {(char *)"/bin/sh", (char *)"-c", (char *)settings.command, NULL};
    uv_stdio_container_t streams[] = {
        {UV_INHERIT_FD, {.fd = STDIN_FILENO}},
        {UV_INHERIT_FD, {.fd = settings.spares_output ? STDERR_FILENO : STDOUT_FILENO}},
        {UV_INHERIT_FD, {.fd = STDERR_FILENO}}};
    const uv_process_options_t options = {.exit_cb = on_process_exit,
                                          .file = words[0],
                                          .args = words,
                                          .env = environment_with(own),
                                          .flags = UV_PROCESS_DETACHED,
                                          .stdio_count = RL_COUNT(streams),
                                          .stdio = streams};
    fflush(stdout);
    const int failure = uv_spawn(loop, &application->process, &options);
    application->has_started = true;
    application->is_running = !failure;
    if (failure) {
        uv_close((uv_handle_t *)&application->process, NULL);
        rl_error_set(error, RL_RUN_FAILED, "cannot start the command of --exec: %s",
                     rl_event_loop_strerror(failure));
    }
    free(options.env);
    free(own[0]);
    free(own[1]);
}

void rl_application_end(RlApplication *application, bool kills) {
    if (application->is_running && (kills || !application->was_signalled))
        uv_kill(-application->process.pid, kills ? SIGKILL : SIGTERM);
    application->was_signalled |= application->is_running;
}
