/// A whole run through the daemons, which it starts, watches, restarts and ends.
#pragma once

#include "launcher/command.h"
#include "study/reporter.h"

typedef struct {
    unsigned threads;          ///< for each daemon; 0 shares out the cores
    const char *ssh;           ///< a shell command; NULL for ssh
    const char *key_file;      ///< NULL for a fresh key, or none if all stays on loopback
    const char *topology_path; ///< by which `relaylab stats` finds the run
    RlWords nodes;             ///< NAME=COMMAND
    const char *exec;          ///< a shell command to run once traffic can flow; may be NULL
    bool exec_spares_output;   ///< its standard output goes to standard error
} RlLaunchOptions;

/// Goes on from what `results` holds until it is complete, something fails or a signal interrupts.
/// The daemons get the resolved topology, and the destination also the results so far.
/// Returns the exit status of `exec`, or 0.
int rl_run_daemons(RlResults *results, const RlLaunchOptions *options, RlReporter *reporter,
                   RlError *error);
