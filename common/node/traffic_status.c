#include "node/traffic_status.h"

#include <string.h>

#include "node/tally_message.h"

void rl_traffic_status_send(RlStatusSender *status_sender, RlMember *member,
                            const RlTrafficStatus *status, double now) {
    const bool is_news = memcmp(status, &status_sender->status, sizeof *status) != 0;
    if (now - status_sender->sent_at < RL_TICK_SECONDS / 2 &&
        !(is_news && rl_peer_has_credit(&member->peer)))
        return;
    *status_sender = (RlStatusSender){*status, now};
    Wire__TrafficCounts counts = rl_traffic_counts_to_wire(&status->counts);
    Wire__TrafficStatus wire = WIRE__TRAFFIC_STATUS__INIT;
    wire.source = status->source;
    wire.destination = status->destination;
    wire.settled = status->settled;
    wire.offered = status->offered;
    wire.counts = &counts;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_traffic = 1;
    message.traffic = &(Wire__TrafficStatus *){&wire};
    rl_peer_add(&member->peer, &message, wire__datagram__get_packed_size(&message));
}

bool rl_traffic_status_read(RlMember *member, const Wire__TrafficStatus *message,
                            RlTrafficStatus *status) {
    if (message->settled > message->offered) {
        rl_endpoint_drop(&member->endpoint, RL_DROP_MALFORMED);
        return false;
    }
    *status = (RlTrafficStatus){.source = message->source,
                                .destination = message->destination,
                                .settled = message->settled,
                                .offered = message->offered,
                                .counts = rl_traffic_counts_from_wire(message->counts)};
    return true;
}
