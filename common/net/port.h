/// Protocol logic's way to the network. It only fills a queue, and so cannot tell a socket from a
/// test's model of one.
#pragma once

#include "net/datagram_queue.h"

typedef struct {
    uint64_t frames;
    uint64_t datagrams_in, datagrams_out;
    uint64_t dropped[RL_DROP_REASONS];
} RlCounters;

typedef struct {
    RlDatagramQueue *queue; ///< of the thread that runs the logic just now
    uint32_t capacity;      ///< the bytes that may be on their way here at once
    uint32_t mtu;           ///< 0 to go by the route
    RlAddress address;
    RlCounters counters;
} RlPort;

/// Sends a body that was packed at rl_datagram_queue_room().
void rl_port_send_packed(RlPort *port, const RlAddress *to, size_t body_size, bool is_ordered);

/// Sends a small message outside any session.
void rl_port_send(RlPort *port, const RlAddress *to, const Wire__Datagram *message);

/// This process's counters, for those who watch. The result points into `counters`.
Wire__Status rl_status_of(RlCounters *counters);
