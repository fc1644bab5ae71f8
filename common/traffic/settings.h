/// A topology's `traffic`: real data in place of random messages.
#pragma once

#include "config/section.h"

typedef enum { RL_NO_TRAFFIC, RL_FILE_TRAFFIC, RL_DATAGRAM_TRAFFIC } RlTrafficKind;

/// An absolute path or a HOST:PORT, on its own node's host.
typedef struct {
    const char *text; ///< the section's `resolved` owns it
    RlPlace place;
} RlTrafficEnd;

typedef struct {
    RlTrafficKind kind;
    RlPlace place;
    RlTrafficEnd in;  ///< `file` or `listen`
    RlTrafficEnd out; ///< `output` or `deliver`
    uint32_t retries;
    double symbol_rate; ///< in symbols a second; 0 for as fast as it can be computed
    uint32_t queue_bytes;
} RlTraffic;

extern const RlKeySpec rl_traffic_keys[];

/// It opens nothing, since the ends may be on other hosts.
RlTraffic rl_traffic_read(const RlSection *section);
