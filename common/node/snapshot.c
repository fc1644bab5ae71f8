#include "node/snapshot.h"

#include <string.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "config/json.h"
#include "node/changes.h"
#include "study/progress.h"

enum {
    PIECE_BYTES = 1024,
    PIECE_FIELDS = 96,
    MOST_CURVE_POINTS = 100, ///< so that a snapshot fits a small socket buffer
    ANSWERS_FOR_EACH_TICK = 4,
    EVENTS_SHOWN = 5,
};

static const double SAMPLE_SECONDS = 0.5;

/// A node's session or, past the last, the channel's own figures in the same form.
static RlSession session_of(const RlSessionTable *table, uint32_t node) {
    if (node < table->count)
        return table->sessions[node];
    RlPort *port = &table->endpoint->port;
    const Wire__Status status = rl_status_of(&port->counters);
    return (RlSession){.peer = {.is_open = true, .address = port->address},
                       .pid = status.pid,
                       .threads = table->endpoint->threads,
                       .cpu_seconds = status.cpu_seconds,
                       .counters = port->counters};
}

RlStatsServer rl_stats_server_create(RlSessionTable *table, const RlMedium *medium) {
    const RlExperiment *experiment = table->endpoint->experiment;
    RlStatsServer server = {.table = table, .medium = medium};
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC) {
        server.recent = rl_recent_create();
        server.conditions = rl_conditions_create(experiment, &table->results.history.live);
        server.sampled = RL_NEW(RlLinkMeter, experiment->plan.network.link_count);
        server.latest = RL_NEW(RlLinkMeter, experiment->plan.network.link_count);
    }
    return server;
}

void rl_stats_server_release(RlStatsServer *server) {
    free(server->recent);
    rl_conditions_destroy(server->conditions);
    free(server->sampled);
    free(server->latest);
}

/// The symbols stay those of the whole run.
static void sample_meter(RlStatsServer *server, size_t link) {
    const RlLinkMeter *now = rl_medium_meter(server->medium, link);
    const RlLinkMeter *last = &server->sampled[link];
    server->latest[link] =
        (RlLinkMeter){now->symbols, now->signal_energy - last->signal_energy,
                      now->noise_energy - last->noise_energy, now->bits - last->bits,
                      now->erased_bits - last->erased_bits};
    server->sampled[link] = *now;
}

void rl_stats_server_tick(RlStatsServer *server, double now) {
    const double span = now - server->sampled_at;
    const RlSessionTable *table = server->table;
    server->answers = 0;
    if (server->recent && table->origin != 0)
        rl_recent_note(server->recent, &table->results, rl_run_seconds(table, now), table->lag);
    if (span < SAMPLE_SECONDS)
        return;
    server->sampled_at = now;
    for (size_t i = 0; server->recent && i < table->endpoint->experiment->plan.network.link_count;
         i++)
        sample_meter(server, i);
    for (uint32_t node = 0; node <= server->table->count; node++) {
        const RlSession session = session_of(server->table, node);
        const RlPace last = server->paces[node];
        RlPace pace = {session.pid, (double)session.counters.frames, session.cpu_seconds, 0, 0};
        if (pace.pid == last.pid) {
            pace.frames_per_second = RL_MAX(0, pace.frames - last.frames) / span;
            pace.cores = RL_MAX(0, pace.cpu_seconds - last.cpu_seconds) / span;
        }
        server->paces[node] = pace;
    }
}

static json_t *count_json(uint64_t count) {
    return json_integer((json_int_t)(count & INT64_MAX));
}

static json_t *node_json(const RlStatsServer *server, uint32_t index, double now) {
    const RlSessionTable *table = server->table;
    const RlNode *node =
        index < table->count ? &table->endpoint->experiment->plan.network.nodes[index] : NULL;
    const RlSession session = session_of(table, index);
    const RlPace *pace = &server->paces[index];
    const bool is_up = !node || rl_session_is_up(&session, now);
    json_t *dropped = json_object();
    for (size_t reason = 0; reason < RL_DROP_REASONS; reason++)
        json_object_set_new(dropped, rl_drop_names[reason],
                            count_json(session.counters.dropped[reason]));
    json_t *json =
        json_pack("{ss ss sb so ss?}", "name", node ? node->name : "channel", "role",
                  node ? rl_role_names[node->role] : "channel", "up", is_up, "pid",
                  session.peer.is_open ? json_integer(session.pid) : json_null(), "address",
                  session.peer.is_open ? rl_address_text(&session.peer.address).text : NULL);
    if (server->conditions && node)
        json_object_set_new(
            json, "down",
            json_boolean(rl_set_has(rl_conditions_nodes_down(server->conditions), index)));
    json_object_set_new(json, "frames", count_json(session.counters.frames));
    json_object_set_new(json, "datagrams_in", count_json(session.counters.datagrams_in));
    json_object_set_new(json, "datagrams_out", count_json(session.counters.datagrams_out));
    json_object_set_new(json, "dropped", dropped);
    json_object_set_new(json, "threads", json_integer(RL_MAX(session.threads, 1)));
    json_object_set_new(json, "cpu_seconds", json_real(session.cpu_seconds));
    json_object_set_new(json, "frames_per_second", json_real(pace->frames_per_second));
    json_object_set_new(json, "load", json_real(pace->cores / RL_MAX(session.threads, 1)));
    return json;
}

/// A measurement is null until there is something to measure.
static json_t *link_json(const RlStatsServer *server, size_t index, uint32_t point) {
    const RlExperiment *experiment = server->table->endpoint->experiment;
    const RlLinkSettings *link = &experiment->plan.network.links[index];
    const RlLinkMeter *whole = rl_medium_meter(server->medium, index);
    const RlLinkMeter *meter = server->latest ? &server->latest[index] : whole;
    const RlNode *nodes = experiment->plan.network.nodes;
    json_t *json =
        json_pack("{ss ss ss so}", "from", nodes[link->from].name, "to", nodes[link->to].name,
                  "model", link->model->name, "symbols", count_json(whole->symbols));
    if (server->conditions)
        json_object_set_new(json, "down",
                            json_boolean(rl_conditions_link_is_down(server->conditions, link)));
    const double set = server->conditions
                           ? rl_conditions_level(server->conditions, link)
                           : rl_link_value(link, rl_experiment_esn0_db(experiment, point));
    if (link->model->level == RL_LEVEL_PROBABILITY) {
        char *set_key = rl_text_format("set_%s", link->model->level_key);
        json_object_set_new(json, link->model->level_key,
                            meter->bits
                                ? json_real((double)meter->erased_bits / (double)meter->bits)
                                : json_null());
        json_object_set_new(json, set_key, json_real(set));
        free(set_key);
    } else if (rl_model_is_noisy(link->model)) {
        const double ratio =
            meter->noise_energy > 0 ? meter->signal_energy / meter->noise_energy : 0;
        json_object_set_new(json, "esn0_db",
                            ratio > 0 && isfinite(ratio) ? json_real(rl_to_db(ratio))
                                                         : json_null());
        json_object_set_new(json, "set_esn0_db", json_real(set));
    }
    return json;
}

static bool is_finished(const RlResults *results, uint32_t point) {
    return point != results->point && results->tallies[point].frames > 0;
}

/// The finished points, or an even choice of them, with no more of each than a curve needs.
static json_t *curve_json(const RlResults *results) {
    const RlExperiment *experiment = results->experiment;
    const char *const kept[] = {"frames",   "frame_errors", "fer",
                                "fer_ci95", "ber",          rl_axis_key(&experiment->study.axis)};
    json_t *curve = json_array();
    uint32_t finished = 0;
    for (uint32_t point = 0; point < experiment->study.axis.count; point++)
        finished += is_finished(results, point);
    const uint32_t stride = RL_MAX(1, (finished + MOST_CURVE_POINTS - 1) / MOST_CURVE_POINTS);
    for (uint32_t point = 0; point < experiment->study.axis.count; point++) {
        if (!is_finished(results, point) || --finished % stride != 0)
            continue;
        json_t *whole = rl_point_json(experiment, point, &results->tallies[point]);
        json_t *brief = json_object();
        for (size_t i = 0; i < RL_COUNT(kept) && kept[i]; i++)
            json_object_set(brief, kept[i], json_object_get(whole, kept[i]));
        json_array_append_new(curve, brief);
        json_decref(whole);
    }
    return curve;
}

static void put_traffic(json_t *snapshot, const RlStatsServer *server, double window,
                        double seconds) {
    const RlResults *results = &server->table->results;
    json_t *traffic = rl_results_traffic_json(results);
    json_object_set_new(
        traffic, "recent",
        rl_recent_json(server->recent, results, seconds, window > 0 ? window : RL_DEFAULT_WINDOW));
    json_object_set_new(traffic, "history", rl_recent_strip_json(server->recent));
    json_object_set_new(traffic, "flowing", json_boolean(server->table->is_flowing));
    json_object_set_new(snapshot, "traffic", traffic);
    json_object_set_new(snapshot, "events",
                        rl_events_json(&results->experiment->study.events, &results->history.live,
                                       seconds, EVENTS_SHOWN));
    json_object_set_new(snapshot, "live_events", count_json(results->history.live.count));
}

static json_t *snapshot_json(const RlStatsServer *server, double window, double now) {
    const RlSessionTable *table = server->table;
    const RlResults *results = &table->results;
    const RlExperiment *experiment = results->experiment;
    const uint32_t point = RL_MIN(results->point, experiment->study.axis.count - 1);
    const RlTally *tally = &results->tallies[point];
    if (server->conditions)
        rl_conditions_seek(server->conditions, rl_run_seconds(table, now));
    json_t *links = json_array();
    for (size_t i = 0; i < experiment->plan.network.link_count; i++)
        json_array_append_new(links, link_json(server, i, point));
    json_t *nodes = json_array();
    for (uint32_t node = 0; node <= table->count; node++)
        json_array_append_new(nodes, node_json(server, node, now));
    json_t *current = rl_point_json(experiment, point, tally);
    json_t *left =
        tally->frames && !server->recent ? json_real(rl_seconds_left(tally, &results->stop)) : NULL;
    json_t *snapshot =
        json_pack("{ss ss ss? sb sb sI sI so? so so so so}", "name", experiment->name, "scheme",
                  experiment->scheme.type->name, "swept", rl_axis_key(&experiment->study.axis),
                  "complete", rl_results_complete(results), "searching",
                  experiment->study.axis.target.rate > 0, "point_index", (json_int_t)point,
                  "point_count", (json_int_t)experiment->study.axis.count, "seconds_left", left,
                  "point", current, "curve", curve_json(results), "links", links, "nodes", nodes);
    if (server->recent)
        put_traffic(snapshot, server, window, rl_run_seconds(table, now));
    return snapshot;
}

static void send_answer(const RlStatsServer *server, const RlAddress *to, const Wire__Query *query,
                        double now) {
    RlPort *port = &server->table->endpoint->port;
    json_t *json = query->change ? rl_changes_make(server->table, server->medium, query, now)
                                 : snapshot_json(server, query->window, now);
    if (!json)
        return;
    char *text = rl_json_text(json, false);
    const size_t most =
        RL_MIN(PIECE_BYTES, rl_address_datagram_limit(to, port->mtu) - PIECE_FIELDS);
    Wire__Snapshot piece = WIRE__SNAPSHOT__INIT;
    piece.nonce = query->nonce;
    piece.size = (uint32_t)strlen(text);
    Wire__Datagram message = WIRE__DATAGRAM__INIT;
    message.snapshot = &piece;
    for (; piece.offset < piece.size; piece.offset += (uint32_t)piece.text.len) {
        piece.text = (ProtobufCBinaryData){RL_MIN(most, piece.size - piece.offset),
                                           (uint8_t *)text + piece.offset};
        rl_port_send(port, to, &message);
    }
    free(text);
    json_decref(json);
}

void rl_stats_server_answer(RlStatsServer *server, const RlAddress *from,
                            const Wire__Datagram *query, double now) {
    RlEndpoint *endpoint = server->table->endpoint;
    Wire__Snapshot empty = WIRE__SNAPSHOT__INIT;
    empty.nonce = query->query->nonce;
    Wire__Datagram pass = WIRE__DATAGRAM__INIT;
    pass.from = rl_random_key(server->table->secret, rl_address_text(from).text) | 1;
    pass.snapshot = &empty;
    if (query->to == 0)
        rl_port_send(&endpoint->port, from, &pass);
    else if (query->to != pass.from)
        rl_endpoint_drop(endpoint, RL_DROP_OTHER_ADDRESS);
    else if (server->answers++ < ANSWERS_FOR_EACH_TICK)
        send_answer(server, from, query->query, now);
    else
        rl_endpoint_drop(endpoint, RL_DROP_REFUSED);
}
