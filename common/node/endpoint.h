/// A daemon's protocol logic. It takes datagrams and the time, and fills a queue with its own, so a
/// test can lose, repeat and reorder whatever it likes. It knows no threads: one call runs at a
/// time, and only the heavy work that it hands out may run beside that.
#pragma once

#include "net/batch.h"
#include "net/port.h"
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
    /// After a batch of datagrams, a tick or some work: sends what they have made ready.
    void (*flush)(RlEndpoint *endpoint, double now);
    void (*destroy)(RlEndpoint *endpoint);
} RlEndpointKind;

/// An endpoint's heavy work: a node's decoding, or the channel's noise. Each thread has a worker,
/// and takes it through claim, run and settle.
typedef struct {
    /// These three may overlap any call for another worker, and any call of RlEndpointKind but
    /// `destroy`.
    void *(*create)(const RlEndpoint *endpoint);
    void (*run)(void *worker);
    void (*destroy)(void *worker);

    bool (*is_waiting)(const RlEndpoint *endpoint);
    /// Gives the worker some of the work that waits, if there is any.
    bool (*claim)(RlEndpoint *endpoint, void *worker, double now);
    /// Takes what the worker has finished. Returns whether it holds more, and so needs another run
    /// even if it can claim nothing.
    bool (*settle)(RlEndpoint *endpoint, void *worker, double now);
} RlWorkKind;

struct RlEndpoint {
    const RlEndpointKind *kind;
    const RlWorkKind *work;
    unsigned threads; ///< that do the work, for those who watch
    const RlExperiment *experiment;
    const char *name; ///< for the log; NULL to log nothing
    RlPort port;
    bool is_over;
    RlError error; ///< why, if the run did not finish
};

typedef struct {
    const RlExperiment *experiment;
    RlPort port;
    bool logs;
    RlResults *results; ///< so far: the coordinator goes on from them, and the channel shows them
    // The rest is for the nodes.
    uint32_t node;
    RlAddress channel;
    RlMessageSource *source; ///< of real traffic, for a node that originates it; else NULL
    RlSink *sink; ///< of real traffic, for a node that receives it and is not the coordinator
    RlScheduler *scheduler; ///< for the coordinator to take over; NULL for a simulation
} RlEndpointSettings;

typedef RlEndpoint *RlEndpointCreate(const RlEndpointSettings *settings, double now);

RlEndpointCreate rl_channel_create;
RlEndpointCreate rl_node_create;

/// Ends the run for every node, before it is complete. For the coordinator only.
void rl_node_abort(RlEndpoint *endpoint, double now);

/// Counts a drop.
static inline void rl_endpoint_drop(RlEndpoint *endpoint, RlDrop reason) {
    endpoint->port.counters.dropped[reason]++;
}

static inline void rl_endpoint_deliver(RlEndpoint *endpoint, const RlAddress *from, RlOpened opened,
                                       double now) {
    endpoint->port.counters.datagrams_in++;
    if (!opened.datagram)
        rl_endpoint_drop(endpoint, opened.reason);
    else if (!endpoint->is_over)
        endpoint->kind->receive(endpoint, from, opened.datagram, now);
}
