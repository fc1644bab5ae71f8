/// Start-time fair queuing.
#include "traffic/fair_queue.h"

#include <netinet/in.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"
#include "plan/network.h"

/// A subqueue this short drops nothing for its age: on a slow channel, sending one packet may take
/// longer than the age limit.
enum { SUBQUEUES = 64, SHORT_SUBQUEUE = 2, IPV4_HEADER = 20, IPV6_HEADER = 40, PORT_BYTES = 4 };

typedef struct {
    uint64_t connection;
    uint64_t start_tag; ///< of its first datagram, in bytes
    RlDatagram *first, *last;
    size_t count, bytes;
} Subqueue;

struct RlFairQueue {
    RlFairQueueSettings settings;
    Subqueue subqueues[SUBQUEUES];
    uint64_t busy;      ///< a bit for each subqueue that is not empty
    uint64_t start_tag; ///< of the last datagram that left
    size_t bytes;
};

RlFairQueue *rl_fair_queue_create(RlFairQueueSettings settings) {
    RlFairQueue *queue = RL_NEW(RlFairQueue, 1);
    queue->settings = settings;
    return queue;
}

static RlDatagram *take_first(RlFairQueue *queue, Subqueue *subqueue) {
    RlDatagram *datagram = subqueue->first;
    subqueue->first = datagram->next;
    subqueue->bytes -= sizeof *datagram + datagram->size;
    queue->bytes -= sizeof *datagram + datagram->size;
    if (--subqueue->count == 0)
        queue->busy &= ~((uint64_t)1 << (subqueue - queue->subqueues));
    return datagram;
}

void rl_fair_queue_destroy(RlFairQueue *queue) {
    while (queue && queue->busy)
        free(take_first(queue, &queue->subqueues[rl_lowest(queue->busy)]));
    free(queue);
}

/// A hash of the addresses, the protocol and the ports. All fragments go without ports.
static uint64_t connection_of(const uint8_t *packet, size_t size) {
    const bool is_ipv6 = size >= IPV6_HEADER && packet[0] >> 4 == 6;
    if (!is_ipv6 && (size < IPV4_HEADER || packet[0] >> 4 != 4))
        return 0;
    const uint8_t protocol = packet[is_ipv6 ? 6 : 9];
    const size_t header = is_ipv6 ? IPV6_HEADER : 4 * (size_t)(packet[0] & 0xf);
    const bool is_fragment = !is_ipv6 && (packet[6] & 0x3f || packet[7]);
    const uint64_t hosts = rl_bits_hash(packet + (is_ipv6 ? 8 : 12), is_ipv6 ? 32 : 8, protocol);
    const bool has_ports = (protocol == IPPROTO_TCP || protocol == IPPROTO_UDP) && !is_fragment &&
                           size >= header + PORT_BYTES;
    return has_ports ? rl_bits_hash(packet + header, PORT_BYTES, hosts) : hosts;
}

/// The connection's own subqueue, or else the one that has been empty longest. If all are busy, it
/// shares one.
static Subqueue *subqueue_for(RlFairQueue *queue, uint64_t connection) {
    Subqueue *spare = NULL;
    for (Subqueue *subqueue = queue->subqueues; subqueue < queue->subqueues + SUBQUEUES;
         subqueue++) {
        if (subqueue->connection == connection)
            return subqueue;
        if (subqueue->count == 0 && (!spare || subqueue->start_tag < spare->start_tag))
            spare = subqueue;
    }
    if (spare)
        *spare = (Subqueue){.connection = connection};
    return spare ? spare : &queue->subqueues[connection % SUBQUEUES];
}

static Subqueue *longest_subqueue(RlFairQueue *queue) {
    Subqueue *longest = queue->subqueues;
    RL_FOR_EACH (i, queue->busy)
        longest = queue->subqueues[i].bytes > longest->bytes ? &queue->subqueues[i] : longest;
    return longest;
}

void rl_fair_queue_push(RlFairQueue *queue, const uint8_t *bytes, uint16_t size, double now,
                        uint64_t *dropped) {
    for (; queue->busy && queue->bytes >= queue->settings.most_bytes; ++*dropped)
        free(take_first(queue, longest_subqueue(queue)));
    RlDatagram *datagram = rl_resize(NULL, 1, sizeof *datagram + size);
    *datagram = (RlDatagram){.arrived_at = now, .size = size};
    memcpy(datagram->bytes, bytes, size);
    Subqueue *subqueue =
        subqueue_for(queue, queue->settings.reads_ip ? connection_of(bytes, size) : 0);
    *(subqueue->count++ ? &subqueue->last->next : &subqueue->first) = datagram;
    subqueue->last = datagram;
    subqueue->start_tag = RL_MAX(subqueue->start_tag, queue->start_tag);
    subqueue->bytes += sizeof *datagram + size;
    queue->bytes += sizeof *datagram + size;
    queue->busy |= (uint64_t)1 << (subqueue - queue->subqueues);
}

RlDatagram *rl_fair_queue_pop(RlFairQueue *queue, double now, uint64_t *dropped) {
    if (!queue->busy)
        return NULL;
    Subqueue *subqueue = &queue->subqueues[rl_lowest(queue->busy)];
    RL_FOR_EACH (i, queue->busy)
        subqueue =
            queue->subqueues[i].start_tag < subqueue->start_tag ? &queue->subqueues[i] : subqueue;
    const double most = queue->settings.most_seconds;
    for (; most > 0 && subqueue->count > SHORT_SUBQUEUE && now - subqueue->first->arrived_at > most;
         ++*dropped)
        free(take_first(queue, subqueue));
    queue->start_tag = subqueue->start_tag;
    subqueue->start_tag += subqueue->first->size + 1U;
    return take_first(queue, subqueue);
}
