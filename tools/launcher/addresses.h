/// Where the channel listens, and where each node is told to find it.
#pragma once

#include "base/host_port.h"
#include "study/experiment.h"

typedef struct {
    const RlExperiment *experiment;
    bool has_remote_daemon;
    RlHostPort wanted;   ///< from `channel.address`; zeroed without it
    RlHostPort reported; ///< by the channel; its port is 0 until it listens
} RlAddresses;

RlAddresses rl_addresses_plan(const RlExperiment *experiment);

/// Whether any datagram may leave loopback.
bool rl_addresses_need_key(const RlAddresses *addresses);

/// The caller frees these. A restarted channel keeps its port.
char *rl_addresses_to_listen_on(const RlAddresses *addresses);
char *rl_addresses_to_reach(const RlAddresses *addresses, bool from_another_host);
