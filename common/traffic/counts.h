/// What became of the data. docs/traffic.md gives the fields.
#pragma once

#include "traffic/delays.h"
#include "traffic/settings.h"

typedef struct {
    uint64_t bytes_in;
    uint64_t datagrams_in;
    uint64_t overflow; ///< the datagrams that the source's queue dropped
    uint64_t waiting;  ///< those that are neither delivered nor lost yet
    uint64_t lost;     ///< datagrams, with the overflow; or a file's frames
    uint64_t mean_delay_microseconds;
    RlDelays delays;
} RlSentCounts;

typedef struct {
    uint64_t bytes_out;
    uint64_t datagrams_out;
    uint64_t retries;
    uint64_t files_out;   ///< 1 once the file is in its place, which ends the run
    uint64_t idle_frames; ///< those that only the other direction used
} RlReceivedCounts;

/// Of one direction. Its source and the coordinator each keep their half, and a copy of the
/// other's.
typedef struct {
    RlSentCounts sent;
    RlReceivedCounts received;
} RlTrafficCounts;

/// Counts every datagram that has not come out as lost.
void rl_traffic_write_off(RlTrafficCounts *counts);

/// Here and below, `directions` has the counts of each flow.
RlTrafficCounts rl_traffic_total(const RlTrafficCounts directions[RL_MAX_DIRECTIONS]);

/// `seconds` is the time in which there was something to carry.
json_t *rl_traffic_json(RlTrafficKind kind, const RlPlan *plan,
                        const RlTrafficCounts directions[RL_MAX_DIRECTIONS], double seconds);
void rl_traffic_from_json(const RlPlan *plan, const json_t *json,
                          RlTrafficCounts directions[RL_MAX_DIRECTIONS]);

/// One line, for people.
typedef struct {
    char text[256];
} RlTrafficText;
RlTrafficText rl_traffic_text(RlTrafficKind kind,
                              const RlTrafficCounts directions[RL_MAX_DIRECTIONS], double seconds);
