/// Reads single keys of a section, as they are declared.
#include "config/section.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

enum { MAX_CHOICES = 64 };

/// The key's value or else, written into `spare`, its declared default. NULL if it has neither.
static const RlValue *value_or_default(const RlSection *section, const char *key, RlValue *spare) {
    const RlKeySpec *spec = rl_section_spec(section, key);
    const RlValue *value =
        spec->required ? rl_section_require(section, key) : rl_section_take(section, key);
    *spare = (RlValue){
        .kind = RL_VALUE_SCALAR, .place = section->place, .text = (char *)spec->by_default};
    return value ? value : spec->by_default ? spare : NULL;
}

static int find_name(const char *text, const char *const *names) {
    for (int i = 0; names[i]; i++)
        if (strcasecmp(text, names[i]) == 0)
            return i;
    return -1;
}

double rl_get_number(const RlSection *section, const char *key) {
    const RlRange range = rl_section_spec_as(section, key, RL_KEY_NUMBER)->range;
    RlValue spare;
    const RlValue *value = value_or_default(section, key, &spare);
    if (!value)
        return rl_section_spec(section, key)->required ? range.min / 2 + range.max / 2 : 0;
    const double number = rl_value_number(value, key, range, section->error);
    rl_section_resolve(section, key, rl_json_number(number));
    return number;
}

double rl_get_number_or(const RlSection *section, const char *key, double fallback) {
    if (rl_section_has(section, key))
        return rl_get_number(section, key);
    rl_section_resolve(section, key, rl_json_number(fallback));
    return fallback;
}

static int64_t get_integer_in(const RlSection *section, const char *key, int64_t min, int64_t max) {
    const RlKeySpec *spec = rl_section_spec_as(section, key, RL_KEY_INTEGER);
    min = RL_MAX(min, spec->min);
    max = RL_MIN(max, spec->max);
    RlValue spare;
    const RlValue *value = value_or_default(section, key, &spare);
    if (!value)
        return rl_section_spec(section, key)->required ? min : 0;
    int64_t number = rl_value_integer(value, key, min, max, section->error);
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRId64, number);
    if (spec->choices && find_name(digits, spec->choices) < 0) {
        char list[512];
        rl_error_set_at(section->error, value->place, "'%s' must be %s, not %s", key,
                        rl_text_list(list, sizeof list, spec->choices), digits);
        number = min;
    }
    rl_section_resolve(section, key, json_integer(number));
    return number;
}

int64_t rl_get_integer(const RlSection *section, const char *key) {
    return get_integer_in(section, key, INT64_MIN, INT64_MAX);
}

uint32_t rl_get_count(const RlSection *section, const char *key) {
    return (uint32_t)get_integer_in(section, key, 0, UINT32_MAX);
}

uint32_t rl_get_count_or(const RlSection *section, const char *key, uint32_t fallback) {
    return rl_get_count_in(section, key, 0, UINT32_MAX, fallback);
}

uint32_t rl_get_count_in(const RlSection *section, const char *key, uint32_t min, uint32_t max,
                         uint32_t fallback) {
    if (rl_section_has(section, key))
        return (uint32_t)get_integer_in(section, key, min, max);
    rl_section_resolve(section, key, json_integer(fallback));
    return fallback;
}

bool rl_get_flag(const RlSection *section, const char *key) {
    RlValue spare;
    const RlValue *value = value_or_default(section, key, &spare);
    if (!value)
        return false;
    const int index = find_name(value->text, RL_NAMES("false", "true", "no", "yes", "off", "on"));
    if (index < 0)
        rl_error_set_at(section->error, value->place, "'%s' must be true or false, not %s", key,
                        rl_value_label(value).text);
    rl_section_resolve(section, key, json_boolean(index % 2 == 1));
    return index % 2 == 1;
}

bool rl_get_flag_or(const RlSection *section, const char *key, bool fallback) {
    if (rl_section_has(section, key))
        return rl_get_flag(section, key);
    rl_section_resolve(section, key, json_boolean(fallback));
    return fallback;
}

static unsigned match_choice(const RlValue *value, const char *key, const char *const *names,
                             RlError *error) {
    const int index = find_name(value->text, names);
    if (index >= 0)
        return (unsigned)index;
    char list[512];
    const char *meant = rl_text_closest(value->text, names);
    rl_error_set_at(error, value->place, "unknown %s %s; %s%s%suse %s", key,
                    rl_value_label(value).text, meant ? "did you mean '" : "", meant ? meant : "",
                    meant ? "'? Otherwise " : "", rl_text_list(list, sizeof list, names));
    return 0;
}

static unsigned resolve_choice(const RlSection *section, const char *key, const RlValue *value,
                               unsigned fallback) {
    const RlKeySpec *spec = rl_section_spec_as(section, key, RL_KEY_CHOICE);
    const char *variants[MAX_CHOICES + 1] = {0};
    for (size_t i = 0; spec->variant && spec->variant(i).name; i++) {
        RL_REQUIRE(i < MAX_CHOICES);
        variants[i] = spec->variant(i).name;
    }
    const char *const *names = spec->variant ? variants : spec->choices;
    const unsigned index = value ? match_choice(value, key, names, section->error) : fallback;
    rl_section_resolve(section, key, json_string(names[index]));
    if (spec->variant)
        rl_section_check_keys(section);
    return index;
}

unsigned rl_get_choice(const RlSection *section, const char *key) {
    RlValue spare;
    const RlValue *value = value_or_default(section, key, &spare);
    return value || rl_section_spec(section, key)->required ? resolve_choice(section, key, value, 0)
                                                            : 0;
}

unsigned rl_get_choice_or(const RlSection *section, const char *key, unsigned fallback) {
    return resolve_choice(section, key, rl_section_take(section, key), fallback);
}

const char *rl_get_text(const RlSection *section, const char *key) {
    RlValue spare;
    const RlValue *value = value_or_default(section, key, &spare);
    if (!value)
        return rl_section_spec(section, key)->required ? "" : NULL;
    if (value->kind != RL_VALUE_SCALAR || !value->text[0])
        rl_error_set_at(section->error, value->place, "'%s' must be some text, not %s", key,
                        rl_value_label(value).text);
    rl_section_resolve(section, key, json_string(value->text));
    return value->text;
}

const char *rl_get_text_or(const RlSection *section, const char *key, const char *fallback) {
    if (rl_section_has(section, key))
        return rl_get_text(section, key);
    rl_section_resolve(section, key, json_string(fallback));
    return fallback;
}

/// The ends of "7" or "2048-2559". Returns whether it is a range.
static bool read_range(const RlValue *item, const char *key, uint32_t bound, uint32_t ends[2],
                       RlError *error) {
    const size_t digits = strspn(item->text, "0123456789_ ");
    const bool is_range = digits > 0 && item->text[digits] == '-';
    RlValue first = *item;
    RlValue last = *item;
    if (is_range) {
        first.text = rl_text_format("%.*s", (int)strcspn(item->text, " -"), item->text);
        last.text += digits + 1 + strspn(item->text + digits + 1, " ");
    }
    ends[0] = (uint32_t)rl_value_integer(&first, key, 0, bound - 1, error);
    ends[1] = (uint32_t)rl_value_integer(&last, key, 0, bound - 1, error);
    if (ends[1] < ends[0])
        rl_error_set_at(error, item->place, "the range %u-%u in '%s' runs backwards; write %u-%u",
                        ends[0], ends[1], key, ends[1], ends[0]);
    if (is_range)
        free(first.text);
    return is_range;
}

RlIndices rl_get_indices(const RlSection *section, const char *key, uint32_t bound) {
    const RlEntry *entry = rl_value_find(section->map, key);
    const bool is_bare =
        entry && entry->value->kind == RL_VALUE_SCALAR && strchr(entry->value->text, '-');
    const RlValue *list =
        is_bare ? rl_section_take(section, key) : rl_section_take_list(section, key);
    if (!list || bound == 0)
        return (RlIndices){0};
    RlIndices indices = {RL_NEW(uint32_t, bound), 0};
    bool *seen = RL_NEW(bool, bound);
    json_t *resolved = json_array();
    for (size_t i = 0; i < (is_bare ? 1 : list->count) && rl_ok(section->error); i++) {
        const RlValue *item = is_bare ? list : list->entries[i].value;
        uint32_t ends[2];
        const bool is_range = read_range(item, key, bound, ends, section->error);
        for (uint32_t index = ends[0]; index <= ends[1] && rl_ok(section->error); index++) {
            if (seen[index])
                rl_error_set_at(section->error, item->place, "'%s' lists %u twice; list it once",
                                key, index);
            else
                indices.items[indices.count++] = index;
            seen[index] = true;
        }
        json_array_append_new(resolved, is_range ? json_sprintf("%u-%u", ends[0], ends[1])
                                                 : json_integer(ends[0]));
    }
    rl_section_resolve(section, key, resolved);
    free(seen);
    return indices;
}
