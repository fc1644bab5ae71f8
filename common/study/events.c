#include "study/events.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "config/duration.h"
#include "config/json.h"
#include "config/parse.h"

const RlKeySpec rl_event_keys[] = {
    {"at", "Seconds after the run is ready.", RL_DURATION(1e9), .required = true},
    {"until", "The end of a straight ramp from the values at `at`.", RL_DURATION(1e9)},
    {"set",
     "A map from a path to its new value: a link's `gain_db`, `distance`, `esn0_db`, `erasure`, "
     "`crossover` or `down`, as in `links.s-d.down`; a node's `position`, `power` or `down`; or "
     "the swept value, as in `sweep.ebn0_db`.",
     .type = RL_KEY_MAP, .min = 1, .required = true},
    {0},
};

typedef struct {
    const RlAxis *axis;
    const RlPlan *plan;
    RlEvent *event;
    const RlSection *set;
    const char *path; ///< of the change that is being read
    RlPlace place;    ///< of that path
} Reader;

static bool refuse(const Reader *reader, const char *reason) {
    return RL_FAIL_AT(reader->set->error, reader->place, "cannot set '%.200s': %s", reader->path,
                      reason);
}

static void add_change(const Reader *reader, RlParameter parameter, uint32_t index, double value) {
    *RL_APPEND(reader->event->changes, reader->event->count) = (RlChange){parameter, index, value};
}

/// A number in the range that the topology itself takes for the key.
static double read_number(const Reader *reader, const RlKeySpec *table, const char *key) {
    RlKeyList keys = {0};
    rl_key_list_add(&keys, table);
    const double number = rl_value_number(rl_section_take(reader->set, reader->path), key,
                                          rl_key_list_find(&keys, key)->range, reader->set->error);
    rl_section_resolve(reader->set, reader->path, rl_json_number(number));
    return number;
}

static void read_down(const Reader *reader, RlParameter parameter, uint32_t index) {
    if (reader->event->until > reader->event->at)
        refuse(reader, "'until' makes a ramp, and this is true or false; set it back in a second "
                       "event");
    RlSection flag = *reader->set;
    flag.keys = (const RlKeySpec[]){{.name = reader->path, RL_FLAG, .required = true}, {0}};
    add_change(reader, parameter, index, rl_get_flag(&flag, reader->path));
}

/// A link's number in the topology's list, or its two ends. Gives its first direction, or NULL.
static const RlLinkSettings *find_link(const RlNetwork *network, const char *name, char *known,
                                       size_t size) {
    for (size_t i = 0, listed = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        char ends[2 * RL_MAX_NAME_BYTES + 2];
        char number[24];
        snprintf(ends, sizeof ends, "%s-%s", network->nodes[link->from].name,
                 network->nodes[link->to].name);
        snprintf(number, sizeof number, "%zu", link->is_reverse ? listed - 1 : listed++);
        if (strcmp(name, ends) == 0 || strcmp(name, number) == 0)
            return link - link->is_reverse;
        if (!link->is_reverse)
            rl_text_append(known, size, "%s%s", i ? ", " : "", ends);
    }
    return NULL;
}

static void read_link_change(const Reader *reader, const char *name, const char *key) {
    const RlNetwork *network = &reader->plan->network;
    char reason[512] = "there is no such link; the links are ";
    const RlLinkSettings *link = find_link(network, name, reason, sizeof reason);
    if (!link) {
        refuse(reader, reason);
        return;
    }
    const uint32_t index = (uint32_t)(link - network->links);
    const char *level = link->model->level_key;
    const bool is_gain = strcmp(key, "gain_db") == 0;
    if (strcmp(key, "down") == 0) {
        read_down(reader, RL_LINK_DOWN, index);
    } else if (level && strcmp(key, level) == 0) {
        add_change(reader, RL_LINK_LEVEL, index, read_number(reader, rl_link_keys, key));
    } else if (!rl_model_is_noisy(link->model) || (!is_gain && strcmp(key, "distance") != 0)) {
        snprintf(reason, sizeof reason, "of this %s link, a run can change only %s%s%sdown",
                 link->model->name, rl_model_is_noisy(link->model) ? "gain_db, distance, " : "",
                 level ? level : "", level ? " and " : "");
        refuse(reader, reason);
    } else if (link->pinned) {
        refuse(reader, "'esn0_db' pins this link; set that");
    } else if (!is_gain && rl_link_is_placed(network, link)) {
        refuse(reader, "the nodes' positions give it; move one of them");
    } else {
        add_change(reader, is_gain ? RL_LINK_GAIN : RL_LINK_DISTANCE, index,
                   read_number(reader, rl_link_keys, key));
    }
}

static void read_position(const Reader *reader, uint32_t index) {
    RlKeyList keys = {0};
    rl_key_list_add(&keys, rl_node_keys);
    const RlRange range = rl_key_list_find(&keys, "position")->item->range;
    const RlValue *list = rl_section_take(reader->set, reader->path);
    if (list->kind != RL_VALUE_LIST || list->count < 2 || list->count > 3) {
        refuse(reader, "it must be [x, y] or [x, y, z]");
        return;
    }
    json_t *resolved = json_array();
    for (uint32_t i = 0; i < 3; i++) {
        const double value = i < list->count ? rl_value_number(list->entries[i].value, "position",
                                                               range, reader->set->error)
                                             : 0;
        add_change(reader, RL_NODE_X + i, index, value);
        if (i < list->count)
            json_array_append_new(resolved, rl_json_number(value));
    }
    rl_section_resolve(reader->set, reader->path, resolved);
}

static bool sends(const RlPlan *plan, uint32_t node) {
    RL_FOR_PLAN (transmission, plan)
        if (transmission->sender == node)
            return true;
    return false;
}

static void read_node_change(const Reader *reader, char *name, const char *key) {
    const RlNetwork *network = &reader->plan->network;
    const RlValue value = {.kind = RL_VALUE_SCALAR, .place = reader->place, .text = name};
    const uint32_t index = rl_network_read_node(network, &value, reader->path, reader->set->error);
    if (strcmp(key, "down") == 0)
        read_down(reader, RL_NODE_DOWN, index);
    else if (strcmp(key, "power") == 0 && !sends(reader->plan, index))
        refuse(reader, "this node sends nothing");
    else if (strcmp(key, "power") == 0)
        add_change(reader, RL_NODE_POWER, index, read_number(reader, rl_node_keys, key));
    else if (strcmp(key, "position") != 0)
        refuse(reader, "of a node, a run can change only position, power and down");
    else if (!network->nodes[index].has_position)
        refuse(reader, "the topology gives this node no 'position' to move from");
    else
        read_position(reader, index);
}

static void read_change(const Reader *reader) {
    const char *swept = rl_axis_key(reader->axis);
    const char *first_dot = strchr(reader->path, '.');
    const char *last_dot = strrchr(reader->path, '.');
    const bool has_name = first_dot != last_dot; // which may hold dots itself
    char *name = rl_text_format("%.*s", has_name ? (int)(last_dot - first_dot - 1) : 0,
                                has_name ? first_dot + 1 : "");
    if (has_name && strncmp(reader->path, "links.", 6) == 0)
        read_link_change(reader, name, last_dot + 1);
    else if (has_name && strncmp(reader->path, "nodes.", 6) == 0)
        read_node_change(reader, name, last_dot + 1);
    else if (strncmp(reader->path, "sweep.", 6) != 0)
        refuse(reader, "a run can change only links.FROM-TO.KEY, nodes.NAME.KEY and the swept "
                       "value, as in links.s-d.gain_db, nodes.r.down and sweep.ebn0_db");
    else if (!swept || strcmp(reader->path + 6, swept) != 0)
        refuse(reader, "the topology does not sweep that");
    else
        add_change(reader, RL_SWEPT_VALUE, 0,
                   read_number(reader, rl_link_keys,
                               reader->axis->swept <= RL_SWEEP_ESN0 ? "esn0_db" : swept));
    free(name);
}

static RlEvent read_event(const RlSection *item, const RlAxis *axis, const RlPlan *plan) {
    RlEvent event = {0};
    rl_section_require(item, "at");
    event.until = event.at = rl_get_duration(item, "at");
    if (rl_section_has(item, "until") && (event.until = rl_get_duration(item, "until")) <= event.at)
        rl_error_set_at(item->error, rl_section_place(item, "until"),
                        "'until' must be after 'at', which is %g", event.at);
    RlValue *map = rl_section_require(item, "set");
    if (!map || map->kind != RL_VALUE_MAP || map->count == 0) {
        rl_error_set_at(item->error, rl_section_place(item, "set"),
                        "'set' must map paths to values, such as {links.s-d.gain_db: -30}");
        return event;
    }
    json_t *resolved = json_object();
    const RlSection set = rl_section_open(map, "'set'", map->place, resolved, item->error);
    for (size_t i = 0; i < map->count && rl_ok(item->error); i++) {
        const RlValue *path = map->entries[i].key;
        read_change(&(Reader){axis, plan, &event, &set, path->text, path->place});
    }
    rl_section_resolve(item, "set", resolved);
    if (rl_ok(item->error))
        event.text = rl_json_text(item->resolved, false);
    return event;
}

static void release_event(RlEvent *event) {
    free(event->changes);
    free(event->text);
}

void rl_events_release(RlEvents *events) {
    for (size_t i = 0; i < events->count; i++)
        release_event(&events->items[i]);
    free(events->items);
    *events = (RlEvents){0};
}

/// Those at one time keep the order of the list, which their `id` has meanwhile.
static int by_time(const void *left, const void *right) {
    const RlEvent *a = left;
    const RlEvent *b = right;
    return a->at != b->at ? (a->at > b->at) - (a->at < b->at) : (a->id > b->id) - (a->id < b->id);
}

RlEvents rl_events_read(const RlSection *topology, const RlAxis *axis, const RlPlan *plan) {
    RlEvents events = {0};
    const RlValue *list = rl_section_take_list(topology, "events");
    for (size_t i = 0; list && i < list->count && rl_ok(topology->error); i++) {
        const RlSection item = rl_section_item(topology, "events", list->entries[i].value);
        RlEvent event = read_event(&item, axis, plan);
        event.id = i;
        *RL_APPEND(events.items, events.count) = event;
    }
    if (events.count > 1)
        qsort(events.items, events.count, sizeof *events.items, by_time);
    return events;
}

/// Takes the tree over.
static RlEvent read_tree(RlValue *tree, const RlAxis *axis, const RlPlan *plan, RlError *error) {
    RlEvent event = {0};
    if (!tree)
        return event;
    json_t *resolved = json_object();
    RlSection item = rl_section_open(tree, "an event", tree->place, resolved, error);
    if (rl_section_declare(&item, rl_event_keys))
        event = read_event(&item, axis, plan);
    json_decref(resolved);
    rl_value_destroy(tree);
    return event;
}

bool rl_events_add(RlEvents *events, const RlAxis *axis, const RlPlan *plan, const char *text,
                   uint64_t id, RlError *error) {
    RlEvent event =
        read_tree(rl_yaml_parse("an event", text, strlen(text), error), axis, plan, error);
    event.id = id;
    if (events->count > 0 && event.at < events->items[events->count - 1].at)
        rl_error_set(error, RL_BAD_INPUT, "the event is out of order");
    if (rl_ok(error))
        *RL_APPEND(events->items, events->count) = event;
    else
        release_event(&event);
    return rl_ok(error);
}

/// Messages quote the whole assignment, so they need no line or column.
static void forget_lines(RlValue *value) {
    value->place.line = 0;
    for (size_t i = 0; i < value->count; i++)
        forget_lines(value->entries[i].value);
}

static void add_assignment(RlValue *set, const char *assignment, RlError *error) {
    const RlPlace place = {assignment, 0, 0};
    const char *equals = strrchr(assignment, '=');
    json_t *as_utf8 = json_string(assignment);
    if (!equals || !as_utf8)
        rl_error_set_at(error, place, "write KEY=VALUE, such as links.s-d.gain_db=-30");
    json_decref(as_utf8);
    RlValue *value = equals && rl_ok(error)
                         ? rl_yaml_parse(assignment, equals + 1, strlen(equals + 1), error)
                         : NULL;
    if (!value)
        return;
    forget_lines(value);
    char *path = rl_text_format("%.*s", (int)(equals - assignment), assignment);
    if (rl_value_find(set, path))
        rl_error_set_at(error, place, "'%s' is given twice; keep one", path);
    rl_value_append(set, rl_value_create(RL_VALUE_SCALAR, place, path), value);
    free(path);
}

char *rl_event_text(const RlAxis *axis, const RlPlan *plan, RlWords assignments, double at,
                    RlError *error) {
    const RlPlace place = {"relaylab set", 0, 0};
    RlValue *tree = rl_value_create(RL_VALUE_MAP, place, "");
    RlValue *set = rl_value_create(RL_VALUE_MAP, place, "");
    rl_value_append(tree, rl_value_create(RL_VALUE_SCALAR, place, "at"),
                    rl_value_create(RL_VALUE_SCALAR, place, rl_number_text(at).text));
    rl_value_append(tree, rl_value_create(RL_VALUE_SCALAR, place, "set"), set);
    for (size_t i = 0; i < assignments.count; i++)
        add_assignment(set, assignments.items[i], error);
    const RlEvent event = read_tree(tree, axis, plan, error);
    free(event.changes);
    return event.text;
}

json_t *rl_events_json(const RlEvents *scripted, const RlEvents *live, double until, size_t most) {
    json_t *list = json_array();
    size_t s = scripted->count;
    size_t l = live->count;
    while (s + l > 0 && json_array_size(list) < most) {
        const bool is_live =
            l > 0 && (s == 0 || live->items[l - 1].at >= scripted->items[s - 1].at);
        const RlEvent *event = is_live ? &live->items[--l] : &scripted->items[--s];
        if (event->at <= until)
            json_array_insert_new(list, 0, json_loads(event->text, 0, NULL));
    }
    return list;
}

char *rl_event_summary(const json_t *event) {
    char summary[1024] = "";
    const char *path;
    const json_t *value;
    json_object_foreach(json_object_get(event, "set"), path, value) {
        char *text = rl_json_text(value, false);
        rl_text_append(summary, sizeof summary, "%s%s=%.*s", summary[0] ? " " : "", path,
                       (int)strcspn(text, "\n"), text);
        free(text);
    }
    if (json_object_get(event, "until"))
        rl_text_append(summary, sizeof summary, ", until %g s", rl_number_in(event, "until"));
    return rl_text_copy(summary);
}
