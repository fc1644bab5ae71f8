/// Named network namespaces, as `ip netns` keeps them: each is mounted on a file in /run/netns.
#pragma once

#include "base/error.h"

/// Start it zeroed.
typedef struct {
    char *path; ///< NULL until it is open
    int descriptor;
    bool is_ours; ///< a run has made it: this one, another that goes on, or one that was killed
} RlNetns;

/// Moves the calling thread into a namespace, which is made if there is none of that name. Returns
/// 0, or an errno.
int rl_netns_enter(RlNetns *netns, const char *name);

/// Removes it if it is ours, and no other run uses it. Any thread may call it.
void rl_netns_close(RlNetns *netns);
