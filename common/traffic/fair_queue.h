/// Datagrams that wait for the air. Each connection has a line of its own, and the lines share the
/// air equally, so a ping passes a download. What has waited too long is dropped from the front,
/// which tells TCP soonest.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct RlDatagram RlDatagram;

struct RlDatagram {
    RlDatagram *next;
    double arrived_at;
    uint16_t size;
    uint8_t bytes[];
};

typedef struct {
    size_t most_bytes;   ///< beyond them, the longest line loses its oldest datagram
    double most_seconds; ///< of waiting; 0 for no limit
    bool reads_ip;       ///< the datagrams are IP packets; otherwise all are in one line
} RlFairQueueSettings;

typedef struct RlFairQueue RlFairQueue;

RlFairQueue *rl_fair_queue_create(RlFairQueueSettings settings);
void rl_fair_queue_destroy(RlFairQueue *queue);

/// Here and below, the datagrams that it drops are added to `dropped`.
void rl_fair_queue_push(RlFairQueue *queue, const uint8_t *bytes, uint16_t size, double now,
                        uint64_t *dropped);

/// The next to send, which the caller frees; or NULL.
RlDatagram *rl_fair_queue_pop(RlFairQueue *queue, double now, uint64_t *dropped);
