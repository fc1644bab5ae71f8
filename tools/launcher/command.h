/// The command line that starts a daemon, here or through ssh.
#pragma once

#include "program/options.h"
#include "study/network.h"

enum { RL_MAX_COMMAND_WORDS = 8 };

typedef struct {
    char *words[RL_MAX_COMMAND_WORDS]; ///< they end with NULL
} RlCommandLine;

/// `node` is NULL for the channel. `ssh` is a shell command, or NULL for plain ssh.
RlCommandLine rl_command_line(const char *program, const char *node, RlPlacement placement,
                              const char *ssh);

/// The same for a user's shell command, which learns of its node from RELAYLAB_NODE.
RlCommandLine rl_user_command_line(const char *command, const char *node, const char *host,
                                   const char *ssh);

/// Sets `commands` for the nodes that a list of NAME=COMMAND names, and returns those.
RlNodeSet rl_user_commands(RlWords assignments, const RlNetwork *network,
                           const char *commands[RL_MAX_NODES], RlError *error);

void rl_command_line_release(RlCommandLine *command);

/// One word for a POSIX shell, whatever it holds. The caller frees it.
char *rl_shell_quote(const char *text);
