/// A child process, from its start to its exit. Its output comes line by line.
#pragma once

#include <uv.h>

#include "base/file.h"
#include "launcher/command.h"

typedef struct RlChild RlChild;

typedef struct {
    void *context;
    void (*on_output)(void *context, const char *line);
    void (*on_log)(void *context, const char *line);
    /// After its last line. The child is gone once this returns.
    void (*on_exit)(void *context, int status, int signal);
} RlChildHooks;

/// Starts it in a session of its own, so that Ctrl-C reaches only the launcher, and writes the
/// first line of `input` to it. It takes `input` over. Returns NULL and libuv's error if it cannot.
RlChild *rl_child_start(uv_loop_t *loop, const RlCommandLine *command, RlBlob input,
                        RlChildHooks hooks, int *failure);

/// Writes the rest of that input, once.
void rl_child_send_rest(RlChild *child);

/// After that, writes it a byte, if there is room. That also makes ssh notice a host that has
/// rebooted.
void rl_child_send_heartbeat(RlChild *child, char byte);

/// Closes its standard input, which a daemon takes as the request to exit.
void rl_child_close_input(RlChild *child);

/// Kills it, with whatever it has started on this machine.
void rl_child_kill(RlChild *child);
