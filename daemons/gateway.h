/// Where real traffic enters or leaves a daemon: a file, a socket or a TUN device.
#pragma once

#include "loop.h"
#include "netns.h"
#include "node/scheduler.h"
#include "node/sender.h"
#include "node/sink.h"

/// Start it zeroed. It must not move.
typedef struct {
    RlTrafficKind kind;
    RlSender sender;  ///< of a node that originates a flow
    RlOutlet *outlet; ///< of one that receives a flow
    RlSink sink;      ///< feeds that outlet, unless the node is the coordinator
    bool has_descriptor;
    int descriptor; ///< of the socket or the device
    RlNetns netns;
    uv_poll_t *listener;
    RlAddress address; ///< where it listens, or delivers to
    uint32_t kernel_drops;
    uint16_t wanted_port; ///< in place of a `listen` port of 0, if it is not 0 itself
} RlGateway;

/// For a built experiment with traffic. A relay has nothing to open. The caller closes the gateway,
/// even after a failure, before the loop and after the endpoint.
bool rl_gateway_open(RlGateway *gateway, RlLoop *loop, const RlExperiment *experiment,
                     uint32_t node, RlError *error);
void rl_gateway_close(RlGateway *gateway);

/// Gives the gateway's traffic, if it has any, to the node that these settings will make.
void rl_gateway_attach(RlGateway *gateway, RlLoop *loop, RlEndpointSettings *settings);
