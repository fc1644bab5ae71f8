#include "study/expect.h"

#include <float.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "program/log.h"
#include "program/output.h"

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

const RlKeySpec rl_expect_keys[] = {
    {"at", "The point's swept value; without it, every point.", RL_DECIBELS},
    {"required", "The value that `sweep.target` found.", BOUNDS},
    {"flows", "A map from a flow's name to bounds on its own numbers.",
     RL_MAP_OF(RL_MAP(FLOW_FIELDS), .min = 1), .min = 1},
    {RL_INCLUDE(FIELDS)},
    {0},
};

typedef struct {
    const RlPlan *plan;
    RlExpectations *expectations;
    int point;
    const char *flow;
} Reader;

static void read_bound(const Reader *reader, const RlSection *parent, const char *key,
                       const char *field, const char *relay) {
    const RlSection section = rl_section_child(parent, key);
    RlBound bound = {reader->point, field, relay, reader->flow, -INFINITY, INFINITY, section.place};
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

static void read_flow_bounds(Reader reader, const RlSection *item) {
    const RlPlan *plan = reader.plan;
    RlKeySpec names[RL_MAX_FLOWS + 1] = {0};
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        names[flow] = (RlKeySpec){.name = plan->flows[flow].name, RL_MAP(FLOW_FIELDS)};
    RlSection named = *item;
    named.keys = (const RlKeySpec[]){{.name = "flows", RL_MAP(names)}, {0}};
    const RlSection flows = rl_section_child(&named, "flows");
    bool has_bound = false;
    for (const RlKeySpec *name = names; name->name; name++) {
        if (!rl_section_has(&flows, name->name))
            continue;
        const RlSection flow = rl_section_child(&flows, reader.flow = name->name);
        for (const RlKeySpec *field = FLOW_FIELDS; field->name; field++) {
            has_bound |= rl_section_has(&flow, field->name);
            if (rl_section_has(&flow, field->name))
                read_bound(&reader, &flow, field->name, field->name, NULL);
        }
    }
    if (!has_bound)
        rl_error_set_at(item->error, flows.place,
                        "this expects nothing; add a bound such as %s: {fer: {max: 1e-3}}",
                        names->name);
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
                                    const RlPlan *plan) {
    RlExpectations expectations = {0};
    Reader reader = {plan, &expectations, -1, NULL};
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

static RlVerdict judge(const RlBound *bound, const char *key, const json_t *point,
                       const char *case_name) {
    const json_t *holder =
        bound->flow ? json_object_get(json_object_get(point, "flows"), bound->flow) : point;
    const json_t *number = json_object_get(holder, bound->field);
    if (json_is_object(number))
        number = json_object_get(number, bound->relay ? bound->relay : "value");
    RlVerdict verdict = {.bound = bound,
                         .measured = json_is_number(number) ? json_number_value(number) : NAN};
    verdict.holds = verdict.measured >= bound->min && verdict.measured <= bound->max;
    if (bound->flow)
        rl_text_append(verdict.subject, sizeof verdict.subject, "flows.%s.", bound->flow);
    rl_text_append(verdict.subject, sizeof verdict.subject, "%s%s%s", bound->field,
                   bound->relay ? "." : "", bound->relay ? bound->relay : "");
    if (key)
        rl_text_append(verdict.subject, sizeof verdict.subject, " at %s %g", key,
                       rl_number_in(point, key));
    if (case_name)
        rl_text_append(verdict.subject, sizeof verdict.subject, " in the case '%.100s'", case_name);
    if (!isinf(bound->min))
        rl_text_append(verdict.expected, sizeof verdict.expected, "at least %g%s", bound->min,
                       isinf(bound->max) ? "" : " and ");
    if (!isinf(bound->max))
        rl_text_append(verdict.expected, sizeof verdict.expected, "at most %g", bound->max);
    return verdict;
}

void rl_expectations_judge(const RlExpectations *expectations, const RlAxis *axis,
                           const json_t *document, const char *case_name, RlVerdicts *verdicts) {
    const json_t *points = json_object_get(document, "points");
    if (json_object_get(document, "shard"))
        return;
    for (size_t point = 0; point < json_array_size(points); point++) {
        for (size_t b = 0; b < expectations->count; b++) {
            const RlBound *bound = &expectations->bounds[b];
            const bool is_of_point = strcmp(bound->field, "required") != 0;
            if (!is_of_point && point == 0)
                *RL_APPEND(verdicts->items, verdicts->count) =
                    judge(bound, NULL, document, case_name);
            else if (is_of_point && (bound->point < 0 || (size_t)bound->point == point))
                *RL_APPEND(verdicts->items, verdicts->count) =
                    judge(bound, rl_axis_key(axis), json_array_get(points, point), case_name);
        }
    }
}

void rl_verdicts_report(const RlVerdicts *verdicts, RlError *error) {
    size_t failed = 0;
    for (size_t i = 0; i < verdicts->count; i++) {
        const RlVerdict *verdict = &verdicts->items[i];
        if (verdict->holds)
            continue;
        RlError line = {0};
        rl_error_set_at(&line, verdict->bound->place, "expected %s to be %s, but measured %g",
                        verdict->subject, verdict->expected, verdict->measured);
        rl_error_report(&line);
        failed++;
    }
    if (failed > 0)
        rl_error_set(error, RL_EXPECT_FAILED, "%zu of %zu expectations failed", failed,
                     verdicts->count);
}
