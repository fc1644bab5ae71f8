/// What the channel tells those who watch a run. docs/lab.md gives the fields.
///
/// A snapshot is far larger than a query. So a watcher first gets a pass, which holds for its
/// address and this run alone, and a query that is replayed from elsewhere is dropped.
#pragma once

#include "node/medium.h"
#include "node/recent.h"
#include "study/conditions.h"

/// A node's counts at the last sample, and their rates since the one before.
typedef struct {
    uint32_t pid;
    double frames, cpu_seconds;
    double frames_per_second, cores;
} RlPace;

typedef struct {
    RlSessionTable *table;
    const RlMedium *medium;
    RlPace paces[RL_MAX_NODES + 1]; ///< the nodes', and then the channel's
    double sampled_at;
    unsigned answers; ///< since the last tick

    // With traffic, which is shown as it is now.
    RlRecent *recent;
    RlConditions *conditions;
    RlLinkMeter *sampled,
        *latest; ///< for each link: its meter at the last sample, and since the one before
} RlStatsServer;

RlStatsServer rl_stats_server_create(RlSessionTable *table, const RlMedium *medium);
void rl_stats_server_release(RlStatsServer *server);

void rl_stats_server_tick(RlStatsServer *server, double now);
void rl_stats_server_answer(RlStatsServer *server, const RlAddress *from,
                            const Wire__Datagram *query, double now);
