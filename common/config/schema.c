#include "config/schema.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

typedef struct {
    const RlKeySpec *table;
    char *path;
    char *name; ///< in `$defs`
} Definition;

/// The tables that are referred to so far. Each is described once, so they may be recursive.
typedef struct {
    Definition *items;
    size_t count;
} Definitions;

static void set(json_t *object, const char *key, json_t *value) {
    json_object_set_new(object, key, value);
}

static json_t *reference(const char *name) {
    return json_pack("{ss+}", "$ref", "#/$defs/", name);
}

static json_t *table_reference(Definitions *definitions, const RlKeySpec *table, const char *path) {
    unsigned at_path = 0;
    for (size_t i = 0; i < definitions->count; i++) {
        if (definitions->items[i].table == table)
            return reference(definitions->items[i].name);
        at_path += strcmp(definitions->items[i].path, path) == 0;
    }
    char *name = at_path ? rl_text_format("%s-%u", path, at_path + 1) : rl_text_copy(path);
    *RL_APPEND(definitions->items, definitions->count) =
        (Definition){table, rl_text_copy(path), name};
    return reference(name);
}

static json_t *number_schema(RlRange range) {
    json_t *schema = reference("Number");
    if (range.min > -DBL_MAX)
        set(schema, range.open_min ? "exclusiveMinimum" : "minimum", rl_json_number(range.min));
    if (range.max < DBL_MAX)
        set(schema, range.open_max ? "exclusiveMaximum" : "maximum", rl_json_number(range.max));
    return schema;
}

static json_t *integer_schema(const RlKeySpec *spec) {
    json_t *schema = reference("Integer");
    set(schema, "minimum", json_integer(spec->min));
    set(schema, "maximum", json_integer(spec->max));
    return schema;
}

/// A choice such as 1/2 may also be written as a number, if that is exact.
static json_t *choice_schema(const RlKeySpec *spec) {
    json_t *choices = json_array();
    for (size_t i = 0; spec->variant && spec->variant(i).name; i++)
        json_array_append_new(choices, json_string(spec->variant(i).name));
    for (const char *const *choice = spec->choices; choice && *choice; choice++) {
        double number = 0;
        if (spec->type != RL_KEY_INTEGER)
            json_array_append_new(choices, json_string(*choice));
        if (rl_number_parse(*choice, &number) && 1024 * number == floor(1024 * number))
            json_array_append_new(choices, rl_json_number(number));
    }
    return json_pack("{so}", "enum", choices);
}

static json_t *value_schema(Definitions *definitions, const RlKeySpec *spec, const char *path);

static json_t *schema_below(Definitions *definitions, const RlKeySpec *spec, const char *path,
                            const char *step) {
    char *below = rl_text_format("%s%s%s", path, path[0] ? "." : "", step);
    json_t *schema = value_schema(definitions, spec, below);
    free(below);
    return schema;
}

static json_t *collection_schema(Definitions *definitions, const RlKeySpec *spec,
                                 const char *path) {
    const bool is_list = spec->type == RL_KEY_LIST;
    json_t *schema = spec->keys ? table_reference(definitions, spec->keys, path) : json_object();
    // A key without a value stands for an empty map or list.
    RlKeyList keys = {0};
    rl_key_list_add(&keys, spec->keys);
    bool may_be_empty = spec->name && !spec->required && spec->min == 0;
    for (size_t i = 0; i < keys.count; i++)
        may_be_empty &= !keys.items[i]->required;
    set(schema, "type",
        json_pack(may_be_empty ? "[ss]" : "s", is_list ? "array" : "object", "null"));
    if (spec->min > 0)
        set(schema, is_list ? "minItems" : "minProperties", json_integer(spec->min));
    if (spec->max > 0)
        set(schema, is_list ? "maxItems" : "maxProperties", json_integer(spec->max));
    if (spec->distinct)
        set(schema, "uniqueItems", json_true());
    if (spec->numbered)
        set(schema, "propertyNames", json_pack("{ss}", "pattern", "^[0-9]+$"));
    if (spec->item)
        set(schema, is_list ? "items" : "additionalProperties",
            schema_below(definitions, spec->item, path, is_list ? "N" : "NAME"));
    return schema;
}

static json_t *type_schema(Definitions *definitions, const RlKeySpec *spec, const char *path) {
    if (spec->choices || spec->variant)
        return choice_schema(spec);
    switch (spec->type) {
    case RL_KEY_NUMBER:
        return number_schema(spec->range);
    case RL_KEY_INTEGER:
        return integer_schema(spec);
    case RL_KEY_FLAG:
        return reference("Flag");
    case RL_KEY_TEXT:
        return reference("Text");
    case RL_KEY_NULL:
        return json_pack("{ss}", "type", "null");
    case RL_KEY_MAP:
    case RL_KEY_LIST:
        return collection_schema(definitions, spec, path);
    default:
        RL_REQUIRE(spec->type == RL_KEY_EITHER);
        json_t *alternatives = json_array();
        for (const RlKeySpec *other = spec->keys; other->type != RL_KEY_END; other++)
            json_array_append_new(alternatives, type_schema(definitions, other, path));
        return json_pack("{so}", "anyOf", alternatives);
    }
}

static json_t *default_value(const RlKeySpec *spec) {
    double number = 0;
    if (spec->type == RL_KEY_FLAG)
        return json_boolean(strcmp(spec->by_default, "true") == 0);
    if (spec->type != RL_KEY_CHOICE && spec->type != RL_KEY_TEXT &&
        rl_number_parse(spec->by_default, &number))
        return rl_json_number(number);
    return json_string(spec->by_default);
}

static json_t *value_schema(Definitions *definitions, const RlKeySpec *spec, const char *path) {
    json_t *schema = json_pack("{ss*}", "description", spec->help);
    json_object_update_new(schema, type_schema(definitions, spec, path));
    if (spec->by_default)
        set(schema, "default", default_value(spec));
    return schema;
}

/// The keys of a map, as far as its variants are chosen.
typedef struct {
    RlKeyList keys;
    size_t described; ///< so many of them are in an enclosing schema
    size_t chosen;    ///< among so many, each key with variants has its value
} PartialMap;

static void describe_map(Definitions *definitions, PartialMap map, const char *path,
                         json_t *schema);

static json_t *variant_schema(Definitions *definitions, PartialMap map, const RlKeySpec *selector,
                              RlVariant variant, const char *path) {
    json_t *schema = json_pack("{ss* s{s{ss}} s[]}", "description", variant.help, "properties",
                               selector->name, "const", variant.name, "required");
    if (selector->by_default && strcmp(selector->by_default, variant.name) != 0)
        json_array_append_new(json_object_get(schema, "required"), json_string(selector->name));
    rl_key_list_add(&map.keys, variant.keys);
    describe_map(definitions, map, path, schema);
    for (const char *const *key = variant.refused; key && *key; key++)
        set(json_object_get(schema, "properties"), *key, json_false());
    return schema;
}

/// Adds the keys that are not yet described to `schema`, and then branches on the next key that has
/// variants. The names of all keys are known, and listed, only where no such key is left.
static void describe_map(Definitions *definitions, PartialMap map, const char *path,
                         json_t *schema) {
    json_t *required = json_object_get(schema, "required");
    for (; map.described < map.keys.count; map.described++) {
        const RlKeySpec *spec = map.keys.items[map.described];
        set(json_object_get(schema, "properties"), spec->name,
            schema_below(definitions, spec, path, spec->name));
        if (spec->required)
            json_array_append_new(required, json_string(spec->name));
    }
    if (json_array_size(required) == 0)
        json_object_del(schema, "required");

    while (map.chosen < map.keys.count && !map.keys.items[map.chosen]->variant)
        map.chosen++;
    if (map.chosen < map.keys.count) {
        const RlKeySpec *selector = map.keys.items[map.chosen++];
        json_t *variants = json_array();
        for (size_t i = 0; selector->variant(i).name; i++)
            json_array_append_new(
                variants, variant_schema(definitions, map, selector, selector->variant(i), path));
        set(schema, "anyOf", variants);
    } else if (map.chosen == json_object_size(json_object_get(schema, "properties"))) {
        set(schema, "additionalProperties", json_false());
    } else {
        json_t *names = json_array();
        for (size_t i = 0; i < map.keys.count; i++)
            json_array_append_new(names, json_string(map.keys.items[i]->name));
        set(schema, "propertyNames", json_pack("{so}", "enum", names));
    }
}

static json_t *table_schema(Definitions *definitions, const RlKeySpec *table, const char *path) {
    PartialMap map = {0};
    rl_key_list_add(&map.keys, table);
    json_t *schema = json_pack("{s{} s[]}", "properties", "required");
    describe_map(definitions, map, path, schema);
    return schema;
}

/// Their names have capitals, which no path starts with.
static json_t *scalar_definitions(void) {
    json_t *scalars = json_object();
    set(scalars, "Number",
        json_pack("{ss s[ss] ss}", "$comment",
                  "Some YAML readers give 1e6 as text, and all do so with 1/8.", "type", "number",
                  "string", "pattern",
                  "^[-+]?[0-9_.]+([eE][-+]?[0-9]+)?( */ *[0-9_.]+([eE][-+]?[0-9]+)?)?$"));
    set(scalars, "Integer",
        json_pack("{ss s[ss]}", "$ref", "#/$defs/Number", "type", "integer", "string"));
    set(scalars, "Text",
        json_pack("{s[sss] si}", "type", "string", "number", "boolean", "minLength", 1));
    set(scalars, "Flag",
        json_pack("{s[ss] ss}", "type", "boolean", "string", "pattern",
                  "^(true|false|yes|no|on|off)$"));
    return scalars;
}

json_t *rl_keys_schema(const RlKeySpec *table) {
    Definitions definitions = {0};
    json_t *schema = json_pack("{ss ss}", "$schema", "https://json-schema.org/draft/2020-12/schema",
                               "type", "object");
    json_object_update_new(schema, table_schema(&definitions, table, ""));
    json_t *defined = scalar_definitions();
    // The list grows meanwhile, level by level.
    for (size_t i = 0; i < definitions.count; i++) {
        const Definition next = definitions.items[i];
        set(defined, next.name, table_schema(&definitions, next.table, next.path));
    }
    set(schema, "$defs", defined);
    for (size_t i = 0; i < definitions.count; i++) {
        free(definitions.items[i].path);
        free(definitions.items[i].name);
    }
    free(definitions.items);
    return schema;
}
