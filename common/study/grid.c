#include "study/grid.h"

#include <ctype.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"
#include "config/number.h"
#include "config/override.h"

typedef struct {
    char text[1024];
} Label;

static void add_part(Label *label, const char *part) {
    rl_text_append(label->text, sizeof label->text, "%s%s", label->text[0] && part[0] ? ", " : "",
                   part);
}

/// Whether a value says what it is without its key, as `qpsk` does, and `3` or `true` does not.
static bool is_self_explanatory(const RlValue *value) {
    for (const char *const *word =
             RL_NAMES("true", "false", "yes", "no", "on", "off", "none", "auto");
         *word; word++)
        if (strcasecmp(value->text, *word) == 0)
            return false;
    return (value->kind == RL_VALUE_MAP && value->count > 0) ||
           (value->kind == RL_VALUE_SCALAR && value->text[0] && !strchr(value->text, '/') &&
            !rl_number_parse(value->text, &(double){0}));
}

/// "n = 576", "qpsk" or "split-extend, parts = 3". Without a key, it has the value alone.
static Label label_of(const char *key, const RlValue *value) {
    Label items = {""};
    for (size_t i = 0; i < value->count; i++) {
        const RlEntry *entry = &value->entries[i];
        add_part(&items, label_of(entry->key ? entry->key->text : NULL, entry->value).text);
    }
    Label label = {""};
    if (key && !is_self_explanatory(value))
        rl_text_append(label.text, sizeof label.text, "%s = ", key);
    rl_text_append(label.text, sizeof label.text, value->kind == RL_VALUE_LIST ? "[%s]" : "%s",
                   value->kind == RL_VALUE_NULL     ? "none"
                   : value->kind == RL_VALUE_SCALAR ? value->text
                                                    : items.text);
    return label;
}

static const char *without_section(const char *path) {
    const char *dot = strchr(path, '.');
    return dot ? dot + 1 : path;
}

static const char *last_step(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot ? dot + 1 : path;
}

/// "Gain of s-r (dB)" for links.s-r.gain_db. A symbol, such as n, keeps its case.
static Label axis_title(const char *path) {
    const char *key = last_step(path);
    const char *owner = without_section(path);
    const size_t length = strlen(key);
    const bool in_db = length > 3 && strcmp(key + length - 3, "_db") == 0;
    Label title = {""};
    rl_text_append(title.text, sizeof title.text, "%.*s", (int)(length - (in_db ? 3 : 0)), key);
    for (char *at = title.text; (at = strchr(at, '_'));)
        *at = ' ';
    if (length > 2)
        title.text[0] = (char)toupper((unsigned char)title.text[0]);
    if (strcmp(key, "esn0_db") == 0 || strcmp(key, "ebn0_db") == 0)
        snprintf(title.text, sizeof title.text, "E%c/N0", key[1]);
    if (owner < key)
        rl_text_append(title.text, sizeof title.text, " of %.*s", (int)strcspn(owner, "."), owner);
    else if (owner > path && strncmp(path, "sweep.", 6) != 0)
        rl_text_append(title.text, sizeof title.text, " of the %.*s", (int)(owner - path - 1),
                       path);
    rl_text_append(title.text, sizeof title.text, "%s", in_db ? " (dB)" : "");
    return title;
}

/// What places a value on the horizontal axis: itself, or a position's first coordinate.
static const char *coordinate(const RlEntry *axis, size_t index) {
    const RlValue *value = axis->value->entries[index].value;
    const bool is_position = strcmp(last_step(axis->key->text), "position") == 0 &&
                             value->kind == RL_VALUE_LIST && value->count > 0;
    return is_position ? value->entries[0].value->text : value->text;
}

static bool is_numeric(const RlEntry *axis) {
    for (size_t i = 0; i < axis->value->count; i++)
        if (!rl_number_parse(coordinate(axis, i), &(double){0}))
            return false;
    return true;
}

static void check_axis(const RlEntry *axis, RlError *error) {
    const RlValue *values = axis->value;
    if (values->kind != RL_VALUE_LIST || values->count == 0)
        rl_error_set_at(error, values->place,
                        "in 'grid', '%.100s' needs a list of one value or more, such as [1, 2, 3]",
                        axis->key->text);
    for (size_t i = 0; i < RL_MIN(values->count, RL_MAX_CASES) && rl_ok(error); i++) {
        const Label label = label_of(NULL, values->entries[i].value);
        for (size_t before = 0; before < i; before++)
            if (strcmp(label.text, label_of(NULL, values->entries[before].value).text) == 0)
                rl_error_set_at(error, values->entries[i].value->place,
                                "in 'grid', '%.100s' has %.100s twice; list it once, and use a "
                                "point for decimals, not a comma",
                                axis->key->text, label.text);
    }
}

static size_t count_combinations(const RlValue *grid, size_t cases, RlError *error) {
    if (grid->kind != RL_VALUE_MAP || grid->count == 0)
        rl_error_set_at(error, grid->place,
                        "'grid' must be a map from paths to lists, like {code.n: [576, 1152]}");
    size_t count = 1;
    for (size_t i = 0; i < grid->count && rl_ok(error); i++) {
        check_axis(&grid->entries[i], error);
        count *= grid->entries[i].value->count;
        if (count * cases > RL_MAX_CASES)
            rl_error_set_at(error, grid->place, "'grid' gives more than the limit of %d cases",
                            RL_MAX_CASES);
    }
    return count;
}

/// Whether a case's settings remove what `path` leads into, such as the relay that the grid moves.
static bool removes(const RlValue *set, const char *path) {
    for (size_t i = 0; i < set->count; i++) {
        const char *removed = set->entries[i].key->text;
        const size_t length = strlen(removed);
        if (set->entries[i].value->kind == RL_VALUE_NULL && strncmp(path, removed, length) == 0 &&
            path[length] == '.')
            return true;
    }
    return false;
}

static void put_text(RlValue *item, const char *key, const char *text, RlError *error) {
    if (text[0])
        rl_override_path(item, key, rl_value_create(RL_VALUE_SCALAR, item->place, text), error);
}

static const char *text_at(const RlValue *item, const char *key, const char *otherwise) {
    const RlEntry *entry = rl_value_find(item, key);
    return entry ? entry->value->text : otherwise;
}

/// Numbers stand at their values. Anything else stands at 1, 2, 3, with a named tick.
static void place_on_axis(RlValue *item, const RlEntry *axis, size_t index, RlError *error) {
    char number[32];
    snprintf(number, sizeof number, "%zu", index + 1);
    const bool has_numbers = is_numeric(axis);
    put_text(item, "x", has_numbers ? coordinate(axis, index) : number, error);
    if (!has_numbers)
        put_text(item, "x_name", label_of(NULL, axis->value->entries[index].value).text, error);
    if (!rl_value_find(item, "x_title"))
        put_text(item, "x_title", axis_title(axis->key->text).text, error);
}

/// Turns a copy of one of `cases`, or an empty map, into the case for one combination.
static void combine(RlValue *item, const RlValue *grid, size_t combination, RlError *error) {
    if (!rl_value_find(item, "set"))
        rl_override_path(item, "set", rl_value_create(RL_VALUE_MAP, item->place, ""), error);
    RlValue *set = rl_value_find(item, "set")->value;
    set->kind = RL_VALUE_MAP;
    Label name = {""};
    Label curve = {""};
    Label first = {""};
    add_part(&name, text_at(item, "name", ""));
    add_part(&curve, text_at(item, "curve", name.text));
    for (const RlEntry *axis = grid->entries; axis < grid->entries + grid->count; axis++) {
        const size_t index = combination % axis->value->count;
        combination /= axis->value->count;
        const RlValue *value = axis->value->entries[index].value;
        const Label label = label_of(without_section(axis->key->text), value);
        if (!removes(set, axis->key->text))
            rl_value_append(set, rl_value_copy(axis->key), rl_value_copy(value));
        if (axis == grid->entries) {
            place_on_axis(item, axis, index, error);
            first = label;
        } else {
            add_part(&name, label.text);
            add_part(&curve, label.text);
        }
    }
    add_part(&name, first.text);
    put_text(item, "name", name.text, error);
    put_text(item, "curve", curve.text, error);
}

static bool is_well_formed(const RlValue *item) {
    const RlEntry *set = rl_value_find(item, "set");
    return text_at(item, "name", "")[0] &&
           (!set || set->value->kind == RL_VALUE_MAP || set->value->kind == RL_VALUE_NULL);
}

RlValue *rl_grid_cases(const RlValue *grid, const RlValue *cases, RlError *error) {
    const size_t case_count = cases ? cases->count : 1;
    const size_t combinations = count_combinations(grid, case_count, error);
    RlValue *all = rl_value_create(RL_VALUE_LIST, grid->place, "");
    for (size_t i = 0; i < case_count * combinations && rl_ok(error); i++) {
        RlValue *item = cases ? rl_value_copy(cases->entries[i / combinations].value)
                              : rl_value_create(RL_VALUE_MAP, grid->place, "");
        rl_value_append(all, NULL, item);
        const RlEntry *x = rl_value_find(item, "x");
        if (x)
            rl_error_set_at(error, x->value->place,
                            "the first path of 'grid' gives each case its 'x'; remove this one");
        else if (!cases || is_well_formed(item)) // the reader of cases refuses the others
            combine(item, grid, i % combinations, error);
    }
    return all;
}
