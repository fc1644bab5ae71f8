#include "support/model_network.h"

#include "engine/pipeline.h"
#include "net/inbound.h"
#include "program/output.h"
#include "study/sequencer.h"

enum { STEPS_FOR_EACH_TICK = 3, ROOM_TO_GROW = 256, MOST_STEPS = 200000, WORKERS = 3 };

typedef struct {
    uint8_t *bytes;
    size_t size;
    RlAddress from;
    double due;
} Packet;

typedef struct {
    void *state;
    bool is_busy; ///< it has claimed work or still holds some, and has yet to run
} Worker;

typedef struct {
    ModelNetwork *network;
    RlAddress address;
    RlEndpoint *endpoint;
    RlFramer framer;
    RlDatagramQueue queue;
    Worker workers[WORKERS];
    double paused_until;
    Packet *inbox;
    size_t inbox_count, inbox_bytes;
} Host;

struct ModelNetwork {
    const RlExperiment *experiment;
    Weather weather;
    RlDraws draws;
    RlKey key;
    RlResults results;
    Host hosts[RL_MAX_NODES + 1];
    uint32_t channel;
    uint16_t next_port;
    uint64_t steps, overflows;
    double now;
    ModelRewrite *rewrite;
    void *context;
};

RlExperiment *model_experiment(const char *scheme, unsigned k, unsigned frames) {
    char *text = rl_text_format(
        "{scheme: {type: %s}, code: {family: repeat-accumulate, k: %u, n: %u, dv: 3},"
        " nodes: {s: {role: source}, r: {role: relay}, q: {role: relay}, d: {role: destination}},"
        " links: [{from: s, to: d, model: qsf}, {from: s, to: r, model: qsf},"
        "         {from: r, to: q, model: qsf}, {from: q, to: d, model: qsf}],"
        " decoder: {iterations: 3}, sweep: {ebn0_db: [4, 9]}, stop: {frames: %u, frame_errors: "
        "%u}, channel: {timeout: 600}}",
        scheme, k, 2 * k, frames, frames / 3);
    RlError error = {0};
    RlExperiment *experiment =
        rl_experiment_parse("model", text, strlen(text), (RlWords){0}, &error);
    if (experiment)
        rl_experiment_build(experiment, &error);
    RL_REQUIRE(rl_error_report(&error) == 0);
    free(text);
    return experiment;
}

static bool happens(ModelNetwork *network, double chance) {
    return chance > 0 && rl_draw_uniform(&network->draws) < chance;
}

static void post(Host *sender, Host *receiver, const uint8_t *bytes, size_t size) {
    ModelNetwork *network = sender->network;
    if (receiver->inbox_bytes + size > 2 * (size_t)network->weather.capacity) {
        network->overflows++;
        return;
    }
    uint8_t *copy = memcpy(RL_NEW(uint8_t, size + ROOM_TO_GROW), bytes, size);
    if (network->rewrite)
        size = network->rewrite(network->context, copy, size, size + ROOM_TO_GROW);
    *RL_APPEND(receiver->inbox, receiver->inbox_count) =
        (Packet){copy, size, sender->address,
                 network->now + network->weather.delay * rl_draw_uniform(&network->draws)};
    receiver->inbox_bytes += size;
}

static void send_datagram(Host *sender, const RlAddress *to, const uint8_t *bytes, size_t size) {
    ModelNetwork *network = sender->network;
    RL_REQUIRE(network->weather.mtu == 0 || size + 48 <= network->weather.mtu);
    for (Host *host = network->hosts; host <= network->hosts + network->channel; host++)
        if (rl_address_equal(&host->address, to) && !happens(network, network->weather.loss))
            for (int copies = 1 + happens(network, network->weather.repeats); copies > 0; copies--)
                post(sender, host, bytes, size);
}

static void datagram_queued(Host *host) {
    for (size_t i = 0; i < host->queue.count; i++) {
        const RlBytes datagram = rl_datagram_queue_close(&host->queue, i, &host->framer);
        send_datagram(host, &host->queue.items[i].to, datagram.bytes, datagram.size);
    }
    rl_datagram_queue_clear(&host->queue);
}

static void deliver(Host *host, const RlAddress *from, const uint8_t *bytes, size_t size) {
    rl_framer_clear(&host->framer);
    rl_endpoint_deliver(host->endpoint, from, rl_frame_open(&host->framer, bytes, size),
                        host->network->now);
}

static RlAddress loopback(uint16_t port) {
    return (RlAddress){.v4 = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}}};
}

static void stop_host(Host *host) {
    for (size_t i = 0; i < WORKERS; i++)
        if (host->workers[i].state)
            host->endpoint->work->destroy(host->workers[i].state);
    memset(host->workers, 0, sizeof host->workers);
    rl_framer_release(&host->framer);
    host->endpoint->kind->destroy(host->endpoint);
}

/// A node comes back on a new port, and the channel on its own.
static void start_host(ModelNetwork *network, uint32_t index) {
    Host *host = &network->hosts[index];
    const bool is_channel = index == network->channel;
    host->network = network;
    host->address = loopback(is_channel ? 1 : network->next_port++);
    host->framer = rl_framer_create(&network->key, 1);
    const RlEndpointSettings settings = {
        .experiment = network->experiment,
        .port = {&host->queue, network->weather.capacity, network->weather.mtu, host->address, {0}},
        .node = index,
        .channel = loopback(1),
        .results = &network->results};
    host->endpoint = (is_channel ? rl_channel_create : rl_node_create)(&settings, network->now);
}

ModelNetwork *model_network_create(const RlExperiment *experiment, Weather weather, uint64_t seed) {
    ModelNetwork *network = RL_NEW(ModelNetwork, 1);
    *network = (ModelNetwork){.experiment = experiment,
                              .weather = weather,
                              .draws = rl_draws_for(seed, "weather"),
                              .key = {.is_set = weather.keyed, .bytes = {1, 2, 3}},
                              .results = rl_results_create(experiment),
                              .channel = experiment->plan.network.node_count,
                              .next_port = 10,
                              .now = 100};
    for (uint32_t index = network->channel + 1; index-- > 0;)
        start_host(network, index);
    return network;
}

void model_network_destroy(ModelNetwork *network) {
    for (Host *host = network->hosts; host <= network->hosts + network->channel; host++) {
        stop_host(host);
        for (size_t i = 0; i < host->inbox_count; i++)
            free(host->inbox[i].bytes);
        free(host->inbox);
        rl_datagram_queue_release(&host->queue);
    }
    rl_results_release(&network->results);
    free(network);
}

void model_network_rewrite(ModelNetwork *network, ModelRewrite *rewrite, void *context) {
    network->rewrite = rewrite;
    network->context = context;
}

void model_network_inject(ModelNetwork *network, const uint8_t *bytes, size_t size) {
    const RlAddress stranger = loopback(2);
    for (uint32_t index = 0; index <= network->channel; index++)
        deliver(&network->hosts[index], &stranger, bytes, size);
}

/// A worker that stalls keeps its claim, while datagrams, ticks and other workers go on.
static void run_worker(ModelNetwork *network, RlEndpoint *endpoint, Worker *worker) {
    const RlWorkKind *work = endpoint->work;
    if (!worker->state && !work->is_waiting(endpoint))
        return;
    if (!worker->state)
        worker->state = work->create(endpoint);
    while (worker->is_busy || work->claim(endpoint, worker->state, network->now)) {
        worker->is_busy = true;
        if (happens(network, network->weather.stalls))
            return;
        work->run(worker->state);
        worker->is_busy = work->settle(endpoint, worker->state, network->now);
    }
}

static void run_host(ModelNetwork *network, Host *host) {
    RlEndpoint *endpoint = host->endpoint;
    size_t kept = 0;
    for (size_t i = 0; i < host->inbox_count; i++) {
        const Packet packet = host->inbox[i];
        if (packet.due > network->now) {
            host->inbox[kept++] = packet;
            continue;
        }
        deliver(host, &packet.from, packet.bytes, packet.size);
        host->inbox_bytes -= packet.size;
        free(packet.bytes);
    }
    host->inbox_count = kept;
    if (network->steps % STEPS_FOR_EACH_TICK == 0 && !endpoint->is_over)
        endpoint->kind->tick(endpoint, network->now);
    for (size_t i = 0; i < WORKERS && !endpoint->is_over; i++) {
        run_worker(network, endpoint, &host->workers[i]);
        endpoint->kind->flush(endpoint, network->now);
    }
    datagram_queued(host);
}

bool model_network_step(ModelNetwork *network) {
    const uint32_t coordinator = network->experiment->plan.network.coordinator;
    network->now += RL_TICK_SECONDS / STEPS_FOR_EACH_TICK;
    network->steps++;
    const uint32_t victim = rl_draw_below(&network->draws, network->channel + 1);
    if (happens(network, network->weather.restarts) && victim != coordinator) {
        stop_host(&network->hosts[victim]);
        start_host(network, victim);
    }
    if (happens(network, network->weather.pauses))
        network->hosts[victim].paused_until = network->now + 1;
    for (uint32_t index = 0; index < network->channel; index++) {
        if (network->hosts[index].paused_until <= network->now)
            run_host(network, &network->hosts[index]);
        if (network->hosts[network->channel].paused_until <= network->now && index % 2 == 1)
            run_host(network, &network->hosts[network->channel]);
    }
    return network->hosts[coordinator].endpoint->is_over;
}

const RlResults *model_network_results(const ModelNetwork *network) {
    return &network->results;
}

const RlEndpoint *model_network_endpoint(const ModelNetwork *network, uint32_t index) {
    return network->hosts[index].endpoint;
}

uint64_t model_network_overflows(const ModelNetwork *network) {
    return network->overflows;
}

RlResults model_run_alone(const RlExperiment *experiment) {
    RlResults results = rl_results_create(experiment);
    RlSequencer sequencer = rl_sequencer_create(&results, 1, 0);
    RlPipeline *pipeline = rl_pipeline_create(&experiment->plan, NULL);
    while (rl_sequencer_room(&sequencer) > 0) {
        RlFrameId frame;
        RlTicket ticket = rl_sequencer_issue(&sequencer, &frame);
        rl_pipeline_start(pipeline, ticket, frame, NULL);
        const RlFinishedFrame *done;
        while (!(done = rl_pipeline_take(pipeline)))
            rl_pipeline_work(pipeline);
        const RlOutcome outcome = rl_score_frame(&experiment->plan, experiment->importance, frame,
                                                 done->record, done->sent);
        rl_sequencer_record(&sequencer, ticket, &outcome, 0);
    }
    rl_pipeline_destroy(pipeline);
    rl_sequencer_release(&sequencer);
    return results;
}

void model_network_finish_and_compare(ModelNetwork *network, const RlResults *expected) {
    for (int steps = 0; !model_network_step(network); steps++)
        assert_true(steps < MOST_STEPS);
    const RlResults *results = model_network_results(network);
    assert_true(rl_results_complete(results));
    for (uint32_t point = 0; point < expected->experiment->study.axis.count; point++) {
        RlTally tally = results->tallies[point];
        tally.seconds = 0;
        assert_memory_equal(&tally, &expected->tallies[point], sizeof tally);
    }
}
