/// A topology's `traffic`: real data in place of random messages.
#pragma once

#include "config/section.h"
#include "traffic/grant.h"

typedef enum { RL_NO_TRAFFIC, RL_FILE_TRAFFIC, RL_UDP_TRAFFIC, RL_TUN_TRAFFIC } RlTrafficKind;

/// An IP packet counts as a datagram.
static inline bool rl_carries_datagrams(RlTrafficKind kind) {
    return kind == RL_UDP_TRAFFIC || kind == RL_TUN_TRAFFIC;
}

/// An absolute path or a HOST:PORT, on its own node's host.
typedef struct {
    const char *text; ///< the section's `resolved` owns it
    RlPlace place;
} RlTrafficEnd;

enum { RL_MAX_TUN_ADDRESSES = 16 };

/// Its texts are borrowed from the topology's tree.
typedef struct {
    RlPlace place;
    const char *name;  ///< NULL for the first free relaylabN
    const char *netns; ///< NULL for the daemon's own
    uint32_t mtu;
    const char *addresses[RL_MAX_TUN_ADDRESSES]; ///< each with its prefix length
    uint32_t address_count;
} RlTunDevice;

typedef struct {
    RlTrafficKind kind;
    RlPlace place;
    RlTrafficEnd in;                        ///< `file` or `listen`
    RlTrafficEnd out;                       ///< `output` or `deliver`
    RlTunDevice devices[RL_MAX_DIRECTIONS]; ///< at each flow's origin
    uint32_t retries;
    double symbol_rate; ///< in symbols a second; 0 for as fast as it can be computed
    uint32_t queue_bytes;
    double queue_seconds; ///< 0 if only the bytes limit the queue
    double seconds;       ///< after which the run ends; 0 for never
} RlTraffic;

extern const RlKeySpec rl_traffic_keys[];

/// Whether a topology has `traffic.tun`. It reads nothing.
bool rl_traffic_has_tun(const RlSection *topology);

/// For a plan that has its nodes and flows. It opens nothing, since the ends may be on other hosts.
RlTraffic rl_traffic_read(const RlSection *section, const RlPlan *plan);
