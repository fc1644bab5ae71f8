/// A daemon in the launcher's care, over all of its lives: its log, its events, and why it ended.
#pragma once

#include <stdio.h>

#include "experiment/reporter.h"
#include "launcher/child.h"

typedef struct RlWard RlWard;

/// The launcher's side of it.
typedef struct {
    uv_loop_t *loop;
    RlReporter *reporter;
    const RlNetwork *network;
    void *context;
    void (*on_event)(void *context, RlWard *ward, const json_t *event);
    void (*on_exit)(void *context, RlWard *ward);
} RlWarden;

struct RlWard {
    const RlWarden *warden;
    const char *name;
    const char *role;
    const char *host; ///< NULL for this machine
    RlCommandLine command;
    FILE *log;

    RlChild *child; ///< NULL between lives
    double started_at;
    bool has_answered; ///< in this life
    bool was_ready;    ///< in any life
    double silence;    ///< seconds of pulses since it last answered, in whichever life
    int status, signal;
    char complaint[1024]; ///< the error that it reported
    char last_line[512];

    unsigned restarts;
    double start_at; ///< of its next life; 0 if none is planned
};

/// `node` is NULL for the channel. Its log goes to the reporter's folder, if there is one.
RlWard rl_ward_create(const RlWarden *warden, const RlNode *node, RlPlacement placement,
                      const char *ssh);
void rl_ward_release(RlWard *ward);

/// Begins a life, and takes the handover over.
bool rl_ward_start(RlWard *ward, RlBlob handover, RlError *error);

/// Such as "the relay 'r' on lab2".
typedef struct {
    char text[1400];
} RlWardText;
RlWardText rl_ward_title(const RlWard *ward);

/// Whether its last life ended before ssh had logged in.
bool rl_ward_was_unreachable(const RlWard *ward);

/// Why its last life ended.
RlWardText rl_ward_cause(const RlWard *ward);

/// Writes a line to its log and to standard error.
void rl_ward_notice(RlWard *ward, const char *format, ...) RL_PRINTF(2);
