/// Start-time fair queuing.
#include "traffic/fair_queue.h"

#include <netinet/in.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"
#include "plan/network.h"

/// A line this short loses nothing by age: on a slow channel, one packet may outlast the limit.
enum { LINES = 64, SHORT_LINE = 2, IPV4_HEADER = 20, IPV6_HEADER = 40, PORT_BYTES = 4 };

typedef struct {
    uint64_t connection;
    uint64_t turn; ///< the bytes that it has sent, on the scale of the queue's own `turn`
    RlDatagram *first, *last;
    size_t count, bytes;
} Line;

struct RlFairQueue {
    RlFairQueueSettings settings;
    Line lines[LINES];
    uint64_t busy; ///< a bit for each line that is not empty
    uint64_t turn; ///< of the last datagram that left
    size_t bytes;
};

RlFairQueue *rl_fair_queue_create(RlFairQueueSettings settings) {
    RlFairQueue *queue = RL_NEW(RlFairQueue, 1);
    queue->settings = settings;
    return queue;
}

static RlDatagram *take_first(RlFairQueue *queue, Line *line) {
    RlDatagram *datagram = line->first;
    line->first = datagram->next;
    line->bytes -= sizeof *datagram + datagram->size;
    queue->bytes -= sizeof *datagram + datagram->size;
    if (--line->count == 0)
        queue->busy &= ~((uint64_t)1 << (line - queue->lines));
    return datagram;
}

void rl_fair_queue_destroy(RlFairQueue *queue) {
    while (queue && queue->busy)
        free(take_first(queue, &queue->lines[rl_lowest(queue->busy)]));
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

/// The connection's own line, or else the one that has been empty longest. If all are busy, it
/// shares one.
static Line *line_for(RlFairQueue *queue, uint64_t connection) {
    Line *spare = NULL;
    for (Line *line = queue->lines; line < queue->lines + LINES; line++) {
        if (line->connection == connection)
            return line;
        if (line->count == 0 && (!spare || line->turn < spare->turn))
            spare = line;
    }
    if (spare)
        *spare = (Line){.connection = connection};
    return spare ? spare : &queue->lines[connection % LINES];
}

static Line *longest_line(RlFairQueue *queue) {
    Line *longest = queue->lines;
    RL_FOR_EACH (i, queue->busy)
        longest = queue->lines[i].bytes > longest->bytes ? &queue->lines[i] : longest;
    return longest;
}

void rl_fair_queue_push(RlFairQueue *queue, const uint8_t *bytes, uint16_t size, double now,
                        uint64_t *dropped) {
    for (; queue->busy && queue->bytes >= queue->settings.most_bytes; ++*dropped)
        free(take_first(queue, longest_line(queue)));
    RlDatagram *datagram = rl_resize(NULL, 1, sizeof *datagram + size);
    *datagram = (RlDatagram){.arrived_at = now, .size = size};
    memcpy(datagram->bytes, bytes, size);
    Line *line = line_for(queue, queue->settings.reads_ip ? connection_of(bytes, size) : 0);
    *(line->count++ ? &line->last->next : &line->first) = datagram;
    line->last = datagram;
    line->turn = RL_MAX(line->turn, queue->turn);
    line->bytes += sizeof *datagram + size;
    queue->bytes += sizeof *datagram + size;
    queue->busy |= (uint64_t)1 << (line - queue->lines);
}

RlDatagram *rl_fair_queue_pop(RlFairQueue *queue, double now, uint64_t *dropped) {
    if (!queue->busy)
        return NULL;
    Line *line = &queue->lines[rl_lowest(queue->busy)];
    RL_FOR_EACH (i, queue->busy)
        line = queue->lines[i].turn < line->turn ? &queue->lines[i] : line;
    const double most = queue->settings.most_seconds;
    for (; most > 0 && line->count > SHORT_LINE && now - line->first->arrived_at > most; ++*dropped)
        free(take_first(queue, line));
    queue->turn = line->turn;
    line->turn += line->first->size + 1U;
    return take_first(queue, line);
}
