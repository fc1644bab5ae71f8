#include "launcher/ward.h"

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
    for (uint32_t i = 0; i <= rl_destination(network) && strcmp(stem, node->name) != 0; i++) {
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

RlWard rl_ward_create(const RlWarden *warden, const RlNode *node, RlPlacement placement,
                      const char *ssh) {
    RlWard ward = {.warden = warden,
                   .name = node ? node->name : "channel",
                   .role = node ? rl_role_names[node->role] : "channel",
                   .host = placement.host};
    char *program = rl_text_format("relaylab-%s", ward.role);
    ward.command = rl_command_line(program, node ? node->name : NULL, placement, ssh);
    free(program);
    if (warden->reporter->folder.path)
        ward.log = open_log(warden->reporter->folder.path, node, warden->network);
    return ward;
}

void rl_ward_release(RlWard *ward) {
    rl_command_line_release(&ward->command);
    if (ward->log)
        fclose(ward->log);
}

static void write_line(RlWard *ward, const char *text, bool on_terminal) {
    char line[1600];
    snprintf(line, sizeof line, "[%s] %s", ward->name, text);
    rl_text_make_printable(line);
    if (ward->log) {
        char stamp[32];
        const time_t now = time(NULL);
        strftime(stamp, sizeof stamp, "%F %T", localtime_r(&now, &(struct tm){0}));
        fprintf(ward->log, "%s %s\n", stamp, line);
        fflush(ward->log);
    }
    if (on_terminal) {
        rl_reporter_hide_bar(ward->warden->reporter);
        fprintf(stderr, "%s\n", line);
    }
}

void rl_ward_notice(RlWard *ward, const char *format, ...) {
    char text[1500];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    write_line(ward, text, true);
}

/// A local daemon's own log lines are routine, and go to its file alone.
static void on_log(void *context, const char *line) {
    RlWard *ward = context;
    const size_t length = strlen(ward->name);
    const bool is_own = line[0] == '[' && strncmp(line + 1, ward->name, length) == 0 &&
                        strncmp(line + 1 + length, "] ", 2) == 0;
    if (!is_own && line[0])
        snprintf(ward->last_line, sizeof ward->last_line, "%s", line);
    write_line(ward, is_own ? line + length + 3 : line, ward->host || !is_own);
}

static void on_output(void *context, const char *line) {
    RlWard *ward = context;
    json_t *event = json_loads(line, 0, NULL);
    const char *complaint = json_string_value(json_object_get(event, "error"));
    if (!json_is_object(event)) {
        on_log(ward, line); // from a login script
    } else if (complaint) {
        snprintf(ward->complaint, sizeof ward->complaint, "%s", complaint);
        write_line(ward, complaint, false);
    } else {
        if (!ward->has_answered)
            ward->last_line[0] = '\0';
        ward->has_answered = true;
        ward->silence = 0;
        ward->was_ready |= json_is_true(json_object_get(event, "ready"));
        ward->warden->on_event(ward->warden->context, ward, event);
    }
    json_decref(event);
}

static void on_child_exit(void *context, int status, int signal) {
    RlWard *ward = context;
    ward->child = NULL;
    ward->status = status;
    ward->signal = signal;
    ward->warden->on_exit(ward->warden->context, ward);
}

bool rl_ward_start(RlWard *ward, RlBlob handover, RlError *error) {
    int failure = 0;
    ward->started_at = rl_now();
    ward->start_at = 0;
    if (!rl_ward_was_unreachable(ward)) // or else that is still the best account of it
        ward->last_line[0] = '\0';
    ward->has_answered = false;
    ward->complaint[0] = '\0';
    ward->child = rl_child_start(ward->warden->loop, &ward->command, handover,
                                 (RlChildHooks){ward, on_output, on_log, on_child_exit}, &failure);
    return ward->child ||
           RL_FAIL(error, RL_RUN_FAILED, "cannot start %s: %s: %s", rl_ward_title(ward).text,
                   ward->command.words[0], rl_event_loop_strerror(failure));
}

RlWardText rl_ward_title(const RlWard *ward) {
    RlWardText title = {""};
    rl_text_append(title.text, sizeof title.text, "the %s", ward->role);
    if (strcmp(ward->role, "channel") != 0)
        rl_text_append(title.text, sizeof title.text, " '%s'", ward->name);
    if (ward->host)
        rl_text_append(title.text, sizeof title.text, " on %.256s", ward->host);
    return title;
}

bool rl_ward_was_unreachable(const RlWard *ward) {
    return ward->host && ward->status == SSH_FAILED && !ward->has_answered && !ward->complaint[0];
}

RlWardText rl_ward_cause(const RlWard *ward) {
    RlWardText cause = {""};
    const size_t size = sizeof cause.text;
    const bool never_spoke = !ward->has_answered && !ward->complaint[0];
    const bool was_not_found =
        never_spoke && (ward->status == COMMAND_NOT_FOUND || ward->status == COMMAND_NOT_RUNNABLE);
    if (ward->complaint[0])
        rl_text_append(cause.text, size, "%s", ward->complaint);
    else if (ward->signal)
        rl_text_append(cause.text, size, "it was ended by signal %d (%s)", ward->signal,
                       strsignal(ward->signal));
    else if (ward->host && ward->status == SSH_FAILED)
        rl_text_append(cause.text, size,
                       never_spoke ? "ssh could not log in" : "its ssh session broke");
    else if (was_not_found && strncmp(ward->last_line, "ssh: ", 5) == 0) // this machine's shell
        rl_text_append(cause.text, size, "ssh was not found here; install it, or correct --ssh");
    else if (was_not_found)
        rl_text_append(cause.text, size,
                       "relaylab-%s was not found or cannot run; install it, or set 'bindir'",
                       ward->role);
    else if (never_spoke)
        rl_text_append(cause.text, size,
                       "it exited with status %d without answering; is it version %s?",
                       ward->status, RL_VERSION);
    else
        rl_text_append(cause.text, size, "it exited with status %d", ward->status);
    if (!ward->complaint[0] && ward->last_line[0])
        rl_text_append(cause.text, size, " (%s)", ward->last_line);
    return cause;
}
