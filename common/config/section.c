#include "config/section.h"

#include <string.h>

#include "base/memory.h"

RlSection rl_section_open(RlValue *value, const char *name, RlPlace place, json_t *resolved,
                          RlError *error) {
    const bool is_map = value && value->kind == RL_VALUE_MAP;
    if (value && !is_map && value->kind != RL_VALUE_NULL)
        rl_error_set_at(error, value->place, "'%s' must be a map like {key: value}, not %s", name,
                        rl_value_label(value).text);
    return (RlSection){
        is_map ? value : NULL, name, value ? value->place : place, resolved, error, NULL};
}

static RlSection open_within(const RlSection *parent, RlValue *value, const char *name,
                             json_t *resolved) {
    RlSection section = rl_section_open(value, name, parent->place, resolved, parent->error);
    section.unknown = parent->unknown;
    return section;
}

RlSection rl_section_child(const RlSection *parent, const char *key) {
    rl_section_resolve(parent, key, json_object());
    return open_within(parent, rl_section_take(parent, key), key,
                       json_object_get(parent->resolved, key));
}

RlSection rl_section_item(const RlSection *parent, const char *key, RlValue *item) {
    if (!json_object_get(parent->resolved, key))
        rl_section_resolve(parent, key, json_array());
    json_t *list = json_object_get(parent->resolved, key);
    json_array_append_new(list, json_object());
    if (item->kind != RL_VALUE_MAP)
        rl_error_set_at(parent->error, item->place,
                        "each item of '%s' must be a map like {key: value}, not %s", key,
                        rl_value_label(item).text);
    return open_within(parent, item, key, json_array_get(list, json_array_size(list) - 1));
}

static bool is_among(const char *key, const char *const *keys) {
    while (*keys && strcmp(*keys, key) != 0)
        keys++;
    return *keys != NULL;
}

void rl_section_refuse_indented(const RlSection *section, const RlValue *key) {
    const RlUnknownKey *unknown = section->unknown;
    if (unknown && is_among(key->text, unknown->root_keys) &&
        !rl_value_find(unknown->root, key->text))
        rl_error_set_at(section->error, key->place,
                        "unknown key '%s' in %s; it is a key of the top level, so move it there, "
                        "without indentation",
                        key->text, section->name);
}

static bool refuse_unknown(const RlSection *section, const RlValue *key, const char *const *known) {
    char list[512];
    const char *meant = rl_text_closest(key->text, known);
    if (meant)
        return RL_FAIL_AT(section->error, key->place, "unknown key '%s' in %s; did you mean '%s'?",
                          key->text, section->name, meant);
    return RL_FAIL_AT(section->error, key->place, "unknown key '%s' in %s, which here takes %s%s",
                      key->text, section->name, rl_text_list(list, sizeof list, known),
                      strchr(key->text, ':') ? "; a colon needs a space after it" : "");
}

bool rl_section_allow(const RlSection *section, const char *const *keys, const char *const *more) {
    const char *known[RL_MAX_SECTION_KEYS + 1] = {0};
    size_t count = 0;
    for (; *keys && count < RL_MAX_SECTION_KEYS; keys++)
        known[count++] = *keys;
    for (; more && *more && count < RL_MAX_SECTION_KEYS; more++)
        known[count++] = *more;
    RlUnknownKey *unknown = section->unknown;
    for (size_t i = 0; section->map && i < section->map->count; i++) {
        RlEntry *entry = &section->map->entries[i];
        if (is_among(entry->key->text, known))
            continue;
        if (!unknown)
            return refuse_unknown(section, entry->key, known);
        entry->used = true;
        if (unknown->key || !rl_ok(section->error))
            continue;
        unknown->key = entry->key;
        unknown->map = section->map;
        unknown->section_name = section->name;
        memcpy(unknown->offered, known, sizeof known);
    }
    return rl_ok(section->error);
}

bool rl_section_report_unknown(const RlSection *section) {
    const RlUnknownKey *unknown = section->unknown;
    if (!unknown->key)
        return rl_ok(section->error);
    RlSection holder = *section;
    holder.name = unknown->section_name;
    *section->error = (RlError){0};
    if (!rl_text_closest(unknown->key->text, unknown->offered))
        rl_section_refuse_indented(&holder, unknown->key);
    return refuse_unknown(&holder, unknown->key, unknown->offered);
}

void rl_section_withhold(const RlSection *section, const char *key) {
    RlUnknownKey *unknown = section->unknown;
    if (!unknown || !unknown->key || unknown->map != section->map)
        return;
    const char **kept = unknown->offered;
    for (const char **offered = unknown->offered; *offered; offered++)
        if (strcmp(*offered, key) != 0)
            *kept++ = *offered;
    *kept = NULL;
}

bool rl_section_finish(const RlSection *section) {
    for (size_t i = 0; section->map && i < section->map->count; i++)
        if (!section->map->entries[i].used)
            rl_section_refuse(section, section->map->entries[i].key->text,
                              "the other settings leave it unused");
    return rl_ok(section->error);
}

void rl_section_refuse(const RlSection *section, const char *key, const char *reason) {
    rl_section_withhold(section, key);
    const RlEntry *entry = rl_value_find(section->map, key);
    if (entry)
        rl_error_set_at(section->error, entry->key->place, "'%s' has no effect here: %s; remove it",
                        key, reason);
}

bool rl_section_has(const RlSection *section, const char *key) {
    return rl_value_find(section->map, key) != NULL;
}

RlPlace rl_section_place(const RlSection *section, const char *key) {
    const RlEntry *entry = rl_value_find(section->map, key);
    return entry ? entry->value->place : section->place;
}

RlValue *rl_section_take(const RlSection *section, const char *key) {
    RlEntry *entry = rl_value_find(section->map, key);
    if (!entry)
        return NULL;
    entry->used = true;
    return entry->value;
}

RlValue *rl_section_require(const RlSection *section, const char *key) {
    RlValue *value = rl_section_take(section, key);
    if (value)
        return value;
    // A key such as `type` is read before its section's other keys are known.
    for (size_t i = 0; section->map && i < section->map->count; i++) {
        const RlEntry *entry = &section->map->entries[i];
        if (!entry->used && strlen(key) > 3 && rl_text_slips(entry->key->text, key) >= 0)
            refuse_unknown(section, entry->key, RL_NAMES(key));
        const RlEntry *nested = rl_value_find(entry->value, key);
        RlSection holder = *section;
        holder.name = entry->key->text;
        if (nested)
            rl_section_refuse_indented(&holder, nested->key);
    }
    rl_error_set_at(section->error, section->place, "%s needs the key '%s'", section->name, key);
    return NULL;
}

RlValue *rl_section_take_list(const RlSection *section, const char *key) {
    RlValue *value = rl_section_take(section, key);
    if (value && value->kind != RL_VALUE_LIST && value->kind != RL_VALUE_NULL)
        rl_error_set_at(section->error, value->place, "'%s' must be a list like [a, b], not %s",
                        key, rl_value_label(value).text);
    return value && value->kind == RL_VALUE_LIST ? value : NULL;
}

void rl_section_resolve(const RlSection *section, const char *key, json_t *value) {
    json_object_set_new(section->resolved, key, value);
}

static const RlValue *take(const RlSection *section, const char *key, bool required) {
    return required ? rl_section_require(section, key) : rl_section_take(section, key);
}

double rl_read_number(const RlSection *section, const char *key, RlRange range, double fallback) {
    const RlValue *value = take(section, key, isnan(fallback));
    const double number = value             ? rl_value_number(value, key, range, section->error)
                          : isnan(fallback) ? range.min / 2 + range.max / 2
                                            : fallback;
    rl_section_resolve(section, key, rl_json_number(number));
    return number;
}

int64_t rl_read_integer(const RlSection *section, const char *key, int64_t min, int64_t max,
                        int64_t fallback) {
    const RlValue *value = take(section, key, fallback == RL_REQUIRED);
    const int64_t number = value ? rl_value_integer(value, key, min, max, section->error)
                           : fallback == RL_REQUIRED ? min
                                                     : fallback;
    rl_section_resolve(section, key, json_integer(number));
    return number;
}

uint32_t rl_read_count(const RlSection *section, const char *key, uint32_t min, uint32_t max,
                       int64_t fallback) {
    return (uint32_t)rl_read_integer(section, key, min, max, fallback);
}

static int find_name(const char *text, const char *const *names) {
    for (int i = 0; names[i]; i++)
        if (strcasecmp(text, names[i]) == 0)
            return i;
    return -1;
}

bool rl_read_flag(const RlSection *section, const char *key, bool fallback) {
    const RlValue *value = rl_section_take(section, key);
    const int index =
        value ? find_name(value->text, RL_NAMES("false", "true", "no", "yes", "off", "on")) : 0;
    if (value && index < 0)
        rl_error_set_at(section->error, value->place, "'%s' must be true or false, not %s", key,
                        rl_value_label(value).text);
    const bool flag = value ? index % 2 == 1 : fallback;
    rl_section_resolve(section, key, json_boolean(flag));
    return flag;
}

unsigned rl_read_choice(const RlSection *section, const char *key, const char *const *names,
                        int64_t fallback) {
    const RlValue *value = take(section, key, fallback == RL_REQUIRED);
    int index = value ? find_name(value->text, names) : (int)RL_MAX(fallback, 0);
    if (value && index < 0) {
        char list[512];
        const char *meant = rl_text_closest(value->text, names);
        rl_error_set_at(section->error, value->place, "unknown %s %s; %s%s%suse %s", key,
                        rl_value_label(value).text, meant ? "did you mean '" : "",
                        meant ? meant : "", meant ? "'? Otherwise " : "",
                        rl_text_list(list, sizeof list, names));
        index = 0;
    }
    rl_section_resolve(section, key, json_string(names[index]));
    return (unsigned)index;
}

const char *rl_read_text(const RlSection *section, const char *key, const char *fallback) {
    const RlValue *value = take(section, key, !fallback);
    if (value && (value->kind != RL_VALUE_SCALAR || !value->text[0]))
        rl_error_set_at(section->error, value->place, "'%s' must be some text, not %s", key,
                        rl_value_label(value).text);
    const char *text = value ? value->text : fallback ? fallback : "";
    rl_section_resolve(section, key, json_string(text));
    return text;
}

RlIndices rl_read_indices(const RlSection *section, const char *key, uint32_t bound) {
    const RlValue *list = rl_section_take_list(section, key);
    if (!list || bound == 0)
        return (RlIndices){0};
    RlIndices indices = {RL_NEW(uint32_t, list->count), 0};
    bool *seen = RL_NEW(bool, bound);
    json_t *resolved = json_array();
    for (size_t i = 0; i < list->count && rl_ok(section->error); i++) {
        const RlValue *item = list->entries[i].value;
        const uint32_t index = (uint32_t)rl_value_integer(item, key, 0, bound - 1, section->error);
        if (seen[index])
            rl_error_set_at(section->error, item->place, "'%s' lists %u twice; list it once", key,
                            index);
        seen[index] = true;
        indices.items[indices.count++] = index;
        json_array_append_new(resolved, json_integer(index));
    }
    rl_section_resolve(section, key, resolved);
    free(seen);
    return indices;
}
