#include "net/port.h"

#include <time.h>
#include <unistd.h>

#include "base/error.h"

enum { LARGEST_SMALL_MESSAGE = 2048 };

void rl_port_send_packed(RlPort *port, const RlAddress *to, size_t body_size, bool is_ordered) {
    port->counters.datagrams_out++;
    rl_datagram_queue_push(port->queue, to, body_size, is_ordered);
}

void rl_port_send(RlPort *port, const RlAddress *to, const Wire__Datagram *message) {
    RL_REQUIRE(wire__datagram__get_packed_size(message) <= LARGEST_SMALL_MESSAGE);
    rl_port_send_packed(port, to,
                        wire__datagram__pack(message, rl_datagram_queue_room(port->queue)), true);
}

Wire__Status rl_status_of(RlCounters *counters) {
    Wire__Status status = WIRE__STATUS__INIT;
    status.pid = (uint32_t)getpid();
    status.cpu_seconds = (double)clock() / CLOCKS_PER_SEC;
    status.frames = counters->frames;
    status.datagrams_in = counters->datagrams_in;
    status.datagrams_out = counters->datagrams_out;
    status.n_dropped = RL_DROP_REASONS;
    status.dropped = counters->dropped;
    return status;
}
