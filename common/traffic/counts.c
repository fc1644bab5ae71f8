#include "traffic/counts.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"

enum { FILES = 1 << RL_FILE_TRAFFIC, TUN = 1 << RL_TUN_TRAFFIC };
enum { DATAGRAMS = 1 << RL_UDP_TRAFFIC | TUN };

static const struct {
    const char *name;
    size_t offset;
    unsigned kinds;
} FIELDS[] = {
    {"bytes_in", offsetof(RlTrafficCounts, sent.bytes_in), FILES | DATAGRAMS},
    {"bytes_out", offsetof(RlTrafficCounts, received.bytes_out), FILES | DATAGRAMS},
    {"retries", offsetof(RlTrafficCounts, received.retries), FILES | DATAGRAMS},
    {"lost", offsetof(RlTrafficCounts, sent.lost), FILES | DATAGRAMS},
    {"files_out", offsetof(RlTrafficCounts, received.files_out), FILES},
    {"datagrams_in", offsetof(RlTrafficCounts, sent.datagrams_in), DATAGRAMS},
    {"datagrams_out", offsetof(RlTrafficCounts, received.datagrams_out), DATAGRAMS},
    {"overflow", offsetof(RlTrafficCounts, sent.overflow), DATAGRAMS},
    {"waiting", offsetof(RlTrafficCounts, sent.waiting), DATAGRAMS},
    {"idle_frames", offsetof(RlTrafficCounts, received.idle_frames), TUN},
};

static uint64_t field_of(const RlTrafficCounts *counts, size_t field) {
    uint64_t count;
    memcpy(&count, (const char *)counts + FIELDS[field].offset, sizeof count);
    return count;
}

static void set_field(RlTrafficCounts *counts, size_t field, uint64_t count) {
    memcpy((char *)counts + FIELDS[field].offset, &count, sizeof count);
}

void rl_traffic_write_off(RlTrafficCounts *counts) {
    RlSentCounts *sent = &counts->sent;
    sent->waiting = 0;
    sent->lost = sent->datagrams_in - RL_MIN(counts->received.datagrams_out, sent->datagrams_in);
}

static uint64_t microseconds_of(double seconds) {
    return (uint64_t)RL_MIN(fabs(seconds) * 1e6 + 0.5, 1e18);
}

RlTrafficCounts rl_traffic_total(const RlTrafficCounts directions[RL_MAX_DIRECTIONS]) {
    RlTrafficCounts total = directions[0];
    const RlSentCounts *back = &directions[1].sent;
    for (size_t i = 0; i < RL_COUNT(FIELDS); i++)
        set_field(&total, i, field_of(&total, i) + field_of(&directions[1], i));
    rl_delays_merge(&total.sent.delays, &back->delays);
    const double share = (double)rl_delays_count(&back->delays) /
                         fmax(1, (double)rl_delays_count(&total.sent.delays));
    total.sent.mean_delay_microseconds =
        microseconds_of(((1 - share) * (double)total.sent.mean_delay_microseconds +
                         share * (double)back->mean_delay_microseconds) /
                        1e6);
    return total;
}

/// In bits a second.
static double goodput(const RlTrafficCounts *counts, double seconds) {
    return seconds > 0 ? 8 * (double)counts->received.bytes_out / seconds : 0;
}

static json_t *counts_json(RlTrafficKind kind, const RlTrafficCounts *counts, double seconds) {
    const RlSentCounts *sent = &counts->sent;
    json_t *json = json_object();
    for (size_t i = 0; i < RL_COUNT(FIELDS); i++)
        if (rl_set_has(FIELDS[i].kinds, kind))
            json_object_set_new(json, FIELDS[i].name,
                                json_integer((json_int_t)field_of(counts, i)));
    json_object_set_new(json, "goodput", json_real(goodput(counts, seconds)));
    if (rl_carries_datagrams(kind))
        json_object_update_new(
            json, json_pack("{sf sf sf so}", "mean_delay_seconds",
                            (double)sent->mean_delay_microseconds / 1e6, "delay_p50_seconds",
                            rl_delays_quantile(&sent->delays, 0.5), "delay_p99_seconds",
                            rl_delays_quantile(&sent->delays, 0.99), "delay_histogram",
                            rl_delays_json(&sent->delays)));
    return json;
}

json_t *rl_traffic_json(RlTrafficKind kind, const RlPlan *plan,
                        const RlTrafficCounts directions[RL_MAX_DIRECTIONS], double seconds) {
    const RlTrafficCounts total = rl_traffic_total(directions);
    json_t *json = counts_json(kind, &total, seconds);
    if (kind != RL_TUN_TRAFFIC)
        return json;
    json_t *flows = json_object();
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        json_object_set_new(flows, plan->flows[flow].name,
                            counts_json(kind, &directions[flow], seconds));
    json_object_del(json, "idle_frames");
    json_object_set_new(json, "flows", flows);
    return json;
}

static RlTrafficCounts counts_from_json(const json_t *json) {
    RlTrafficCounts counts = {
        .sent = {.mean_delay_microseconds =
                     microseconds_of(rl_number_in(json, "mean_delay_seconds")),
                 .delays = rl_delays_from_json(json_object_get(json, "delay_histogram"))}};
    for (size_t i = 0; i < RL_COUNT(FIELDS); i++)
        set_field(&counts, i, (uint64_t)json_integer_value(json_object_get(json, FIELDS[i].name)));
    return counts;
}

void rl_traffic_from_json(const RlPlan *plan, const json_t *json,
                          RlTrafficCounts directions[RL_MAX_DIRECTIONS]) {
    const json_t *flows = json_object_get(json, "flows");
    directions[0] = counts_from_json(json);
    for (uint32_t flow = 0; flows && flow < RL_MIN(plan->flow_count, RL_MAX_DIRECTIONS); flow++)
        directions[flow] = counts_from_json(json_object_get(flows, plan->flows[flow].name));
}

RlTrafficText rl_traffic_text(RlTrafficKind kind,
                              const RlTrafficCounts directions[RL_MAX_DIRECTIONS], double seconds) {
    const RlTrafficCounts total = rl_traffic_total(directions);
    const RlSentCounts *sent = &total.sent;
    const bool is_file = kind == RL_FILE_TRAFFIC;
    RlTrafficText line = {""};
    rl_text_append(line.text, sizeof line.text,
                   "%" PRIu64 " of %" PRIu64 " %s, goodput %.1f kbit/s",
                   is_file ? total.received.bytes_out : total.received.datagrams_out,
                   is_file ? sent->bytes_in : sent->datagrams_in,
                   is_file                  ? "bytes"
                   : kind == RL_TUN_TRAFFIC ? "packets"
                                            : "datagrams",
                   goodput(&total, seconds) / 1e3);
    if (!is_file)
        rl_text_append(line.text, sizeof line.text,
                       ", delay %.1f ms, %" PRIu64 " lost (%" PRIu64 " by overflow)",
                       (double)sent->mean_delay_microseconds / 1e3, sent->lost, sent->overflow);
    rl_text_append(line.text, sizeof line.text, ", %" PRIu64 " retries", total.received.retries);
    return line;
}
