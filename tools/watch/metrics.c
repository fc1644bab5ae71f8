#include "watch/metrics.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "config/json.h"
#include "traffic/delays.h"

/// A metric whose name ends in _total is a counter.
typedef struct {
    const char *name;
    const char *part;  ///< of the snapshot: or of its `traffic`: an object or a list of them; NULL
                       ///< for its top
    const char *field; ///< a number, a flag, an interval, or a map from reason to count
    const char *help;
} Metric;

static const Metric METRICS[] = {
    {"complete", NULL, "complete", "Whether every point is finished."},
    {"points", NULL, "point_count", "Points in the sweep."},
    {"point_index", NULL, "point_index", "The current point, from 0."},
    {"point_left_seconds", NULL, "seconds_left", "The time that the current point may still take."},
    {"point_ebn0_decibels", "point", "ebn0_db", "Eb/N0 at the current point."},
    {"point_esn0_decibels", "point", "esn0_db", "Es/N0 at the current point."},
    {"point_erasure_ratio", "point", "erasure", "The swept erasure rate at the current point."},
    {"point_crossover_ratio", "point", "crossover",
     "The swept crossover probability at the current point."},
    {"point_frames", "point", "frames", "Frames counted at the current point."},
    {"point_frame_errors", "point", "frame_errors", "Frame errors at the current point."},
    {"point_frame_error_ratio", "point", "fer", "The frame error rate at the current point."},
    {"point_frame_error_bound_ratio", "point", "fer_ci95", "The ends of its 95% interval."},
    {"point_bit_error_ratio", "point", "ber", "The bit error rate at the current point."},
    {"flow_frame_error_ratio", "flows", "fer", "A flow's frame error rate at the current point."},
    {"flow_bit_error_ratio", "flows", "ber", "A flow's bit error rate at the current point."},
    {"flow_throughput", "flows", "throughput", "A flow's delivered bits for each symbol."},
    {"curve_frame_error_ratio", "curve", "fer", "The frame error rate at a finished point."},
    {"curve_bit_error_ratio", "curve", "ber", "The bit error rate at a finished point."},
    {"link_symbols", "links", "symbols", "Symbols carried at the current point."},
    {"link_esn0_decibels", "links", "esn0_db", "Es/N0 as measured at the current point."},
    {"link_set_esn0_decibels", "links", "set_esn0_db", "Es/N0 as set."},
    {"link_erasure_ratio", "links", "erasure",
     "The erasure rate as measured at the current point."},
    {"link_set_erasure_ratio", "links", "set_erasure", "The erasure rate as set."},
    {"link_crossover_ratio", "links", "crossover",
     "The share of flipped bits as measured at the current point."},
    {"link_set_crossover_ratio", "links", "set_crossover", "The crossover probability as set."},
    {"link_down", "links", "down", "Whether an event has taken it, or one of its nodes, down."},
    {"node_down", "nodes", "down", "Whether an event has taken the node down."},
    {"node_up", "nodes", "up", "Whether the channel hears the node."},
    {"node_load_ratio", "nodes", "load", "The share of the time that its threads are busy."},
    {"node_cpu_seconds_total", "nodes", "cpu_seconds", "Processor time."},
    {"node_frames_total", "nodes", "frames", "Frames handled."},
    {"node_datagrams_in_total", "nodes", "datagrams_in", "Datagrams received."},
    {"node_datagrams_out_total", "nodes", "datagrams_out", "Datagrams sent."},
    {"node_dropped_total", "nodes", "dropped", "Datagrams, or parts of them, that were dropped."},
    {"traffic_in_bytes_total", "traffic", "bytes_in", "Data that the source took."},
    {"traffic_out_bytes_total", "traffic", "bytes_out", "Data that the destination delivered."},
    {"traffic_retries_total", "traffic", "retries", "Frames that were sent again."},
    {"traffic_lost_total", "traffic", "lost", "Data that was given up."},
    {"traffic_goodput", "traffic", "goodput", "The mean rate of delivery, in bit/s."},
    {"traffic_waiting", "traffic", "waiting", "Datagrams that wait at the source."},
    {"traffic_delay_seconds", "traffic", "mean_delay_seconds", "A datagram's mean delay."},
    {"traffic_in_datagrams_total", "traffic", "datagrams_in", "Datagrams that were taken in."},
    {"traffic_out_datagrams_total", "traffic", "datagrams_out", "Datagrams that were delivered."},
    {"traffic_overflow_total", "traffic", "overflow", "The lost datagrams that a queue dropped."},
    {"traffic_lost_late_total", "traffic", "lost_late",
     "Those that it dropped while the daemons were late."},
    {"traffic_late_seconds", "traffic", "late_seconds",
     "The most that the daemons fell behind the air's clock."},
    {"traffic_lag_seconds", "recent", "late_seconds", "The same, within the last seconds."},
    {"live_events_total", NULL, "live_events", "The changes that were made with relaylab set."},
};

typedef struct {
    FILE *out;
    const RlTarget *target;
    const Metric *metric;
    bool is_declared;
} Writer;

static void write_label(FILE *out, const char *before, const char *name, const char *value) {
    if (!value)
        return;
    fprintf(out, "%s%s=\"", before, name);
    for (; *value; value++) {
        if (strchr("\\\"\n", *value))
            fputc('\\', out);
        fputc(*value == '\n' ? 'n' : *value, out);
    }
    fputc('"', out);
}

static const char *text_of(const json_t *object, const char *key) {
    return key ? json_string_value(json_object_get(object, key)) : NULL;
}

static void declare(Writer *writer, const char *type) {
    const Metric *metric = writer->metric;
    if (!writer->is_declared)
        fprintf(writer->out, "# HELP relaylab_%s %s\n# TYPE relaylab_%s %s\n", metric->name,
                metric->help, metric->name, type);
    writer->is_declared = true;
}

/// A sample's name, and the labels of its run.
static void open_sample(const Writer *writer, const char *suffix) {
    const RlTarget *target = writer->target;
    fprintf(writer->out, "relaylab_%s%s", writer->metric->name, suffix);
    write_label(writer->out, "{", "run", target->name);
    if (target->shares_name)
        write_label(writer->out, ",", "channel", rl_address_text(&target->channel).text);
}

static void close_sample(const Writer *writer, double value) {
    fprintf(writer->out, "} %s\n", rl_number_text(value).text);
}

/// `item` is NULL unless it is one of a list.
static void write_sample(Writer *writer, const json_t *item, const char *label, const char *text,
                         const json_t *value) {
    const Metric *metric = writer->metric;
    FILE *out = writer->out;
    if (!json_is_number(value) && !json_is_boolean(value))
        return;
    declare(writer, strstr(metric->name, "_total") ? "counter" : "gauge");
    const char *swept = text_of(writer->target->snapshot, "swept");
    const json_t *at = swept && strcmp(metric->part ? metric->part : "", "curve") == 0
                           ? json_object_get(item, swept)
                           : NULL;
    open_sample(writer, "");
    write_label(out, ",", "node", text_of(item, "name"));
    write_label(out, ",", "role", text_of(item, "role"));
    write_label(out, ",", "from", text_of(item, "from"));
    write_label(out, ",", "to", text_of(item, "to"));
    write_label(out, ",", "at", at ? rl_number_text(json_number_value(at)).text : NULL);
    write_label(out, ",", label, text);
    close_sample(writer, json_number_value(value) + json_is_true(value));
}

static void write_field(Writer *writer, const json_t *item, json_t *field) {
    const char *reason;
    const json_t *count;
    write_sample(writer, item, NULL, NULL, field);
    write_sample(writer, item, "bound", "low", json_array_get(field, 0));
    write_sample(writer, item, "bound", "high", json_array_get(field, 1));
    json_object_foreach(field, reason, count) {
        write_sample(writer, item, "reason", reason, count);
    }
}

static void write_from_snapshot(Writer *writer) {
    const Metric *metric = writer->metric;
    const json_t *snapshot = writer->target->snapshot;
    const json_t *part = metric->part ? json_object_get(snapshot, metric->part) : snapshot;
    part = part ? part
                : json_object_get(json_object_get(snapshot, "traffic"),
                                  metric->part ? metric->part : "");
    write_field(writer, NULL, json_object_get(part, metric->field));
    for (size_t i = 0; i < json_array_size(part); i++) {
        const json_t *item = json_array_get(part, i);
        write_field(writer, item, json_object_get(item, metric->field));
    }
}

static void write_from_flows(Writer *writer) {
    const json_t *point = json_object_get(writer->target->snapshot, "point");
    const char *name;
    const json_t *flow;
    json_object_foreach(json_object_get(point, "flows"), name, flow) {
        write_sample(writer, NULL, "flow", name, json_object_get(flow, writer->metric->field));
    }
}

/// A bucket for each doubling of the delay.
static void write_delays(Writer *writer) {
    const json_t *traffic = json_object_get(writer->target->snapshot, "traffic");
    const json_t *histogram = json_object_get(traffic, "delay_histogram");
    if (!histogram)
        return;
    const RlDelays delays = rl_delays_from_json(histogram);
    double count = 0;
    declare(writer, "histogram");
    for (size_t i = 0; i < RL_DELAY_BUCKETS; i++) {
        count += (double)delays.counts[i];
        if (i % RL_BUCKETS_PER_OCTAVE != 0)
            continue;
        open_sample(writer, "_bucket");
        write_label(writer->out, ",", "le",
                    i + 1 < RL_DELAY_BUCKETS ? rl_number_text(rl_delay_bound(i)).text : "+Inf");
        close_sample(writer, count);
    }
    open_sample(writer, "_sum");
    close_sample(writer, count * rl_number_in(traffic, "mean_delay_seconds"));
    open_sample(writer, "_count");
    close_sample(writer, count);
}

static void write_whether_up(Writer *writer) {
    write_sample(writer, NULL, NULL, NULL, json_boolean(writer->target->snapshot));
}

/// The format wants all the samples of one metric together.
static void write_metric(FILE *out, const RlTargets *targets, const Metric *metric,
                         void (*write)(Writer *writer)) {
    Writer writer = {.out = out, .metric = metric};
    for (size_t i = 0; i < targets->count; i++) {
        writer.target = &targets->items[i];
        write(&writer);
    }
}

char *rl_metrics_text(const RlTargets *targets) {
    static const Metric RUN_UP = {"run_up", .help = "Whether this run's channel answers."};
    static const Metric DELAYS = {
        "datagram_delay_seconds",
        .help = "From a datagram's arrival until it is delivered or given up."};
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    RL_REQUIRE(out);
    bool any_answers = false;
    for (size_t i = 0; i < targets->count; i++)
        any_answers |= targets->items[i].snapshot != NULL;
    write_metric(out, targets, &RUN_UP, write_whether_up);
    fprintf(out,
            "# HELP relaylab_up Whether a run answers.\n# TYPE relaylab_up gauge\nrelaylab_up %d\n",
            any_answers);
    for (const Metric *metric = METRICS; metric < METRICS + RL_COUNT(METRICS); metric++)
        write_metric(out, targets, metric,
                     metric->part && strcmp(metric->part, "flows") == 0 ? write_from_flows
                                                                        : write_from_snapshot);
    write_metric(out, targets, &DELAYS, write_delays);
    fclose(out);
    return text;
}
