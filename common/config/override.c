#include "config/override.h"

#include <stdio.h>
#include <string.h>
#include <yaml.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"
#include "config/parse.h"

/// What follows `name` if the path starts with that whole step; else NULL. Names may hold dots.
static const char *after_step(const char *path, const char *name) {
    const size_t length = strlen(name);
    const bool starts = length > 0 && strncmp(path, name, length) == 0;
    return starts && (path[length] == '.' || path[length] == '\0') ? path + length : NULL;
}

static const char *text_of(const RlValue *map, const char *key) {
    const RlEntry *entry = rl_value_find(map, key);
    return entry ? entry->value->text : "";
}

static const char *after_entry(const char *path, const RlValue *parent, size_t index) {
    const RlEntry *entry = &parent->entries[index];
    if (entry->key)
        return after_step(path, entry->key->text);
    char name[2 * RL_MAX_NAME_BYTES + 2];
    snprintf(name, sizeof name, "%zu", index);
    const char *rest = after_step(path, name);
    snprintf(name, sizeof name, "%s-%s", text_of(entry->value, "from"),
             text_of(entry->value, "to"));
    rest = rest ? rest : after_step(path, name);
    return rest ? rest : after_step(path, text_of(entry->value, "name"));
}

/// The entry that the path's first step names, made if `parent` is a map that lacks it.
static RlEntry *take_step(RlValue *parent, const char **path, RlPlace place, RlError *error) {
    for (size_t i = 0; i < parent->count; i++) {
        const char *rest = after_entry(*path, parent, i);
        if (rest) {
            *path = rest;
            return &parent->entries[i];
        }
    }
    const size_t length = strcspn(*path, ".");
    char *name = rl_text_format("%.*s", (int)length, *path);
    if (length == 0)
        rl_error_set_at(error, place, "the path has an empty step; write one like stop.frames");
    else if (parent->kind == RL_VALUE_LIST)
        rl_error_set_at(error, place,
                        "the list has no item '%s'; name one of its %zu by a number from 0, a "
                        "link as FROM-TO, or a case by a name without '='",
                        name, parent->count);
    else if (parent->kind == RL_VALUE_SCALAR)
        rl_error_set_at(error, place, "cannot set '%s' inside the value %s; set that value whole",
                        name, rl_value_label(parent).text);
    if (rl_ok(error)) {
        parent->kind = RL_VALUE_MAP;
        rl_value_append(parent, rl_value_create(RL_VALUE_SCALAR, place, name),
                        rl_value_create(RL_VALUE_NULL, place, ""));
        *path += length;
    }
    free(name);
    return rl_ok(error) ? &parent->entries[parent->count - 1] : NULL;
}

static void remove_entry(RlValue *parent, RlEntry *entry) {
    rl_value_destroy(entry->key);
    rl_value_destroy(entry->value);
    parent->count--;
    memmove(entry, entry + 1, (size_t)(parent->entries + parent->count - entry) * sizeof *entry);
}

bool rl_override_path(RlValue *root, const char *path, RlValue *value, RlError *error) {
    RlValue *parent = root;
    RlEntry *entry = take_step(parent, &path, value->place, error);
    for (unsigned depth = 1; entry && *path == '.'; depth++) {
        if (depth == RL_MAX_NESTING)
            rl_error_set_at(error, value->place, "nested deeper than the limit of %d levels",
                            RL_MAX_NESTING);
        path++;
        parent = entry->value;
        entry = take_step(parent, &path, value->place, error);
    }
    if (entry && value->kind != RL_VALUE_NULL) {
        rl_value_destroy(entry->value);
        entry->value = value;
        return true;
    }
    if (entry)
        remove_entry(parent, entry);
    rl_value_destroy(value);
    return entry != NULL;
}

/// Messages quote the whole argument, so they need no line or column.
static void forget_lines(RlValue *value) {
    value->place.line = 0;
    for (size_t i = 0; i < value->count; i++) {
        if (value->entries[i].key)
            forget_lines(value->entries[i].key);
        forget_lines(value->entries[i].value);
    }
}

static size_t count_hashes(const char *text) {
    size_t count = 0;
    for (; *text; text++)
        count += *text == '#';
    return count;
}

static size_t hashes_in(const RlValue *value) {
    size_t count = value ? count_hashes(value->text) : 0;
    for (size_t i = 0; value && i < value->count; i++)
        count += hashes_in(value->entries[i].key) + hashes_in(value->entries[i].value);
    return count;
}

static bool has_alias(const char *text, const char *anchor) {
    char *alias = rl_text_format("*%s", anchor);
    const bool found = strstr(text, alias) != NULL;
    free(alias);
    return found;
}

/// What YAML leaves out of the value `text` at this token, or NULL.
static const char *dropped_at(const yaml_token_t *token, const char *text) {
    switch (token->type) {
    case YAML_TAG_TOKEN:
        return "the word that starts with '!', as a tag";
    case YAML_ANCHOR_TOKEN:
        return has_alias(text, (const char *)token->data.anchor.value)
                   ? NULL
                   : "the word that starts with '&', as an anchor";
    case YAML_DOCUMENT_START_TOKEN:
    case YAML_DOCUMENT_END_TOKEN:
        return "'---' or '...', as the edge of a document";
    case YAML_SCALAR_TOKEN:
        return token->data.scalar.style >= YAML_LITERAL_SCALAR_STYLE && !token->data.scalar.length
                   ? "'|' or '>', as the start of a block"
                   : NULL;
    default:
        return NULL;
    }
}

/// Space around a number, a quoted text or a collection means nothing. Around a name it may.
static bool loses_space(const char *text, const RlValue *value) {
    if (value->kind == RL_VALUE_NULL)
        return text[strspn(text, " \t\r\n")] == '\0';
    const bool is_number = value->text[strspn(value->text, "0123456789+-./eE")] == '\0';
    return value->kind == RL_VALUE_SCALAR && !is_number &&
           !strchr("\"'|>", text[strspn(text, " \t\r\n")]) && strcmp(text, value->text) != 0;
}

/// What YAML left out when it read `text` as `value`, or NULL.
static const char *dropped_part(const char *text, const RlValue *value) {
    yaml_parser_t scanner;
    RL_REQUIRE(yaml_parser_initialize(&scanner));
    yaml_parser_set_input_string(&scanner, (const unsigned char *)text, strlen(text));
    const char *dropped = NULL;
    yaml_token_t token;
    while (!dropped && yaml_parser_scan(&scanner, &token) && token.type != YAML_NO_TOKEN) {
        dropped = dropped_at(&token, text);
        yaml_token_delete(&token);
    }
    yaml_parser_delete(&scanner);
    if (!dropped && hashes_in(value) < count_hashes(text))
        return "everything from '#' on, as a comment";
    return !dropped && loses_space(text, value) ? "spaces or line breaks" : dropped;
}

bool rl_override_assignment(RlValue *root, const char *assignment, const char *label,
                            RlError *error) {
    const char *equals = strchr(assignment, '=');
    if (!equals || !equals[1])
        return RL_FAIL_AT(error, (RlPlace){label, 0, 0},
                          "write KEY=VALUE, such as stop.frames=1000; KEY=null removes a key");
    RlValue *value = rl_yaml_parse(label, equals + 1, strlen(equals + 1), error);
    if (!value)
        return false;
    const char *dropped = dropped_part(equals + 1, value);
    if (dropped) {
        rl_value_destroy(value);
        return RL_FAIL_AT(error, (RlPlace){label, 0, 0},
                          "the value is YAML, which would drop %s; remove that, or keep it by "
                          "quoting the text, as in --set 'name=\"run #2\"'",
                          dropped);
    }
    forget_lines(value);
    char *path = rl_text_format("%.*s", (int)(equals - assignment), assignment);
    const bool done = rl_override_path(root, path, value, error);
    free(path);
    return done;
}
