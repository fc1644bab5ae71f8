/// The channel: the hub of the star, through which every datagram of a run goes.
#include "base/memory.h"
#include "node/snapshot.h"

typedef struct {
    RlEndpoint endpoint;
    RlSessionTable table;
    RlMedium *medium;
    RlStatsServer server;
} Channel;

static void receive(RlEndpoint *endpoint, const RlAddress *from, const Wire__Datagram *datagram,
                    double now) {
    Channel *channel = (Channel *)endpoint;
    if (datagram->greeting) {
        rl_session_table_greet(&channel->table, from, datagram, now);
        return;
    }
    if (datagram->query) {
        rl_stats_server_answer(&channel->server, from, datagram, now);
        return;
    }
    const int node = rl_session_table_admit(&channel->table, from, datagram, now);
    for (size_t i = 0; node >= 0 && i < datagram->n_fragments; i++)
        rl_medium_take_fragment(channel->medium, (uint32_t)node, datagram->fragments[i], now);
    for (size_t i = 0; node >= 0 && i < datagram->n_requests; i++)
        rl_medium_take_request(channel->medium, (uint32_t)node, datagram->requests[i], now);
}

static void tick(RlEndpoint *endpoint, double now) {
    Channel *channel = (Channel *)endpoint;
    rl_stats_server_tick(&channel->server, now);
    rl_session_table_tick(&channel->table, now);
    rl_medium_tick(channel->medium, now);
}

static void flush(RlEndpoint *endpoint, double now) {
    (void)now;
    rl_medium_flush(((Channel *)endpoint)->medium);
}

static void destroy(RlEndpoint *endpoint) {
    Channel *channel = (Channel *)endpoint;
    rl_stats_server_release(&channel->server);
    rl_medium_destroy(channel->medium);
    rl_session_table_release(&channel->table);
    rl_port_release(&endpoint->port);
    free(channel);
}

RlEndpoint *rl_channel_create(const RlEndpointSettings *settings, double now) {
    (void)now;
    static const RlEndpointKind KIND = {receive, tick, flush, destroy};
    Channel *channel = RL_NEW(Channel, 1);
    channel->endpoint = (RlEndpoint){.kind = &KIND,
                                     .experiment = settings->experiment,
                                     .name = settings->logs ? "channel" : NULL,
                                     .port = rl_port_create(settings->transport)};
    rl_session_table_start(&channel->table, &channel->endpoint);
    channel->medium = rl_medium_create(&channel->table);
    channel->server = rl_stats_server_create(&channel->table, channel->medium);
    if (settings->results)
        rl_results_copy(&channel->table.results, settings->results);
    return &channel->endpoint;
}
