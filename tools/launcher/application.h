/// The shell command of `--exec`, which uses a run's traffic.
#pragma once

#include <uv.h>

#include "base/error.h"

/// Start it zeroed. It must not move, and its loop must outlast it.
typedef struct {
    uv_process_t process;
    bool has_started, is_running, was_signalled;
    int status; ///< as a shell gives it: 128 and the signal's number, if one ended it
} RlApplication;

typedef struct {
    const char *command;
    const char *listen;  ///< HOST:PORT; NULL if the traffic has none
    const char *channel; ///< HOST:PORT
    bool spares_output;  ///< its standard output goes to standard error
} RlApplicationSettings;

/// Starts it in a session of its own, so that all that it starts can be ended with it.
void rl_application_start(RlApplication *application, uv_loop_t *loop,
                          RlApplicationSettings settings, RlError *error);

/// If it still runs: asks it, and whatever it has started, to exit; or kills them.
void rl_application_end(RlApplication *application, bool kills);
