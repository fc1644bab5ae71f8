/// A daemon's protocol logic. It takes datagrams and the time, and sends through a transport, so a
/// test can lose, repeat and reorder whatever it likes.
#pragma once

#include "net/port.h"
#include "node/worker_pool.h"
#include "study/results.h"

/// The failure of a daemon that another has told to leave.
#define RL_RUN_STOPPED "the run was stopped before it was complete"

typedef struct RlEndpoint RlEndpoint;
typedef struct RlMessageSource RlMessageSource;
typedef struct RlScheduler RlScheduler;
typedef struct RlSink RlSink;

typedef struct {
    void (*receive)(RlEndpoint *endpoint, const RlAddress *from, const Wire__Datagram *datagram,
                    double now);
    /// Every RL_TICK_SECONDS.
    void (*tick)(RlEndpoint *endpoint, double now);
    /// After a batch of datagrams, a tick or news from the workers: sends what they have made
    /// ready.
    void (*flush)(RlEndpoint *endpoint, double now);
    void (*destroy)(RlEndpoint *endpoint);
} RlEndpointKind;

struct RlEndpoint {
    const RlEndpointKind *kind;
    const RlExperiment *experiment;
    const char *name; ///< for the log; NULL to log nothing
    RlPort port;
    bool is_over;
    RlError error; ///< why, if the run did not finish
};

typedef struct {
    const RlExperiment *experiment;
    RlTransport transport;
    bool logs;
    RlResults *results; ///< so far: the coordinator goes on from them, and the channel shows them
    // The rest is for the nodes.
    uint32_t node;
    RlAddress channel;
    RlWorkerPool *workers;   ///< stop them before destroying the endpoint
    RlMessageSource *source; ///< of real traffic, for a node that originates it; else NULL
    RlSink *sink; ///< of real traffic, for a node that receives it and is not the coordinator
    RlScheduler *scheduler; ///< for the coordinator to take over; NULL for a simulation
} RlEndpointSettings;

typedef RlEndpoint *RlEndpointCreate(const RlEndpointSettings *settings, double now);

RlEndpointCreate rl_channel_create;
RlEndpointCreate rl_node_create;

/// Ends the run for every node, before it is complete. For the coordinator only.
void rl_node_abort(RlEndpoint *endpoint, double now);

static inline void rl_endpoint_deliver(RlEndpoint *endpoint, const RlAddress *from,
                                       const uint8_t *bytes, size_t size, double now) {
    const Wire__Datagram *datagram = rl_port_open(&endpoint->port, bytes, size);
    if (datagram && !endpoint->is_over)
        endpoint->kind->receive(endpoint, from, datagram, now);
}

/// Counts a drop.
static inline void rl_endpoint_drop(RlEndpoint *endpoint, RlDrop reason) {
    endpoint->port.counters.dropped[reason]++;
}
