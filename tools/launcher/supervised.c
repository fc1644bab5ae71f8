#include "launcher/supervised.h"

#include <ctype.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "net/event_loop.h"

enum { COMMAND_NOT_RUNNABLE = 126, COMMAND_NOT_FOUND = 127, SSH_FAILED = 255 };
enum { LONGEST_STEM = 240 }; ///< bytes; a file name has at most 255

/// A node's name as part of a file name: with _ for ASCII's punctuation, and cut between
/// characters.
static char *file_stem(const char *name) {
    size_t length = strnlen(name, LONGEST_STEM);
    while (length > 0 && ((unsigned char)name[length] & 0xC0) == 0x80)
        length--;
    char *stem = rl_text_format("%.*s", (int)length, name);
    for (char *c = stem; *c; c++)
        if (isascii(*c) && !isalnum((unsigned char)*c) && *c != '-')
            *c = '_';
    return stem;
}

/// Whether the stem is the channel's, or was altered into that of another node.
static bool is_taken(const char *stem, const RlNode *node, const RlNetwork *network) {
    bool taken = strcmp(stem, "channel") == 0;
    for (uint32_t i = 0; i < network->node_count && strcmp(stem, node->name) != 0; i++) {
        char *other = file_stem(network->nodes[i].name);
        taken |= &network->nodes[i] != node && strcmp(stem, other) == 0;
        free(other);
    }
    return taken;
}

/// No stem has a dot, so a dot and the node's number make a name that is the node's alone.
static FILE *open_log(const char *folder, const RlNode *node, const RlNetwork *network) {
    char *stem = file_stem(node ? node->name : "channel");
    char *path = node && is_taken(stem, node, network)
                     ? rl_text_format("%s/%s.%td.log", folder, stem, node - network->nodes + 1)
                     : rl_text_format("%s/%s.log", folder, stem);
    FILE *log = fopen(path, "ae");
    free(path);
    free(stem);
    return log;
}

RlSupervised rl_supervised_create(const RlSupervisor *supervisor, const RlNode *node,
                                  RlPlacement placement, const char *ssh,
                                  const char *user_command) {
    RlSupervised process = {.supervisor = supervisor,
                            .name = node ? node->name : "channel",
                            .role = node ? rl_role_names[node->role] : "channel",
                            .host = placement.host,
                            .is_users = user_command != NULL};
    char *program = rl_text_format("relaylab-%s", process.role);
    process.command = user_command
                          ? rl_user_command_line(user_command, process.name, placement.host, ssh)
                          : rl_command_line(program, node ? node->name : NULL, placement, ssh);
    free(program);
    if (supervisor->reporter->folder.path)
        process.log = open_log(supervisor->reporter->folder.path, node, supervisor->network);
    return process;
}

void rl_supervised_release(RlSupervised *process) {
    rl_command_line_release(&process->command);
    if (process->log)
        fclose(process->log);
}

static void write_line(RlSupervised *process, const char *text, bool on_terminal) {
    char line[1600];
    snprintf(line, sizeof line, "[%s] %s", process->name, text);
    rl_text_make_printable(line);
    if (process->log) {
        char stamp[32];
        const time_t now = time(NULL);
        strftime(stamp, sizeof stamp, "%F %T", localtime_r(&now, &(struct tm){0}));
        fprintf(process->log, "%s %s\n", stamp, line);
        fflush(process->log);
    }
    if (on_terminal) {
        rl_reporter_hide_bar(process->supervisor->reporter);
        fprintf(stderr, "%s\n", line);
    }
}

void rl_supervised_notice(RlSupervised *process, const char *format, ...) {
    char text[1500];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    write_line(process, text, true);
}

/// A local daemon's own log lines are routine, and go to its file alone.
static void on_log(void *context, const char *line) {
    RlSupervised *process = context;
    const size_t length = strlen(process->name);
    const bool is_own = line[0] == '[' && strncmp(line + 1, process->name, length) == 0 &&
                        strncmp(line + 1 + length, "] ", 2) == 0;
    if (!is_own && line[0])
        snprintf(process->last_line, sizeof process->last_line, "%s", line);
    write_line(process, is_own ? line + length + 3 : line, process->host || !is_own);
}

static void on_output(void *context, const char *line) {
    RlSupervised *process = context;
    json_t *event = json_loads(line, 0, NULL);
    const char *reported_error = json_string_value(json_object_get(event, "error"));
    if (!json_is_object(event)) {
        if (line[0])
            on_log(process, line); // from a login script
    } else if (json_object_get(event, "wants_handover")) {
        rl_child_send_rest(process->child);
    } else if (reported_error) {
        snprintf(process->reported_error, sizeof process->reported_error, "%s", reported_error);
        write_line(process, reported_error, false);
    } else {
        if (!process->has_answered)
            process->last_line[0] = '\0';
        process->has_answered = true;
        process->silence = 0;
        process->was_ready |= json_is_true(json_object_get(event, "ready"));
        process->supervisor->on_event(process->supervisor->context, process, event);
    }
    json_decref(event);
}

static void on_child_exit(void *context, int status, int signal) {
    RlSupervised *process = context;
    process->child = NULL;
    process->status = status;
    process->signal = signal;
    process->supervisor->on_exit(process->supervisor->context, process);
}

bool rl_supervised_start(RlSupervised *process, RlBlob handover, RlError *error) {
    int failure = 0;
    process->started_at = rl_now();
    process->start_at = 0;
    if (!rl_supervised_was_unreachable(process)) // otherwise ssh's message is kept as the cause
        process->last_line[0] = '\0';
    process->has_answered = false;
    process->reported_error[0] = '\0';
    process->child =
        rl_child_start(process->supervisor->loop, &process->command, handover,
                       (RlChildHooks){process, on_output, on_log, on_child_exit}, &failure);
    return process->child || RL_FAIL(error, RL_RUN_FAILED, "cannot start %s: %s: %s",
                                     rl_supervised_title(process).text, process->command.words[0],
                                     rl_event_loop_strerror(failure));
}

RlSupervisedText rl_supervised_title(const RlSupervised *process) {
    RlSupervisedText title = {""};
    rl_text_append(title.text, sizeof title.text, "the %s", process->role);
    if (strcmp(process->role, "channel") != 0)
        rl_text_append(title.text, sizeof title.text, " '%s'", process->name);
    if (process->host)
        rl_text_append(title.text, sizeof title.text, " on %.256s", process->host);
    return title;
}

bool rl_supervised_was_unreachable(const RlSupervised *process) {
    return process->host && process->status == SSH_FAILED && !process->has_answered &&
           !process->reported_error[0];
}

RlSupervisedText rl_supervised_cause(const RlSupervised *process) {
    RlSupervisedText cause = {""};
    const size_t size = sizeof cause.text;
    const bool never_answered = !process->has_answered && !process->reported_error[0];
    const bool was_not_found = never_answered && (process->status == COMMAND_NOT_FOUND ||
                                                  process->status == COMMAND_NOT_RUNNABLE);
    if (process->reported_error[0])
        rl_text_append(cause.text, size, "%s", process->reported_error);
    else if (process->signal)
        rl_text_append(cause.text, size, "it was ended by signal %d (%s)", process->signal,
                       strsignal(process->signal));
    else if (process->host && process->status == SSH_FAILED)
        rl_text_append(cause.text, size,
                       never_answered ? "ssh could not log in" : "its ssh session broke");
    else if (was_not_found && strncmp(process->last_line, "ssh: ", 5) == 0) // this machine's shell
        rl_text_append(cause.text, size, "ssh was not found here; install it, or correct --ssh");
    else if (process->is_users && !process->was_ready)
        rl_text_append(cause.text, size, "its command exited with status %d before it served",
                       process->status);
    else if (was_not_found)
        rl_text_append(cause.text, size,
                       "relaylab-%s was not found or cannot run; install it, or set 'bindir'",
                       process->role);
    else if (never_answered)
        rl_text_append(cause.text, size,
                       "it exited with status %d without answering; is it version %s?",
                       process->status, RL_VERSION);
    else
        rl_text_append(cause.text, size, "it exited with status %d", process->status);
    if (!process->reported_error[0] && process->last_line[0])
        rl_text_append(cause.text, size, " (%s)", process->last_line);
    return cause;
}
