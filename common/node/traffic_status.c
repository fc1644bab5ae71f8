#include "node/traffic_status.h"

#include <string.h>

#include "base/memory.h"
#include "node/tally_message.h"

void rl_traffic_status_send(RlStatusSender *status_sender, RlMember *member,
                            const RlTrafficStatus *status, double now) {
    const bool is_due = now - status_sender->repeated_at >= RL_TICK_SECONDS / 2;
    if (!is_due && (!rl_peer_has_credit(&member->peer) ||
                    memcmp(status, &status_sender->status, sizeof *status) == 0))
        return;
    status_sender->status = *status;
    if (is_due)
        status_sender->repeated_at = now;
    Wire__TrafficCounts counts = rl_traffic_counts_to_wire(&status_sender->status.counts);
    Wire__TrafficStatus wire = WIRE__TRAFFIC_STATUS__INIT;
    wire.flow = (uint32_t)status->flow;
    wire.is_coordinators = status_sender->is_coordinators;
    wire.source = status->source;
    wire.destination = status->destination;
    wire.settled = status->settled;
    wire.aired = status->aired;
    wire.offered = status->offered;
    wire.waited_microseconds = status->waited_microseconds;
    wire.is_closed = status->is_closed != 0;
    wire.counts = &counts;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_traffic = 1;
    message.traffic = &(Wire__TrafficStatus *){&wire};
    // The histogram is large, and on a busy channel it can wait for the next tick.
    if ((!is_due && counts.waiting > 0) ||
        wire__datagram__get_packed_size(&message) > rl_peer_limit(&member->peer))
        counts.n_delays = 0;
    rl_peer_add(&member->peer, &message, wire__datagram__get_packed_size(&message));
}

bool rl_traffic_status_read(RlMember *member, const Wire__TrafficStatus *message,
                            RlTrafficStatus *status) {
    if (message->settled > message->aired || message->aired > message->offered ||
        message->flow >= RL_MIN(member->endpoint.experiment->plan.flow_count, RL_MAX_DIRECTIONS)) {
        rl_endpoint_drop(&member->endpoint, RL_DROP_MALFORMED);
        return false;
    }
    *status = (RlTrafficStatus){.flow = message->flow,
                                .source = message->source,
                                .destination = message->destination,
                                .settled = message->settled,
                                .aired = message->aired,
                                .offered = message->offered,
                                .waited_microseconds = message->waited_microseconds,
                                .is_closed = message->is_closed != 0,
                                .has_delays = message->counts && message->counts->n_delays > 0,
                                .counts = rl_traffic_counts_from_wire(message->counts)};
    return true;
}
