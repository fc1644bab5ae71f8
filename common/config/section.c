#include "config/section.h"

#include <string.h>

#include "base/memory.h"

RlSection rl_section_open(RlValue *value, const char *name, RlPlace place, json_t *resolved,
                          RlError *error) {
    const bool is_map = value && value->kind == RL_VALUE_MAP;
    if (value && !is_map && value->kind != RL_VALUE_NULL)
        rl_error_set_at(error, value->place, "'%s' must be a map like {key: value}, not %s", name,
                        rl_value_label(value).text);
    return (RlSection){.map = is_map ? value : NULL,
                       .name = name,
                       .place = value ? value->place : place,
                       .resolved = resolved,
                       .error = error};
}

/// The variant that the section has been read to choose. Until then it has no name.
static RlVariant chosen_variant(const RlSection *section, const RlKeySpec *spec) {
    const char *name = json_string_value(json_object_get(section->resolved, spec->name));
    for (size_t i = 0; name && spec->variant(i).name; i++)
        if (strcmp(spec->variant(i).name, name) == 0)
            return spec->variant(i);
    return (RlVariant){0};
}

/// Lists the section's own keys, and then those of the chosen variants. Returns false if it takes a
/// further choice to tell which keys are known.
static bool list_keys(const RlSection *section, RlKeyList *list) {
    bool complete = true;
    list->count = 0;
    rl_key_list_add(list, section->keys);
    for (size_t i = 0; i < list->count; i++) {
        if (!list->items[i]->variant)
            continue;
        const RlVariant chosen = chosen_variant(section, list->items[i]);
        rl_key_list_add(list, chosen.keys);
        complete &= chosen.name || list->items[i]->knows_all_variants;
    }
    return complete;
}

const RlKeySpec *rl_section_spec(const RlSection *section, const char *key) {
    RlKeyList list;
    list_keys(section, &list);
    const RlKeySpec *declared = rl_key_list_find(&list, key);
    declared = declared ? declared : section->each;
    RL_REQUIRE(declared);
    return declared;
}

/// The declaration itself, or its first alternative of this type.
static const RlKeySpec *as_type(const RlKeySpec *spec, RlKeyType type) {
    if (spec->type == RL_KEY_EITHER)
        for (spec = spec->keys; spec->type != type && spec->type != RL_KEY_END;)
            spec++;
    RL_REQUIRE(spec->type == type);
    return spec;
}

const RlKeySpec *rl_section_spec_as(const RlSection *section, const char *key, RlKeyType type) {
    return as_type(rl_section_spec(section, key), type);
}

void rl_section_refuse_indented(const RlSection *section, const RlValue *key) {
    const RlUnknownKey *unknown = section->unknown;
    if (!unknown)
        return;
    RlKeyList top = {0};
    rl_key_list_add(&top, unknown->root_keys);
    if (rl_key_list_find(&top, key->text) && !rl_value_find(unknown->root, key->text))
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

/// Refuses the entry, or keeps it for rl_section_report_unknown() if it is the first failure.
static void note_unknown(const RlSection *section, RlEntry *entry, const RlKeyList *known) {
    RlUnknownKey own = {0};
    RlUnknownKey *unknown = section->unknown ? section->unknown : &own;
    entry->used = true;
    if (unknown->key || !rl_ok(section->error))
        return;
    unknown->key = entry->key;
    unknown->map = section->map;
    unknown->section_name = section->name;
    for (size_t i = 0; i < known->count; i++)
        unknown->offered[i] = known->items[i]->name;
    if (!section->unknown)
        refuse_unknown(section, entry->key, own.offered);
}

bool rl_section_check_keys(const RlSection *section) {
    RlKeyList chosen;
    if (!section->map || section->each || !list_keys(section, &chosen))
        return rl_ok(section->error);
    RlKeyList known = {0};
    for (size_t i = 0; i < chosen.count; i++) {
        const RlKeySpec *spec = chosen.items[i];
        if (!rl_key_list_find(&known, spec->name)) {
            RL_REQUIRE(known.count < RL_MAX_KEYS);
            known.items[known.count++] = spec;
        }
        for (size_t other = 0; spec->knows_all_variants && spec->variant(other).name; other++)
            rl_key_list_add(&known, spec->variant(other).keys);
    }
    for (size_t i = 0; i < section->map->count; i++)
        if (!rl_key_list_find(&known, section->map->entries[i].key->text))
            note_unknown(section, &section->map->entries[i], &known);
    return rl_ok(section->error);
}

bool rl_section_declare(RlSection *section, const RlKeySpec *table) {
    section->keys = table;
    section->each = NULL;
    return rl_section_check_keys(section);
}

static RlSection open_within(const RlSection *parent, RlValue *value, const char *name,
                             json_t *resolved, const RlKeySpec *spec) {
    RlSection section = rl_section_open(value, name, parent->place, resolved, parent->error);
    section.unknown = parent->unknown;
    spec = as_type(spec, RL_KEY_MAP);
    section.each = spec->item;
    if (spec->keys)
        rl_section_declare(&section, spec->keys);
    return section;
}

static RlValue *take_declared(const RlSection *section, const char *key) {
    return rl_section_spec(section, key)->required ? rl_section_require(section, key)
                                                   : rl_section_take(section, key);
}

RlSection rl_section_child(const RlSection *parent, const char *key) {
    rl_section_resolve(parent, key, json_object());
    return open_within(parent, take_declared(parent, key), key,
                       json_object_get(parent->resolved, key), rl_section_spec(parent, key));
}

RlSection rl_section_item(const RlSection *parent, const char *key, RlValue *item) {
    if (!json_object_get(parent->resolved, key))
        rl_section_resolve(parent, key, json_array());
    json_t *resolved = json_object();
    json_array_append_new(json_object_get(parent->resolved, key), resolved);
    if (item->kind != RL_VALUE_MAP)
        rl_error_set_at(parent->error, item->place,
                        "each item of '%s' must be a map like {key: value}, not %s", key,
                        rl_value_label(item).text);
    return open_within(parent, item, key, resolved,
                       rl_section_spec_as(parent, key, RL_KEY_LIST)->item);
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
        if (!entry->used && strlen(key) > 3 && rl_text_typos(entry->key->text, key) >= 0)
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
    RlValue *value = take_declared(section, key);
    if (value && value->kind != RL_VALUE_LIST && value->kind != RL_VALUE_NULL)
        rl_error_set_at(section->error, value->place, "'%s' must be a list like [a, b], not %s",
                        key, rl_value_label(value).text);
    return value && value->kind == RL_VALUE_LIST ? value : NULL;
}

void rl_section_resolve(const RlSection *section, const char *key, json_t *value) {
    json_object_set_new(section->resolved, key, value);
}
