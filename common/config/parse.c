// libyaml's own loader has no depth limit, and takes repeated keys, cyclic aliases and a second
// document in silence. So the tree is built here, from its events.
#include "config/parse.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <yaml.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"

enum { MAX_ANCHORS = 1000, MAX_KEYS = 1000 };

typedef struct {
    char *name;
    RlValue *value;
} Anchor;

typedef struct {
    yaml_parser_t yaml;
    yaml_event_t event;
    const char *file;
    const char *text;
    Anchor *anchors;
    size_t anchor_count;
    size_t size;          ///< of the document so far, with aliases expanded
    size_t anchored_size; ///< of the copies that the anchors hold
    RlError *error;
} Parser;

static RlPlace place_of(const Parser *parser, yaml_mark_t mark) {
    return (RlPlace){parser->file, (unsigned)mark.line + 1, (unsigned)mark.column + 1};
}

static RlPlace place_at_offset(const Parser *parser, size_t offset) {
    RlPlace place = {parser->file, 1, 1};
    for (size_t i = 0; i < offset; i++) {
        place.line += parser->text[i] == '\n';
        place.column = parser->text[i] == '\n' ? 1 : place.column + 1;
    }
    return place;
}

/// Names what an editor does not show, or what came along when the text was copied from a page.
static void add_hint(const Parser *parser, const char *problem, char *text, size_t size) {
    const bool is_bad_start = strstr(problem, "cannot start any token");
    const char *hard_space = strstr(parser->text, "\xc2\xa0");
    if (is_bad_start && strstr(parser->text, "```"))
        rl_text_append(text, size, "; remove the lines with ```");
    else if (is_bad_start || strstr(problem, "tab"))
        rl_text_append(text, size, "; indent with spaces, not tabs");
    else if (hard_space)
        rl_text_append(text, size, "; line %u has a no-break space, which is no space to YAML",
                       place_at_offset(parser, (size_t)(hard_space - parser->text)).line);
}

static bool next_event(Parser *parser) {
    yaml_event_delete(&parser->event);
    const yaml_parser_t *yaml = &parser->yaml;
    if (yaml_parser_parse(&parser->yaml, &parser->event))
        return true;
    const char *problem = yaml->problem ? yaml->problem : "out of memory";
    if (yaml->error == YAML_READER_ERROR)
        return RL_FAIL_AT(parser->error, place_at_offset(parser, yaml->problem_offset),
                          "this is not text (%s); save the file as UTF-8", problem);
    char context[256] = "";
    if (yaml->context)
        rl_text_append(context, sizeof context, ", %s from line %zu", yaml->context,
                       yaml->context_mark.line + 1);
    add_hint(parser, problem, context, sizeof context);
    return RL_FAIL_AT(parser->error, place_of(parser, yaml->problem_mark), "invalid YAML: %s%s",
                      problem, context);
}

static bool count_size(Parser *parser, size_t bytes, unsigned depth, RlPlace place) {
    parser->size += bytes;
    if (depth > RL_MAX_NESTING)
        return RL_FAIL_AT(parser->error, place, "nested deeper than the limit of %d levels",
                          RL_MAX_NESTING);
    if (parser->size > RL_MAX_TOPOLOGY_BYTES)
        return RL_FAIL_AT(parser->error, place,
                          "with its aliases expanded, the file is larger than the limit of 1 MiB");
    return true;
}

/// Counts what an alias stands for, as if it were written out at `depth`.
static bool count_expansion(Parser *parser, const RlValue *value, unsigned depth, RlPlace alias) {
    const bool nests = value->kind == RL_VALUE_LIST || value->kind == RL_VALUE_MAP;
    bool fits = count_size(parser, strlen(value->text) + 2, depth + nests, alias);
    for (size_t i = 0; fits && i < value->count; i++) {
        const RlEntry *entry = &value->entries[i];
        fits = (!entry->key || count_expansion(parser, entry->key, depth + 1, alias)) &&
               count_expansion(parser, entry->value, depth + 1, alias);
    }
    return fits;
}

static RlValue *expand_alias(Parser *parser, unsigned depth, RlPlace place) {
    const char *name = (const char *)parser->event.data.alias.anchor;
    for (size_t i = parser->anchor_count; i-- > 0;) {
        const Anchor *anchor = &parser->anchors[i];
        if (strcmp(anchor->name, name) == 0)
            return count_expansion(parser, anchor->value, depth, place)
                       ? rl_value_copy(anchor->value)
                       : NULL;
    }
    rl_error_set_at(parser->error, place, "the alias '*%s' needs a complete '&%s' above it", name,
                    name);
    return NULL;
}

static RlValue *read_scalar(Parser *parser, RlPlace place) {
    const char *text = (const char *)parser->event.data.scalar.value;
    const size_t length = parser->event.data.scalar.length;
    if (strlen(text) != length)
        rl_error_set_at(parser->error, place, "text cannot hold a zero byte");
    count_size(parser, length + 1, 0, place);
    const bool null = parser->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                      (length == 0 || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0);
    return rl_value_create(null ? RL_VALUE_NULL : RL_VALUE_SCALAR, place, text);
}

static void merge_map(Parser *parser, RlValue *map, const RlValue *source) {
    if (source->kind != RL_VALUE_MAP)
        rl_error_set_at(parser->error, source->place, "'<<' merges a map or a list of maps, not %s",
                        rl_value_label(source).text);
    for (size_t i = 0; rl_ok(parser->error) && i < source->count; i++) {
        const RlEntry *entry = &source->entries[i];
        if (map->count >= MAX_KEYS)
            rl_error_set_at(parser->error, source->place, "a map has at most %d keys", MAX_KEYS);
        else if (!rl_value_find(map, entry->key->text))
            rl_value_append(map, rl_value_copy(entry->key), rl_value_copy(entry->value));
    }
}

/// Replaces a `<<` key by the entries that it names. The map's own keys win, then earlier maps.
static void apply_merge(Parser *parser, RlValue *map) {
    RlEntry *entry = rl_value_find(map, "<<");
    if (!entry)
        return;
    const RlEntry merge = *entry;
    map->count--;
    memmove(entry, entry + 1, (size_t)(map->entries + map->count - entry) * sizeof *entry);
    if (merge.value->kind != RL_VALUE_LIST)
        merge_map(parser, map, merge.value);
    else
        for (size_t i = 0; i < merge.value->count; i++)
            merge_map(parser, map, merge.value->entries[i].value);
    rl_value_destroy(merge.key);
    rl_value_destroy(merge.value);
}

/// In `{distance: 0,5}` YAML sees a value 0, and then a key 5 without one.
static bool follows_decimal_comma(const RlValue *before, const RlValue *key) {
    const size_t length = strlen(before->text);
    return length > 0 && isdigit((unsigned char)before->text[length - 1]) &&
           isdigit((unsigned char)key->text[0]) && before->place.line == key->place.line &&
           before->place.column + length + 1 == key->place.column;
}

static void check_entry(Parser *parser, const RlValue *map, const RlValue *key,
                        const RlValue *value) {
    const RlValue *before = map->count > 0 ? map->entries[map->count - 1].value : NULL;
    const RlEntry *duplicate = rl_value_find(map, key->text);
    if (key->kind == RL_VALUE_LIST || key->kind == RL_VALUE_MAP)
        rl_error_set_at(parser->error, key->place, "a key must be a name, not %s",
                        rl_value_label(key).text);
    else if (before && value->kind == RL_VALUE_NULL && follows_decimal_comma(before, key))
        rl_error_set_at(parser->error, before->place, "'%s,%s' has a decimal comma; write %s.%s",
                        before->text, key->text, before->text, key->text);
    else if (duplicate)
        rl_error_set_at(parser->error, key->place,
                        "the key '%s' is repeated (first on line %u); keep one of them", key->text,
                        duplicate->key->place.line);
    else if (map->count >= MAX_KEYS)
        rl_error_set_at(parser->error, key->place, "a map has at most %d keys", MAX_KEYS);
}

static RlValue *read_value(Parser *parser, unsigned depth);

static RlValue *read_collection(Parser *parser, RlValueKind kind, unsigned depth, RlPlace place) {
    RlValue *collection = rl_value_create(kind, place, "");
    const bool is_map = kind == RL_VALUE_MAP;
    const yaml_event_type_t end = is_map ? YAML_MAPPING_END_EVENT : YAML_SEQUENCE_END_EVENT;
    count_size(parser, 1, depth, place);
    while (rl_ok(parser->error) && next_event(parser) && parser->event.type != end) {
        RlValue *key = is_map ? read_value(parser, depth) : NULL;
        RlValue *value = !is_map || (key && next_event(parser)) ? read_value(parser, depth) : NULL;
        if (!value) {
            rl_value_destroy(key);
            break;
        }
        if (key)
            check_entry(parser, collection, key, value);
        rl_value_append(collection, key, value);
    }
    if (is_map && rl_ok(parser->error))
        apply_merge(parser, collection);
    return collection;
}

static void keep_anchor(Parser *parser, const char *name, const RlValue *value, size_t size) {
    parser->anchored_size += size;
    if (parser->anchor_count >= MAX_ANCHORS || parser->anchored_size > RL_MAX_TOPOLOGY_BYTES)
        rl_error_set_at(parser->error, value->place,
                        "the anchors, with their aliases expanded, pass the limit of 1 MiB or %d "
                        "anchors",
                        MAX_ANCHORS);
    else
        *RL_APPEND(parser->anchors, parser->anchor_count) =
            (Anchor){rl_text_copy(name), rl_value_copy(value)};
}

/// Reads the value that starts at the current event, below `depth` open collections.
static RlValue *read_value(Parser *parser, unsigned depth) {
    const yaml_event_t *event = &parser->event;
    const RlPlace place = place_of(parser, event->start_mark);
    if (event->type == YAML_ALIAS_EVENT)
        return expand_alias(parser, depth, place);

    const bool is_scalar = event->type == YAML_SCALAR_EVENT;
    const bool is_map = event->type == YAML_MAPPING_START_EVENT;
    const yaml_char_t *name = is_scalar ? event->data.scalar.anchor
                              : is_map  ? event->data.mapping_start.anchor
                                        : event->data.sequence_start.anchor;
    char *anchor = name ? rl_text_copy((const char *)name) : NULL;
    const size_t size_before = parser->size;
    RlValue *value = is_scalar ? read_scalar(parser, place)
                               : read_collection(parser, is_map ? RL_VALUE_MAP : RL_VALUE_LIST,
                                                 depth + 1, place);
    if (anchor && rl_ok(parser->error))
        keep_anchor(parser, anchor, value, parser->size - size_before);
    free(anchor);
    if (rl_ok(parser->error))
        return value;
    rl_value_destroy(value);
    return NULL;
}

/// Reads to the end of the stream. Empty documents, as after a closing `---`, do not count.
static RlValue *read_stream(Parser *parser) {
    RlValue *root = rl_value_create(RL_VALUE_NULL, (RlPlace){parser->file, 1, 1}, "");
    while (rl_ok(parser->error) && next_event(parser) &&
           parser->event.type != YAML_STREAM_END_EVENT) {
        if (parser->event.type != YAML_DOCUMENT_START_EVENT || !next_event(parser))
            continue;
        RlValue *document = read_value(parser, 0);
        if (document && document->kind != RL_VALUE_NULL && root->kind == RL_VALUE_NULL) {
            rl_value_destroy(root);
            root = document;
            continue;
        }
        if (document && document->kind != RL_VALUE_NULL)
            rl_error_set_at(parser->error, document->place,
                            "a second document starts here; keep one in each file");
        rl_value_destroy(document);
    }
    return root;
}

/// The code unit of a `\uXXXX` escape at `text`, or 0.
static unsigned long escaped_unit(const char *text, size_t size) {
    char digits[5] = "";
    if (size >= 6 && text[0] == '\\' && text[1] == 'u')
        memcpy(digits, text + 2, 4);
    return strspn(digits, "0123456789abcdefABCDEF") == 4 ? strtoul(digits, NULL, 16) : 0;
}

/// JSON writes a character beyond U+FFFF as two escapes, which libyaml refuses. This makes each
/// such pair YAML's one, in place, and returns the new size.
static size_t join_surrogates(char *text, size_t size) {
    size_t kept = 0;
    for (size_t at = 0; at < size;) {
        const unsigned long high = escaped_unit(text + at, size - at);
        const unsigned long low =
            high >> 10 == 0x36 ? escaped_unit(text + at + 6, size - at - 6) : 0;
        if (low >> 10 == 0x37) {
            kept += (size_t)snprintf(text + kept, 11, "\\U%08lx",
                                     0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)));
            at += 12;
            continue;
        }
        for (size_t left = text[at] == '\\' && at + 1 < size ? 2 : 1; left > 0; left--)
            text[kept++] = text[at++];
    }
    return kept;
}

RlValue *rl_yaml_parse(const char *file, const char *text, size_t size, RlError *error) {
    char *copy = rl_duplicate(text, size, 1);
    if (copy[strspn(copy, " \t\r\n")] == '{')
        size = join_surrogates(copy, size);
    Parser parser = {.file = file, .text = copy, .error = error};
    RL_REQUIRE(yaml_parser_initialize(&parser.yaml));
    yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)copy, size);
    RlValue *root = read_stream(&parser);
    yaml_event_delete(&parser.event);
    yaml_parser_delete(&parser.yaml);
    for (size_t i = 0; i < parser.anchor_count; i++) {
        free(parser.anchors[i].name);
        rl_value_destroy(parser.anchors[i].value);
    }
    free(parser.anchors);
    free(copy);
    if (rl_ok(error))
        return root;
    rl_value_destroy(root);
    return NULL;
}
