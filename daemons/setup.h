/// What a daemon is told: on its command line or, if the launcher supervises it, in a handover.
#pragma once

#include "daemon.h"
#include "engine/worker.h"
#include "node/handover.h"
#include "study/arguments.h"
#include "study/runner.h"

typedef struct {
    RlArguments arguments;
    const char *out;
    bool resumes;
    bool is_supervised;
    RlBriefing briefing;

    RlExperiment *experiment; ///< read, but not built
    uint32_t node;
    unsigned threads;
    RlKey key;
    RlAddress channel; ///< for the channel itself, where to listen

    // For a node inside a user's program.
    RlUserFunctions *user;
    RlRunWatcher watcher; ///< it takes the place of signals
} RlSetup;

/// Returns false if there is nothing to run. The caller releases the zeroed setup either way.
bool rl_setup_read(const RlDaemon *daemon, int argc, char **argv, RlSetup *setup, RlError *error);
void rl_setup_release(RlSetup *setup);

/// Sets `channel` from HOST:PORT, or from the topology if `text` is NULL.
bool rl_setup_choose_address(const RlDaemon *daemon, const char *text, RlSetup *setup,
                             RlError *error);

/// Runs such a node until its run is over. If it keeps the results, the caller gets their document.
json_t *rl_daemon_embed(const RlDaemon *daemon, const RlSetup *setup, RlError *error);

/// This machine's address (`ours`) or the launcher's, as the ssh session between them has it; or
/// loopback outside one. The caller frees it.
char *rl_ssh_address(bool ours, uint16_t port);
