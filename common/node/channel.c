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
    if (node < 0)
        return;
    RlBatchReader reader = {.datagram = datagram};
    for (RlFragment fragment; rl_batch_read(&reader, &fragment);)
        rl_medium_take_fragment(channel->medium, (uint32_t)node, &fragment, now);
    if (reader.is_malformed)
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
    for (size_t i = 0; i < datagram->n_requests; i++)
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
    free(channel);
}

/// The medium gives it a batch, and may keep that.
typedef struct {
    RlPayloadBatch *batch;
} Worker;

static void *create_worker(const RlEndpoint *endpoint) {
    (void)endpoint;
    return RL_NEW(Worker, 1);
}

static void run_worker(void *worker) {
    rl_payload_batch_make(((Worker *)worker)->batch);
}

static void destroy_worker(void *worker) {
    rl_payload_batch_destroy(((Worker *)worker)->batch);
    free(worker);
}

static bool is_waiting(const RlEndpoint *endpoint) {
    return rl_medium_has_work(((const Channel *)endpoint)->medium);
}

static bool claim(RlEndpoint *endpoint, void *worker, double now) {
    (void)now;
    return rl_medium_claim(((Channel *)endpoint)->medium, &((Worker *)worker)->batch);
}

static bool settle(RlEndpoint *endpoint, void *worker, double now) {
    (void)now;
    rl_medium_settle(((Channel *)endpoint)->medium, &((Worker *)worker)->batch);
    return false;
}

RlEndpoint *rl_channel_create(const RlEndpointSettings *settings, double now) {
    (void)now;
    static const RlEndpointKind KIND = {receive, tick, flush, destroy};
    static const RlWorkKind WORK = {create_worker, run_worker, destroy_worker,
                                    is_waiting,    claim,      settle};
    Channel *channel = RL_NEW(Channel, 1);
    channel->endpoint = (RlEndpoint){.kind = &KIND,
                                     .work = &WORK,
                                     .experiment = settings->experiment,
                                     .name = settings->logs ? "channel" : NULL,
                                     .port = settings->port};
    rl_session_table_start(&channel->table, &channel->endpoint);
    channel->medium = rl_medium_create(&channel->table);
    channel->server = rl_stats_server_create(&channel->table, channel->medium);
    if (settings->results)
        rl_results_copy(&channel->table.results, settings->results);
    return &channel->endpoint;
}
