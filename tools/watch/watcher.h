/// Finds a run, and stays with it while its channel restarts and its cases follow one another.
#pragma once

#include <jansson.h>

#include "net/port.h"
#include "study/arguments.h"

typedef struct {
    // What was asked for.
    const char *command; ///< such as "stats", for messages
    const char *operand;
    char *topology;   ///< its absolute path
    json_t *names;    ///< of the topology's cases, as keys
    RlAddress stated; ///< zeroed unless the operand or the topology gives the channel's address
    RlKey given_key;
    Wire__Query question;

    // What was found.
    json_int_t process; ///< that entered the run in the registry; 0 if none did
    bool is_listed;
    RlAddress channel;
    RlKey key;
    json_t *snapshot; ///< the last one; NULL until there is one
    double heard_at;
    bool is_silent;
} RlWatcher;

/// `operand` is a topology, HOST:PORT or NULL. From here on SIGINT and SIGTERM wait for
/// rl_watcher_pause(). The caller closes the watcher, even after a failure.
bool rl_watcher_open(RlWatcher *watcher, const char *command, const char *operand,
                     RlSettings settings, const char *key_file, RlError *error);
void rl_watcher_close(RlWatcher *watcher);

/// Looks for the run, and returns whether there is a `channel` to ask. `error` is only for a choice
/// between several runs.
bool rl_watcher_locate(RlWatcher *watcher, RlError *error);

/// Tries for a second to get a new snapshot.
bool rl_watcher_refresh(RlWatcher *watcher, RlError *error);

/// Gets the first snapshot, from a run that may be only just starting.
bool rl_watcher_await(RlWatcher *watcher, RlError *error);

bool rl_watcher_run_is_over(const RlWatcher *watcher);

/// Sleeps, and fails if the user interrupts.
bool rl_watcher_pause(double seconds, RlError *error);
