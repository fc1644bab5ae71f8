#include "scheme/slots.h"

#include <string.h>
#include <strings.h>

#include "base/exact_math.h"
#include "base/memory.h"
#include "config/json.h"
#include "plan/operation.h"

#define NAME_OR_LIST RL_EITHER({RL_TEXT}, {RL_LIST_OF(RL_TEXT), .min = 1, .distinct = true})

static const RlKeySpec CONDITION_KEYS[] = {
    {"link", "The link, as FROM-TO.", RL_TEXT, .required = true},
    {"min_db", "Its strength is at least this.", RL_NUMBER(-RL_MAX_DB, RL_MAX_DB)},
    {"max_db", "Its strength is below this.", RL_NUMBER(-RL_MAX_DB, RL_MAX_DB)},
    {0},
};

static const RlKeySpec TRANSMISSION_KEYS[] = {
    {"from", "The sender; or a list of nodes, of which `pick` chooses one.", NAME_OR_LIST,
     .required = true},
    {"pick",
     "The node whose weaker link, from the flow's origin or to its destination, is strongest; the "
     "one with the strongest link from the origin; or, of those that can send, the one with the "
     "strongest link to the destination.",
     RL_CHOICE_OF(rl_pick_names), .by_default = "max-min"},
    {"of", "The flow; by default the only one. A list sends the XOR of those flows' bits.",
     NAME_OR_LIST},
    {"send", "What it sends.", RL_VARIANTS(rl_operation_variant), .knows_all_variants = true,
     .by_default = "codeword"},
    {"part", "`[from, to]`: that stretch of the bits, as shares from 0 to 1.",
     RL_LIST_OF(RL_NUMBER(0, 1)), .min = 2, .max = 2},
    {"modulation", "By default the sender's.", RL_CHOICE_OF(rl_modulation_names)},
    {"power", "As a multiple of Es; by default the sender's.", RL_NUMBER(1e-9, 1e9)},
    {"if", "It is made only if a link's Es/N0, with its fade, is in a range.",
     RL_MAP(CONDITION_KEYS)},
    {"else", "The transmission that is made if this one is not. Without one the slot is silent.",
     RL_MAP(TRANSMISSION_KEYS)},
    {0},
};

static const RlKeySpec WHOLE_SLOT_KEYS[] = {
    {"unless_decoded",
     "A node, or a list. They decode first, and if they hold the slot's flows it is cancelled.",
     NAME_OR_LIST},
    {0},
};

static const RlKeySpec SLOT_KEYS[] = {
    {RL_INCLUDE(TRANSMISSION_KEYS)},
    {RL_INCLUDE(WHOLE_SLOT_KEYS)},
    {0},
};

static const RlKeySpec TOGETHER_KEYS[] = {
    {"together", "Two transmissions of equally many symbols, which are sent at once.",
     RL_LIST_OF(RL_MAP(TRANSMISSION_KEYS)), .min = 2, .max = 2, .required = true},
    {RL_INCLUDE(WHOLE_SLOT_KEYS)},
    {0},
};

const RlKeySpec rl_custom_keys[] = {
    {"slots", "A list: one transmission for each slot, or two `together`.",
     RL_LIST_OF(RL_EITHER({RL_MAP(SLOT_KEYS)}, {RL_MAP(TOGETHER_KEYS)})), .min = 1,
     .max = RL_MAX_SLOTS, .required = true},
    {0},
};

typedef struct {
    RlPlan *plan;
    RlError *error;
    RlSection *sections; ///< for each alternative
} Reader;

/// A value that may be one item or a list, as a list.
static size_t item_count(const RlValue *value) {
    return !value ? 0 : value->kind == RL_VALUE_LIST ? value->count : 1;
}

static const RlValue *item_at(const RlValue *value, size_t index) {
    return value->kind == RL_VALUE_LIST ? value->entries[index].value : value;
}

/// Resolves a key to `items`, which it takes over, in the form that the topology gave.
static void resolve_items(const RlSection *section, const char *key, json_t *items) {
    const RlValue *value = rl_section_take(section, key);
    if (value && json_array_size(items) == 0)
        rl_error_set_at(section->error, value->place, "'%s' must not be an empty list", key);
    else if (value)
        rl_section_resolve(
            section, key,
            json_incref(value->kind == RL_VALUE_LIST ? items : json_array_get(items, 0)));
    json_decref(items);
}

static uint64_t add_once(uint64_t set, uint32_t index, const RlValue *item, const char *key,
                         RlError *error) {
    if (rl_set_has(set, index))
        rl_error_set_at(error, item->place, "'%s' lists %s twice; keep one", key,
                        rl_value_label(item).text);
    return set | (uint64_t)1 << index;
}

/// Returns them as a set, and writes them into `order`, which may be NULL.
static RlNodeSet read_nodes(const RlSection *section, const char *key, const RlNetwork *network,
                            uint32_t *order) {
    const RlValue *value = rl_section_take(section, key);
    json_t *names = json_array();
    uint64_t nodes = 0;
    for (size_t i = 0; i < item_count(value) && rl_ok(section->error); i++) {
        const uint32_t node = rl_network_read_node(network, item_at(value, i), key, section->error);
        nodes = add_once(nodes, node, item_at(value, i), key, section->error);
        json_array_append_new(names, json_string(network->nodes[node].name));
        if (order && rl_ok(section->error))
            order[i] = node;
    }
    resolve_items(section, key, names);
    return (RlNodeSet)nodes;
}

static uint32_t find_flow(const RlPlan *plan, const RlValue *name, RlError *error) {
    const char *names[RL_MAX_FLOWS + 1] = {0};
    for (uint32_t flow = 0; flow < plan->flow_count; flow++) {
        if (strcmp(names[flow] = plan->flows[flow].name, name->text) == 0)
            return flow;
    }
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        if (strcasecmp(names[flow], name->text) == 0)
            return flow;
    char list[600];
    rl_error_set_at(error, name->place,
                    "'of' names the unknown flow %s; use %s, or add it to 'flows'",
                    rl_value_label(name).text, rl_text_list(list, sizeof list, names));
    return 0;
}

static RlFlowSet read_flows(const RlSection *section, const RlPlan *plan) {
    const RlValue *value = rl_section_take(section, "of");
    if (!value && plan->flow_count > 1)
        rl_error_set_at(
            section->error, section->place,
            "there are several flows, so this transmission needs 'of', such as 'of: %s'",
            plan->flows[0].name);
    json_t *names = json_array();
    uint64_t flows = !value;
    for (size_t i = 0; i < item_count(value) && rl_ok(section->error); i++) {
        const uint32_t flow = find_flow(plan, item_at(value, i), section->error);
        flows = add_once(flows, flow, item_at(value, i), "of", section->error);
        json_array_append_new(names, json_string(plan->flows[flow].name));
    }
    resolve_items(section, "of", names);
    return (RlFlowSet)flows;
}

static RlSlotSet read_heard(const RlSection *section) {
    const RlValue *value = rl_section_take(section, "heard");
    json_t *numbers = json_array();
    RlSlotSet slots = 0;
    for (size_t i = 0; i < item_count(value) && rl_ok(section->error); i++) {
        const int64_t slot =
            rl_value_integer(item_at(value, i), "heard", 0, RL_MAX_SLOTS - 1, section->error);
        slots = add_once(slots, (uint32_t)slot, item_at(value, i), "heard", section->error);
        json_array_append_new(numbers, json_integer(slot));
    }
    resolve_items(section, "heard", numbers);
    return slots;
}

static void read_stretch(const RlSection *section, double stretch[2]) {
    stretch[1] = 1;
    const RlValue *value = rl_section_take(section, "part");
    if (!value)
        return;
    for (size_t i = 0; i < 2 && item_count(value) == 2; i++)
        stretch[i] = rl_value_number(item_at(value, i), "part", RL_FROM_TO(0, 1), section->error);
    if (item_count(value) != 2 || stretch[0] >= stretch[1])
        rl_error_set_at(
            section->error, value->place,
            "'part' must be [from, to]: two shares from 0 to 1, the smaller first, such "
            "as [2/3, 1]");
    rl_section_resolve(section, "part",
                       json_pack("[oo]", rl_json_number(stretch[0]), rl_json_number(stretch[1])));
}

/// A node's name may have a hyphen too, so each link's name is tried.
static const RlLinkSettings *read_link(const RlSection *section, const RlNetwork *network) {
    const char *wanted = rl_get_text(section, "link");
    const RlLinkSettings *found[2] = {NULL, NULL}; // spelt exactly so, and in other letter case
    size_t matches[2] = {0};
    for (const RlLinkSettings *link = network->links;
         wanted && link < network->links + network->link_count; link++) {
        char *name = rl_link_name(network, link);
        if (strcasecmp(name, wanted) == 0) {
            found[strcmp(name, wanted) != 0] = link;
            matches[strcmp(name, wanted) != 0]++;
        }
        free(name);
    }
    const size_t spelling = matches[0] == 0;
    const RlPlace place = rl_section_place(section, "link");
    if (!found[spelling] || matches[spelling] > 1)
        rl_error_set_at(section->error, place, "'link' is '%s', which %s; name one as FROM-TO",
                        wanted ? wanted : "",
                        matches[spelling] ? "fits several links" : "is not in 'links'");
    else if (rl_model_is_binary(found[spelling]->model))
        rl_error_set_at(section->error, place,
                        "'if' compares a link's Es/N0, and the '%s' link '%s' has none",
                        found[spelling]->model->name, wanted);
    return found[spelling];
}

static RlLinkCondition read_condition(const RlSection *transmission, const RlNetwork *network) {
    if (!rl_section_has(transmission, "if"))
        return (RlLinkCondition){0};
    const RlSection section = rl_section_child(transmission, "if");
    RlLinkCondition condition = {read_link(&section, network), 0, INFINITY};
    if (rl_section_has(&section, "min_db"))
        condition.min = rl_from_db(rl_get_number(&section, "min_db"));
    if (rl_section_has(&section, "max_db"))
        condition.max = rl_from_db(rl_get_number(&section, "max_db"));
    if (condition.min >= condition.max || (condition.min == 0 && isinf(condition.max)))
        rl_error_set_at(section.error, section.place,
                        "'if' needs a 'min_db', a 'max_db', or both with the 'min_db' smaller");
    return condition;
}

/// All but what depends on the sender.
static RlTransmission read_transmission(const RlSection *section, const RlPlan *plan) {
    RlTransmission transmission = {
        .place = section->place, .resolved = section->resolved, .waveform = plan->waveform};
    transmission.flows = read_flows(section, plan);
    transmission.operation = rl_operations[rl_get_choice(section, "send")];
    if (transmission.operation->forward)
        transmission.heard = read_heard(section);
    else if (rl_section_has(section, "forward_if"))
        transmission.forwards_always = rl_get_choice(section, "forward_if") == 1;
    read_stretch(section, transmission.stretch);
    return transmission;
}

static void add_candidate(const RlSection *section, RlPlan *plan, RlTransmission transmission) {
    const RlNode *sender = &plan->network.nodes[transmission.sender];
    if (plan->transmission_count == RL_MAX_TRANSMISSIONS) {
        rl_error_set_at(section->error, section->place,
                        "this is one more than the limit of %d transmissions, in which each node "
                        "of a 'from' counts",
                        RL_MAX_TRANSMISSIONS);
        return;
    }
    transmission.power =
        rl_section_has(section, "power") ? rl_get_number(section, "power") : sender->power;
    if (rl_section_has(section, "modulation"))
        transmission.waveform.bits_per_symbol =
            rl_modulation_bits(rl_get_choice(section, "modulation"));
    else if (sender->bits_per_symbol)
        transmission.waveform.bits_per_symbol = sender->bits_per_symbol;
    *RL_APPEND(plan->transmissions, plan->transmission_count) = transmission;
}

static void read_alternative(Reader *reader, const RlSection *section, uint32_t choice) {
    RlPlan *plan = reader->plan;
    uint32_t senders[RL_MAX_NODES] = {0};
    RlAlternative alternative = {.first = plan->transmission_count};
    const RlValue *from = rl_section_require(section, "from");
    alternative.count = rl_set_size(read_nodes(section, "from", &plan->network, senders));
    if (from && from->kind == RL_VALUE_LIST)
        alternative.pick = (RlPick)rl_get_choice(section, "pick");
    else
        rl_section_refuse(section, "pick", "'from' names one node, where it could list several");
    RlTransmission transmission = read_transmission(section, plan);
    alternative.condition = read_condition(section, &plan->network);
    transmission.slot = plan->slot_count;
    transmission.choice = choice;
    for (uint32_t i = 0; i < alternative.count && rl_ok(reader->error); i++) {
        transmission.sender = senders[i];
        add_candidate(section, plan, transmission);
    }
    size_t count = plan->alternative_count;
    *RL_APPEND(reader->sections, count) = *section;
    *RL_APPEND(plan->alternatives, plan->alternative_count) = alternative;
}

static void read_choice(Reader *reader, RlSection section, RlSlot *slot) {
    RlChoice *choice = &slot->choices[slot->choice_count];
    choice->first = reader->plan->alternative_count;
    for (bool has_more = true; has_more && rl_ok(reader->error); choice->count++) {
        read_alternative(reader, &section, slot->choice_count);
        has_more = rl_section_has(&section, "else");
        if (has_more)
            section = rl_section_child(&section, "else");
    }
    slot->choice_count++;
}

static RlSection read_together(Reader *reader, const RlSection *scheme, RlValue *item,
                               RlSlot *slot) {
    RlSection parent = *scheme;
    parent.keys = (const RlKeySpec[]){{.name = "slots", RL_LIST_OF(RL_MAP(TOGETHER_KEYS))}, {0}};
    const RlSection section = rl_section_item(&parent, "slots", item);
    const RlValue *pair = rl_section_take_list(&section, "together");
    if (!pair || pair->count != 2)
        rl_error_set_at(reader->error, rl_section_place(&section, "together"),
                        "'together' must list two transmissions");
    for (size_t i = 0; pair && i < 2 && rl_ok(reader->error); i++)
        read_choice(reader, rl_section_item(&section, "together", pair->entries[i].value), slot);
    return section;
}

static void read_slot(Reader *reader, const RlSection *scheme, RlValue *item) {
    RlPlan *plan = reader->plan;
    RlSlot slot = {.place = item->place, .first = plan->transmission_count};
    RlSection section;
    if (rl_value_find(item, "together")) {
        section = read_together(reader, scheme, item, &slot);
    } else {
        section = rl_section_item(scheme, "slots", item);
        read_choice(reader, section, &slot);
    }
    slot.unless_decoded = read_nodes(&section, "unless_decoded", &plan->network, NULL);
    slot.count = plan->transmission_count - slot.first;
    plan->slots[plan->slot_count++] = slot;
}

static const RlOperation *operation_of(const Reader *reader, uint32_t alternative) {
    return reader->plan->transmissions[reader->plan->alternatives[alternative].first].operation;
}

static bool are_equal(const RlValue *a, const RlValue *b) {
    double numbers[2];
    if (rl_number_parse(a->text, &numbers[0]) && rl_number_parse(b->text, &numbers[1]))
        return numbers[0] == numbers[1];
    return strcasecmp(a->text, b->text) == 0;
}

/// Gives an alternative the value that any other of its kind has for a shared key.
static void inherit(const Reader *reader, uint32_t index, const char *key) {
    RlValue *map = reader->sections[index].map;
    for (uint32_t other = 0; other < reader->plan->alternative_count; other++) {
        const RlEntry *given = rl_value_find(reader->sections[other].map, key);
        const RlEntry *own = rl_value_find(map, key);
        if (!given || operation_of(reader, other) != operation_of(reader, index))
            continue;
        if (!own)
            rl_value_append(map, rl_value_copy(given->key), rl_value_copy(given->value));
        else if (other < index && !are_equal(own->value, given->value))
            rl_error_set_at(reader->error, own->value->place,
                            "'%s' is %s here and %s on line %u, but all '%s' transmissions share "
                            "it; give it once",
                            key, rl_value_label(own->value).text, rl_value_label(given->value).text,
                            given->value->place.line, operation_of(reader, index)->name);
    }
}

static void refuse_keys_of_other_operations(const RlSection *section) {
    for (size_t i = 0; i < section->map->count; i++) {
        const char *key = section->map->entries[i].key->text;
        char owners[256] = "";
        for (const RlOperation *const *other = rl_operations; *other; other++) {
            RlKeyList keys = {0};
            rl_key_list_add(&keys, (*other)->keys);
            if (rl_key_list_find(&keys, key))
                rl_text_append(owners, sizeof owners, "%s%s",
                               owners[0] ? " or " : "it is for 'send' with ", (*other)->name);
        }
        if (!section->map->entries[i].used && owners[0])
            rl_section_refuse(section, key, owners);
    }
}

static void read_operation_keys(const Reader *reader, uint32_t index) {
    RlPlan *plan = reader->plan;
    const RlAlternative *alternative = &plan->alternatives[index];
    const RlOperation *operation = operation_of(reader, index);
    for (const char *const *key = operation->shared_keys; key && *key; key++)
        inherit(reader, index, *key);
    RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
        candidate->settings = rl_allocate(1, operation->settings_size);
        if (operation->read)
            operation->read(&reader->sections[index], plan, candidate);
    }
    refuse_keys_of_other_operations(&reader->sections[index]);
    rl_section_finish(&reader->sections[index]);
}

bool rl_slots_read(const RlSection *scheme, RlPlan *plan) {
    Reader reader = {plan, scheme->error, NULL};
    const RlValue *list = rl_section_take_list(scheme, "slots");
    if (!list || list->count == 0 || list->count > RL_MAX_SLOTS)
        return RL_FAIL_AT(reader.error, rl_section_place(scheme, "slots"),
                          "'slots' must list 1 to %d slots, such as {from: %s}", RL_MAX_SLOTS,
                          plan->network.nodes[plan->flows[0].from].name);
    for (size_t i = 0; i < list->count && rl_ok(reader.error); i++)
        read_slot(&reader, scheme, list->entries[i].value);
    for (uint32_t i = 0; i < plan->alternative_count && rl_ok(reader.error); i++)
        read_operation_keys(&reader, i);
    free(reader.sections);
    return rl_ok(reader.error);
}
