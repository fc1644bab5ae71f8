#include "study/expect.h"

#include <float.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "program/log.h"

static const RlKeySpec BOUND_KEYS[] = {
    {"min", "The least that passes.", RL_NUMBER(-DBL_MAX, DBL_MAX)},
    {"max", "The most that passes.", RL_NUMBER(-DBL_MAX, DBL_MAX)},
    {0},
};

#define BOUNDS RL_MAP(BOUND_KEYS), .min = 1

/// The fields of a point. Those with a second type are given for each relay.
static const RlKeySpec FIELDS[] = {
    {"fer", "The frame error rate.", BOUNDS},
    {"ber", "The bit error rate.", BOUNDS},
    {"frames", "The frames counted.", BOUNDS},
    {"frame_errors", "The frames with an information bit wrong or erased.", BOUNDS},
    {"bit_errors", "The information bits wrong or erased.", BOUNDS},
    {"undetected", "The frame errors whose checks held.", BOUNDS},
    {"throughput", "Correctly delivered information bits for each symbol.", BOUNDS},
    {"mean_iterations", "The destination's iterations for each frame.", BOUNDS},
    {"bit_errors_squared", "The sum of the squares of each frame's bit errors.", BOUNDS},
    {"iterations", "The sum of the destination's iterations.", BOUNDS},
    {"symbols", "The symbols that were sent.", BOUNDS},
    {"relay_bits", "The bits that relays sent.", BOUNDS},
    {"effective_frames", "The independent frames that the point is worth, on links with memory.",
     BOUNDS},
    {"seconds", "The point's duration.", BOUNDS},
    {"ebn0_db", "The point's Eb/N0.", BOUNDS},
    {"esn0_db", "The point's Es/N0.", BOUNDS},
    {"erasure", "The point's erasure rate.", BOUNDS},
    {"crossover", "The point's crossover probability.", BOUNDS},
    {"relay_bits_per_symbol", "What a compressing relay sent.", BOUNDS},
    {"relay_decoded", "The frames that each relay decoded, or a named one.",
     RL_EITHER({BOUNDS}, {RL_MAP_OF(BOUNDS), .min = 1})},
    {"relay_wrong", "The wrong words that a relay forwarded.",
     RL_EITHER({BOUNDS}, {RL_MAP_OF(BOUNDS), .min = 1})},
    {0},
};

static const RlKeySpec FLOW_FIELDS[] = {
    {"fer", "Its frame error rate.", BOUNDS},
    {"ber", "Its bit error rate.", BOUNDS},
    {"frame_errors", "The frames in which it failed.", BOUNDS},
    {"bit_errors", "Its information bits wrong or erased.", BOUNDS},
    {"throughput", "Its correctly delivered information bits for each symbol.", BOUNDS},
    {0},
};

static const RlKeySpec DIRECTION_FIELDS[] = {
    {"bytes_in", "The bytes that were taken in.", BOUNDS},
    {"bytes_out", "The bytes that were delivered.", BOUNDS},
    {"goodput", "Their rate in bits a second, while there was something to carry.", BOUNDS},
    {"retries", "The attempts beyond each frame's first.", BOUNDS},
    {"lost", "The datagrams that were lost.", BOUNDS},
    {"datagrams_in", "The datagrams that were taken in.", BOUNDS},
    {"datagrams_out", "The datagrams that were delivered.", BOUNDS},
    {"overflow", "The lost datagrams that a queue dropped.", BOUNDS},
    {"waiting", "The datagrams that are still under way.", BOUNDS},
    {"mean_delay_seconds", "A datagram's mean delay.", BOUNDS},
    {"delay_p50_seconds", "The median delay.", BOUNDS},
    {"delay_p99_seconds", "The delay that 99% of the datagrams keep within.", BOUNDS},
    {0},
};

static const RlKeySpec TUN_FLOW_FIELDS[] = {
    {RL_INCLUDE(DIRECTION_FIELDS)},
    {"idle_frames", "The frames that only the other direction used.", BOUNDS},
    {0},
};

static const RlKeySpec TRAFFIC_FIELDS[] = {
    {RL_INCLUDE(DIRECTION_FIELDS)},
    {"seconds", "The run's duration.", BOUNDS},
    {"late_seconds", "The most that the daemons fell behind the air's clock.", BOUNDS},
    {"lost_late", "The datagrams that overflowed while they were behind.", BOUNDS},
    {"files_out", "1 once the file is in its place.", BOUNDS},
    {"flows", "With `tun`: a map from a flow's name to bounds on that direction.",
     RL_MAP_OF(RL_MAP(TUN_FLOW_FIELDS), .min = 1), .min = 1},
    {0},
};

const RlKeySpec rl_expect_keys[] = {
    {"at", "The point's swept value; without it, every point.", RL_DECIBELS},
    {"required", "The value that `sweep.target` found.", BOUNDS},
    {"flows", "A map from a flow's name to bounds on its own numbers.",
     RL_MAP_OF(RL_MAP(FLOW_FIELDS), .min = 1), .min = 1},
    {"traffic", "Bounds on the numbers of the run's `traffic`.", RL_MAP(TRAFFIC_FIELDS), .min = 1},
    {RL_INCLUDE(FIELDS)},
    {0},
};

typedef struct {
    const RlPlan *plan;
    RlExpectations *expectations;
    int point;
    const char *flow;
    RlTrafficKind traffic;
    bool is_in_traffic;
} Reader;

static void read_bound(const Reader *reader, const RlSection *parent, const char *key,
                       const char *field, const char *relay) {
    const RlSection section = rl_section_child(parent, key);
    RlBound bound = {reader->point, field,    relay,         reader->flow,
                     -INFINITY,     INFINITY, section.place, reader->is_in_traffic};
    if (rl_section_has(&section, "min"))
        bound.min = rl_get_number(&section, "min");
    if (rl_section_has(&section, "max"))
        bound.max = rl_get_number(&section, "max");
    if ((isinf(bound.min) && isinf(bound.max)) || bound.min > bound.max)
        rl_error_set_at(section.error, section.place,
                        "'%s' needs a 'min', a 'max', or both with the 'min' no larger", key);
    if (reader->point >= -1)
        *RL_APPEND(reader->expectations->bounds, reader->expectations->count) = bound;
}

/// `relay_decoded: {r: {min: 1}}` bounds one relay's number, and `relay_decoded: {min: 1}` each
/// one's.
static void read_relay_bounds(const Reader *reader, const RlSection *item, const char *field) {
    RlKeySpec names[RL_MAX_NODES + 2] = {0};
    size_t count = 0;
    bool by_name = false;
    RL_FOR_EACH (relay, reader->plan->relaying) {
        names[count] = (RlKeySpec){.name = reader->plan->network.nodes[relay].name, BOUNDS};
        by_name |= rl_value_find(rl_section_take(item, field), names[count++].name) != NULL;
    }
    if (!by_name)
        names[count] = (RlKeySpec){RL_INCLUDE(BOUND_KEYS)};
    if (count == 0)
        rl_section_refuse(item, field, "there is no relay");
    RlSection named = *item;
    named.keys = (const RlKeySpec[]){{.name = field, RL_MAP(names)}, {0}};
    const RlSection relays = rl_section_child(&named, field);
    for (const RlKeySpec *relay = names; relay->name; relay++) {
        if (!by_name)
            read_bound(reader, item, field, field, relay->name);
        else if (rl_section_has(&relays, relay->name))
            read_bound(reader, &relays, relay->name, field, relay->name);
    }
}

/// Reads the section's bounds on those of a table's fields that are plain numbers.
static bool read_bounds(const Reader *reader, const RlSection *section, const RlKeySpec *table) {
    RlKeyList fields = {0};
    rl_key_list_add(&fields, table);
    bool has_bound = false;
    for (size_t i = 0; i < fields.count; i++) {
        const char *name = fields.items[i]->name;
        if (fields.items[i]->keys == BOUND_KEYS && rl_section_has(section, name)) {
            read_bound(reader, section, name, name, NULL);
            has_bound = true;
        }
    }
    return has_bound;
}

static void read_flow_bounds(Reader reader, const RlSection *item) {
    const RlKeySpec *fields = reader.is_in_traffic ? TUN_FLOW_FIELDS : FLOW_FIELDS;
    const RlPlan *plan = reader.plan;
    RlKeySpec names[RL_MAX_FLOWS + 1] = {0};
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        names[flow] = (RlKeySpec){.name = plan->flows[flow].name, RL_MAP(fields)};
    RlSection named = *item;
    named.keys = (const RlKeySpec[]){{.name = "flows", RL_MAP(names)}, {0}};
    const RlSection flows = rl_section_child(&named, "flows");
    bool has_bound = false;
    for (const RlKeySpec *name = names; name->name; name++) {
        if (!rl_section_has(&flows, name->name))
            continue;
        const RlSection flow = rl_section_child(&flows, reader.flow = name->name);
        has_bound |= read_bounds(&reader, &flow, fields);
    }
    if (!has_bound)
        rl_error_set_at(item->error, flows.place,
                        "this expects nothing; add a bound such as %s: %s", names->name,
                        reader.is_in_traffic ? "{lost: {max: 0}}" : "{fer: {max: 1e-3}}");
}

static void read_traffic_bounds(Reader reader, const RlSection *item) {
    if (reader.traffic == RL_NO_TRAFFIC)
        rl_section_refuse(item, "traffic", "the topology has no 'traffic'");
    const RlSection section = rl_section_child(item, "traffic");
    if (reader.traffic != RL_TUN_TRAFFIC)
        rl_section_refuse(&section, "flows", "only 'tun' has two directions");
    if (reader.traffic != RL_FILE_TRAFFIC)
        rl_section_refuse(&section, "files_out", "the traffic is not a file");
    for (const char *const *key =
             RL_NAMES("datagrams_in", "datagrams_out", "overflow", "waiting", "mean_delay_seconds",
                      "delay_p50_seconds", "delay_p99_seconds", "lost_late");
         *key && reader.traffic == RL_FILE_TRAFFIC; key++)
        rl_section_refuse(&section, *key, "only datagrams have it");
    reader.is_in_traffic = true;
    if (!read_bounds(&reader, &section, TRAFFIC_FIELDS) && !rl_section_has(&section, "flows"))
        rl_error_set_at(item->error, section.place,
                        "this expects nothing; add a bound such as lost: {max: 0}");
    if (rl_section_has(&section, "flows"))
        read_flow_bounds(reader, &section);
}

/// The point that `at` names, -1 for all, or -2 for one that --set has taken out of the sweep.
static int read_point(const RlSection *item, const RlAxis *axis) {
    if (axis->swept == RL_SWEEP_NOTHING)
        rl_section_refuse(item, "at", "nothing is swept");
    if (!rl_section_has(item, "at"))
        return -1;
    const double at = rl_get_number(item, "at");
    const bool searches = axis->target.rate > 0;
    const int point = rl_axis_find(axis, at);
    if (point >= 0 && !searches)
        return point;
    const bool is_written_so = axis->place.line > 0 || item->place.line == 0;
    if (is_written_so && searches)
        rl_section_refuse(item, "at",
                          "a 'target' picks its own points, so bound what is 'required'");
    else if (is_written_so)
        rl_error_set_at(item->error, rl_section_place(item, "at"),
                        "'at' is %g, which is not a point of the sweep; name one that is", at);
    else if (rl_ok(item->error))
        rl_log("expect", "the bounds at %g are not judged: --set left that point out", at);
    return -2;
}

static void read_item(Reader *reader, const RlSection *item, const RlAxis *axis) {
    if (axis->target.rate == 0 && (axis->place.line > 0 || item->place.line == 0))
        rl_section_refuse(item, "required", "the sweep has no 'target'");
    if (!reader->plan->names_flows)
        rl_section_refuse(item, "flows", "the topology has no 'flows'");
    if (!reader->plan->varying_length)
        rl_section_refuse(item, "relay_bits_per_symbol", "only compress-forward reports it");
    if (axis->swept != RL_SWEEP_ERASURE)
        rl_section_refuse(item, "erasure", "the points have it only if it is swept");
    if (axis->swept != RL_SWEEP_CROSSOVER)
        rl_section_refuse(item, "crossover", "the points have it only if it is swept");
    if (axis->swept != RL_SWEEP_EBN0 && axis->swept != RL_SWEEP_ESN0) {
        rl_section_refuse(item, "ebn0_db", "the points have it only if an SNR is swept");
        rl_section_refuse(item, "esn0_db", "the points have it only if an SNR is swept");
    }
    reader->point = read_point(item, axis);
    if (rl_section_has(item, "required")) {
        reader->point = axis->target.rate > 0 ? reader->point : -2;
        read_bound(reader, item, "required", "required", NULL);
    }
    if (!item->map || item->map->count == rl_section_has(item, "at"))
        rl_error_set_at(item->error, item->place,
                        "this expects nothing; add a bound such as fer: {max: 1e-3}");
    if (rl_section_has(item, "flows"))
        read_flow_bounds(*reader, item);
    if (rl_section_has(item, "traffic"))
        read_traffic_bounds(*reader, item);
    for (const RlKeySpec *field = FIELDS; field->name; field++) {
        if (!rl_section_has(item, field->name))
            continue;
        if (field->type == RL_KEY_EITHER)
            read_relay_bounds(reader, item, field->name);
        else
            read_bound(reader, item, field->name, field->name, NULL);
    }
}

RlExpectations rl_expectations_read(const RlSection *topology, const RlAxis *axis,
                                    const RlPlan *plan, RlTrafficKind traffic) {
    RlExpectations expectations = {0};
    Reader reader = {plan, &expectations, -1, NULL, traffic, false};
    const RlValue *list = rl_section_take_list(topology, "expect");
    rl_section_resolve(topology, "expect", json_array());
    json_t *resolved = json_object_get(topology->resolved, "expect");
    for (size_t i = 0; list && i < list->count && rl_ok(topology->error); i++) {
        const RlSection item = rl_section_item(topology, "expect", list->entries[i].value);
        read_item(&reader, &item, axis);
        if (reader.point < -1)
            json_array_remove(resolved, json_array_size(resolved) - 1);
    }
    return expectations;
}
