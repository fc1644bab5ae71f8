/// A daemon that the launcher supervises, across its restarts: its log, its events, and why it
/// ended.
#pragma once

#include <stdio.h>

#include "launcher/child.h"
#include "study/reporter.h"

typedef struct RlSupervised RlSupervised;

/// The launcher's state and callbacks, which all supervised daemons share.
typedef struct {
    uv_loop_t *loop;
    RlReporter *reporter;
    const RlNetwork *network;
    void *context;
    void (*on_event)(void *context, RlSupervised *process, const json_t *event);
    void (*on_exit)(void *context, RlSupervised *process);
} RlSupervisor;

struct RlSupervised {
    const RlSupervisor *supervisor;
    const char *name;
    const char *role;
    const char *host; ///< NULL for this machine
    RlCommandLine command;
    bool is_users; ///< the command is
    FILE *log;

    RlChild *child; ///< NULL while it is not running
    double started_at;
    bool has_answered; ///< since its last start
    bool was_ready;    ///< after any of its starts
    double silence;    ///< seconds of heartbeats since it last answered, across restarts
    int status, signal;
    char reported_error[1024]; ///< the error that it reported
    char last_line[512];

    unsigned restarts;
    double start_at; ///< the time of its next start; 0 if none is planned
};

/// `node` is NULL for the channel. Its log goes to the reporter's folder, if there is one.
/// `user_command` is NULL for the project's own daemon.
RlSupervised rl_supervised_create(const RlSupervisor *supervisor, const RlNode *node,
                                  RlPlacement placement, const char *ssh, const char *user_command);
void rl_supervised_release(RlSupervised *process);

/// Starts the process, and takes ownership of the handover.
bool rl_supervised_start(RlSupervised *process, RlBlob handover, RlError *error);

/// Such as "the relay 'r' on lab2".
typedef struct {
    char text[1400];
} RlSupervisedText;
RlSupervisedText rl_supervised_title(const RlSupervised *process);

/// Whether it last exited before ssh had logged in.
bool rl_supervised_was_unreachable(const RlSupervised *process);

/// Why it last exited.
RlSupervisedText rl_supervised_cause(const RlSupervised *process);

/// Writes a line to its log and to standard error.
void rl_supervised_notice(RlSupervised *process, const char *format, ...) RL_PRINTF(2);
