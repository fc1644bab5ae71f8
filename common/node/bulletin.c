#include "node/bulletin.h"

#include <string.h>

enum { COUNT_WORDS = sizeof(RlTrafficCounts) / sizeof(uint64_t) };

void rl_bulletin_update(RlBulletin *bulletin, RlMember *member, const RlTrafficStatus *flow,
                        double now) {
    const bool is_news = memcmp(flow, &bulletin->flow, sizeof *flow) != 0;
    if (now - bulletin->sent_at < RL_TICK_SECONDS / 2 &&
        !(is_news && rl_peer_has_credit(&member->peer)))
        return;
    *bulletin = (RlBulletin){*flow, now};
    uint64_t words[COUNT_WORDS];
    memcpy(words, &flow->counts, sizeof words);
    Wire__Flow wire = WIRE__FLOW__INIT;
    wire.source = flow->source;
    wire.destination = flow->destination;
    wire.settled = flow->settled;
    wire.offered = flow->offered;
    wire.n_counts = COUNT_WORDS;
    wire.counts = words;
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.n_flows = 1;
    message.flows = &(Wire__Flow *){&wire};
    rl_peer_add(&member->peer, &message, wire__datagram__get_packed_size(&message));
}

bool rl_bulletin_read(RlMember *member, const Wire__Flow *message, RlTrafficStatus *flow) {
    if (message->n_counts != COUNT_WORDS || message->settled > message->offered) {
        rl_endpoint_drop(&member->endpoint, RL_DROP_MALFORMED);
        return false;
    }
    *flow = (RlTrafficStatus){.source = message->source,
                              .destination = message->destination,
                              .settled = message->settled,
                              .offered = message->offered};
    memcpy(&flow->counts, message->counts, sizeof flow->counts);
    return true;
}
