#include "scheme/scheme.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "config/json.h"
#include "plan/operation.h"
#include "scheme/slots.h"

static RlVariant scheme_variant(size_t index) {
    static const char *const DECODING_KEYS[] = {"fallback", "forward_if", "harq", NULL};
    const RlSchemeType *type = rl_scheme_types[index];
    if (!type)
        return (RlVariant){0};
    return (RlVariant){type->name, type->help, type->keys,
                       type->relays_decode ? NULL : DECODING_KEYS};
}

const RlKeySpec rl_scheme_keys[] = {
    {"type", "The scheme.", RL_VARIANTS(scheme_variant), .required = true},
    {"fallback", "What fills the slot of a relay that does not send.",
     RL_CHOICE("source", "silence"), .by_default = "source"},
    {RL_INCLUDE(rl_message_keys)},
    {"harq", "Later slots are sent only while the destination has not decoded.", RL_FLAG,
     .by_default = "false"},
    {0},
};

bool rl_scheme_is_custom(const RlSection *topology) {
    const RlEntry *scheme = rl_value_find(topology->map, "scheme");
    const RlEntry *type = scheme ? rl_value_find(scheme->value, "type") : NULL;
    return type && strcasecmp(type->value->text, rl_scheme_custom.name) == 0;
}

typedef struct {
    bool source_fills, forwards_always, harq;
} DecodingKeys;

static DecodingKeys read_decoding_keys(const RlSection *section, const RlSchemeType *type) {
    DecodingKeys keys = {0};
    if (type->relays_decode) {
        keys.source_fills = rl_get_choice(section, "fallback") == 0;
        keys.forwards_always = rl_get_choice(section, "forward_if") == 1;
        keys.harq = rl_get_flag(section, "harq");
    } else if (type == &rl_scheme_custom) {
        rl_section_refuse(section, "fallback", "a transmission's 'else' says what fills its slot");
        rl_section_refuse(section, "forward_if", "it belongs beside a transmission's 'from'");
        rl_section_refuse(section, "harq", "a slot's 'unless_decoded' cancels it");
    } else {
        rl_section_refuse(section, "fallback", "no relay of this scheme can fail to decode");
        rl_section_refuse(section, "forward_if", "no relay of this scheme decodes");
        rl_section_refuse(section, "harq", "HARQ needs a decoding scheme, such as decode-forward");
    }
    return keys;
}

static RlValue *scalar(const char *text, RlPlace place) {
    return rl_value_create(RL_VALUE_SCALAR, place, text);
}

static RlValue *value_of(json_t *json, RlPlace place) {
    if (json_is_string(json))
        return scalar(json_string_value(json), place);
    if (json_is_number(json))
        return scalar(rl_number_text(json_number_value(json)).text, place);
    RlValue *value = rl_value_create(json_is_array(json) ? RL_VALUE_LIST : RL_VALUE_MAP, place, "");
    for (size_t i = 0; i < json_array_size(json); i++)
        rl_value_append(value, NULL, value_of(json_array_get(json, i), place));
    const char *key;
    json_t *item;
    json_object_foreach(json, key, item) {
        rl_value_append(value, scalar(key, place), value_of(item, place));
    }
    return value;
}

/// One way through the nodes: as they are listed or, for a mirrored scheme's second flow, back.
typedef struct {
    const RlPlan *plan;
    uint32_t flow;
} Way;

/// The source is at place 0, and the destination at the last.
static const char *name_at(Way way, uint32_t place) {
    const RlNetwork *network = &way.plan->network;
    return network->nodes[way.flow == 0 ? place : network->coordinator - place].name;
}

/// The operation's keys keep their places, so that a refusal names the topology's own line.
static RlValue *write_transmission(const RlScheme *scheme, Way way, uint32_t sender,
                                   uint32_t slot) {
    const RlSchemeType *type = scheme->type;
    const bool passes_keys = slot > 0 && type->operation;
    json_t *json = json_pack("{ss ss* ss*}", "from", name_at(way, sender), "of",
                             way.plan->is_mirrored ? way.plan->flows[way.flow].name : NULL, "send",
                             passes_keys ? type->operation->name : NULL);
    if (type->write)
        type->write(&scheme->section, slot, json);
    RlValue *transmission = value_of(json, scheme->section.place);
    json_decref(json);
    for (const RlKeySpec *key = type->keys; passes_keys && key && key->name; key++) {
        const RlEntry *entry = rl_value_find(scheme->section.map, key->name);
        if (rl_section_take(&scheme->section, key->name))
            rl_value_append(transmission, rl_value_copy(entry->key), rl_value_copy(entry->value));
    }
    return transmission;
}

static RlValue *write_slot(const RlScheme *scheme, Way way, DecodingKeys keys, uint32_t slot) {
    const RlPlace place = scheme->section.place;
    const RlNetwork *network = &way.plan->network;
    const bool is_relays = slot > 0 && network->relays > 0;
    if (!is_relays && !scheme->type->relays_decode) // the source has nothing heard to forward
        return write_transmission(scheme, way, 0, 0);
    RlValue *own = write_transmission(scheme, way, is_relays ? slot : 0, slot);
    if (slot > 0 && keys.forwards_always)
        rl_value_append(own, scalar("forward_if", place), scalar("always", place));
    if (is_relays && keys.source_fills)
        rl_value_append(own, scalar("else", place), write_transmission(scheme, way, 0, slot));
    if (slot > 0 && keys.harq)
        rl_value_append(own, scalar("unless_decoded", place),
                        scalar(name_at(way, network->coordinator), place));
    return own;
}

static RlValue *write_custom(const RlScheme *scheme, const RlPlan *plan, DecodingKeys keys) {
    const RlPlace place = scheme->section.place;
    const uint32_t slot_count =
        scheme->type->has_one_slot ? 1 : 1 + RL_MAX(plan->network.relays, 1);
    RlValue *slots = rl_value_create(RL_VALUE_LIST, place, "");
    for (Way way = {plan, 0}; way.flow < plan->flow_count; way.flow++)
        for (uint32_t slot = 0; slot < slot_count; slot++)
            rl_value_append(slots, NULL, write_slot(scheme, way, keys, slot));
    RlValue *custom = rl_value_create(RL_VALUE_MAP, place, "");
    rl_value_append(custom, scalar("slots", place), slots);
    return custom;
}

/// The scheme's own keys get the values that its operation has settled on.
static void resolve_operation_keys(const RlScheme *scheme, const RlPlan *plan) {
    const RlSchemeType *type = scheme->type;
    for (const RlKeySpec *key = type->keys; type->operation && key && key->name; key++) {
        json_t *value = json_object_get(rl_slot_first(plan, 1)->resolved, key->name);
        if (value)
            rl_section_resolve(&scheme->section, key->name, json_incref(value));
    }
}

static bool read_named(RlScheme *scheme, DecodingKeys keys, RlPlan *plan) {
    const RlSection *section = &scheme->section;
    const RlNetwork *network = &plan->network;
    if (plan->flow_count > 1U + plan->is_mirrored || network->node_count != network->relays + 2 ||
        plan->flows->from != 0 || plan->flows->to != network->relays + 1 ||
        network->nodes->role != RL_SOURCE)
        return RL_FAIL_AT(section->error, rl_section_place(section, "type"),
                          "'%s' carries one flow, from one source to one destination; for other "
                          "'flows', list the slots with 'type: custom'",
                          scheme->type->name);
    if (scheme->type->check)
        scheme->type->check(section, network);
    if (!rl_ok(section->error))
        return false;
    scheme->written = write_custom(scheme, plan, keys);
    scheme->custom = json_pack("{ss}", "type", rl_scheme_custom.name);
    RlSection custom = *section;
    custom.map = scheme->written;
    custom.resolved = scheme->custom;
    custom.keys = rl_scheme_custom.keys;
    // What the operation refuses must also stay out of a hint for the scheme's own section.
    RlUnknownKey *unknown = section->unknown;
    const bool is_hinted =
        scheme->type->keys && scheme->type->operation && unknown && unknown->map == section->map;
    if (is_hinted)
        unknown->map = scheme->written->entries->value->entries[1].value;
    if (rl_slots_read(&custom, plan))
        resolve_operation_keys(scheme, plan);
    if (is_hinted)
        unknown->map = section->map;
    return rl_ok(section->error);
}

bool rl_scheme_read(const RlSection *section, RlScheme *scheme, RlPlan *plan) {
    *scheme = (RlScheme){rl_scheme_types[rl_get_choice(section, "type")], .section = *section};
    plan->place = section->place;
    if (!rl_ok(section->error))
        return false;
    const DecodingKeys keys = read_decoding_keys(section, scheme->type);
    if (scheme->type == &rl_scheme_custom) {
        scheme->custom = json_incref(section->resolved);
        rl_slots_read(section, plan);
    } else {
        read_named(scheme, keys, plan);
    }
    return rl_section_finish(section) && rl_plan_check(plan, section->error);
}

bool rl_scheme_build(const RlScheme *scheme, RlPlan *plan, RlCache *cache, RlError *error) {
    const RlSchemeType *type = scheme->type;
    if (json_is_true(json_object_get(scheme->section.resolved, "harq")) && plan->code->rank == 0 &&
        plan->crc.bits == 0)
        return RL_FAIL_AT(error, plan->place,
                          "'harq' must notice errors, and this code has no checks; add a 'crc'");
    if ((type->prepare && !type->prepare(scheme, plan, error)) ||
        !rl_plan_build(plan, cache, error))
        return false;
    resolve_operation_keys(scheme, plan);
    return !type->confirm || type->confirm(scheme, plan, error);
}

static json_t *fraction_json(uint32_t numerator, uint32_t denominator) {
    uint32_t divisor = denominator;
    for (uint32_t rest = numerator; rest > 0;) {
        const uint32_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    if (divisor == denominator)
        return json_integer(numerator / divisor);
    return json_sprintf("%u/%u", numerator / divisor, denominator / divisor);
}

json_t *rl_scheme_expand(const RlScheme *scheme, const RlPlan *plan) {
    RL_FOR_PLAN (transmission, plan)
        if (json_object_get(transmission->resolved, "part"))
            json_object_set_new(
                transmission->resolved, "part",
                json_pack(
                    "[oo]", fraction_json(transmission->first_bit, transmission->whole_bits),
                    fraction_json(transmission->first_bit +
                                      plan->distributed.parts[transmission->part].columns.count,
                                  transmission->whole_bits)));
    return json_incref(scheme->custom);
}

void rl_scheme_release(RlScheme *scheme) {
    rl_value_destroy(scheme->written);
    json_decref(scheme->custom);
}
