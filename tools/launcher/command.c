#include "launcher/command.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

#include "base/file.h"
#include "base/memory.h"

char *rl_shell_quote(const char *text) {
    char *quoted = RL_NEW(char, 4 * strlen(text) + 3);
    char *end = quoted;
    *end++ = '\'';
    for (; *text; text++)
        // Even in single quotes, csh expands ! and fish reads a backslash.
        end = strchr("'!\\", *text) ? end + sprintf(end, "'\\%c'", *text) : stpncpy(end, text, 1);
    *end = '\'';
    return quoted;
}

/// In `bindir`, or else beside this program, or else wherever PATH has it.
static char *local_path(const char *program, const char *bindir) {
    if (bindir)
        return rl_text_format("%s/%s", bindir, program);
    char own[PATH_MAX];
    char *beside =
        uv_exepath(own, &(size_t){sizeof own}) == 0 ? rl_path_beside(own, program) : NULL;
    if (beside && access(beside, X_OK) == 0)
        return beside;
    free(beside);
    return rl_text_copy(program);
}

/// A remote command starts in the home folder, so a leading ~/ needs no expanding. It goes through
/// sh, whose exit status tells of a missing program; that of a login shell such as tcsh does not.
static char *remote_command(const char *program, const char *node, const char *bindir) {
    const bool from_home = bindir && bindir[0] == '~' && (bindir[1] == '/' || !bindir[1]);
    char *path = !bindir ? rl_text_copy(program)
                         : rl_text_format("%s%s/%s", bindir[0] == '/' ? "" : "./",
                                          bindir + from_home, program);
    char *quoted_path = rl_shell_quote(path);
    char *quoted_node = rl_shell_quote(node ? node : "");
    char *command = rl_text_format("exec /bin/sh -c 'exec \"$@\"' sh %s - --supervised%s%s",
                                   quoted_path, node ? " --node " : "", node ? quoted_node : "");
    free(path);
    free(quoted_path);
    free(quoted_node);
    return command;
}

/// Takes the remote command over.
static RlCommandLine through_ssh(const char *ssh, const char *host, char *remote) {
    return (RlCommandLine){{rl_text_copy("/bin/sh"), rl_text_copy("-c"),
                            rl_text_format("exec %s \"$@\"", ssh ? ssh : "ssh"),
                            rl_text_copy("ssh"), rl_text_copy(host), remote}};
}

RlCommandLine rl_user_command_line(const char *command, const char *node, const char *host,
                                   const char *ssh) {
    char *variable = rl_text_format("RELAYLAB_NODE=%s", node);
    if (!host)
        return (RlCommandLine){{rl_text_copy("/usr/bin/env"), variable, rl_text_copy("/bin/sh"),
                                rl_text_copy("-c"), rl_text_copy(command)}};
    char *quoted_variable = rl_shell_quote(variable);
    char *quoted_command = rl_shell_quote(command);
    char *remote =
        rl_text_format("exec /usr/bin/env %s /bin/sh -c %s", quoted_variable, quoted_command);
    free(variable);
    free(quoted_variable);
    free(quoted_command);
    return through_ssh(ssh, host, remote);
}

RlNodeSet rl_user_commands(RlWords assignments, const RlNetwork *network,
                           const char *commands[RL_MAX_NODES], RlError *error) {
    RlNodeSet named = 0;
    for (size_t i = 0; i < assignments.count && rl_ok(error); i++) {
        const char *text = assignments.items[i];
        const size_t length = strcspn(text, "=");
        char *name = rl_text_format("%.*s", (int)length, text);
        const int node = rl_network_find(network, name);
        if (!text[length] || !text[length + 1]) {
            rl_error_set(
                error, RL_BAD_INPUT,
                "relaylab run: --node takes NAME=COMMAND, such as 'r=python3 mine.py', not '%s'",
                text);
        } else if (node < 0) {
            rl_error_set(error, RL_BAD_INPUT,
                         "relaylab run: --node names '%s', which is not in the topology's 'nodes'",
                         name);
        } else if (commands[node]) {
            rl_error_set(error, RL_BAD_INPUT, "relaylab run: --node names '%s' twice", name);
        } else {
            commands[node] = text + length + 1;
            named |= 1U << node;
        }
        free(name);
    }
    return named;
}

RlCommandLine rl_command_line(const char *program, const char *node, RlPlacement placement,
                              const char *ssh) {
    if (placement.host)
        return through_ssh(ssh, placement.host, remote_command(program, node, placement.bindir));
    return (RlCommandLine){{local_path(program, placement.bindir), rl_text_copy("-"),
                            rl_text_copy("--supervised"), node ? rl_text_copy("--node") : NULL,
                            node ? rl_text_copy(node) : NULL}};
}

void rl_command_line_release(RlCommandLine *command) {
    for (size_t i = 0; i < RL_MAX_COMMAND_WORDS; i++)
        free(command->words[i]);
}
