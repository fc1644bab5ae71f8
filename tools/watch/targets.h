/// The runs that the exporter serves, each with its latest snapshot. All are asked at the same time
/// and between scrapes, so a silent channel holds up neither a scrape nor another run.
#pragma once

#include "watch/query.h"
#include "watch/watcher.h"

typedef struct {
    RlAddress channel;
    RlKey key;
    char *name;
    bool shares_name; ///< with another of the runs
    json_t *snapshot; ///< NULL while the channel is silent

    RlQuery *query;
    bool is_listed, is_asked;
    double found_at, heard_at;
} RlTarget;

/// Start it zeroed, but for the watcher.
typedef struct {
    RlWatcher *watcher; ///< its run if it has an operand, and else all of this user's here
    RlTarget *items;
    size_t count;
    double asked_at;
} RlTargets;

void rl_targets_release(RlTargets *targets);

/// Keeps the list and the snapshots up to date. It never waits; call it several times a second.
void rl_targets_poll(RlTargets *targets);

/// Asks every run now, and waits at most `seconds` for those that have not fallen silent.
void rl_targets_refresh(RlTargets *targets, double seconds);
