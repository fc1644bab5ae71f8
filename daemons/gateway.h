/// Where real traffic enters or leaves a daemon: a file, or a socket for other programs.
#pragma once

#include "loop.h"
#include "node/scheduler.h"
#include "node/sender.h"

/// Start it zeroed. It must not move.
typedef struct {
    RlSender sender;  ///< the source's
    RlOutlet *outlet; ///< the destination's
    bool has_socket;
    int socket;
    uv_poll_t *listener;
    RlAddress address;
    uint32_t kernel_drops;
} RlGateway;

/// For a built experiment with traffic. A relay has nothing to open. The caller closes the gateway,
/// even after a failure, before the loop and after the endpoint.
bool rl_gateway_open(RlGateway *gateway, RlLoop *loop, const RlExperiment *experiment,
                     uint32_t node, RlError *error);
void rl_gateway_close(RlGateway *gateway);

/// Gives the gateway's traffic, if it has any, to the node that these settings will make.
void rl_gateway_attach(RlGateway *gateway, RlLoop *loop, RlEndpointSettings *settings);
