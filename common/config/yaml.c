#include "config/yaml.h"

#include <string.h>
#include <yaml.h>

#include "base/text.h"
#include "config/json.h"

enum { LINE_WIDTH = 100, LONGEST_FLOW = 90 };

static void emit(yaml_emitter_t *emitter, yaml_event_t *event, int initialised) {
    RL_REQUIRE(initialised && yaml_emitter_emit(emitter, event));
}

static void emit_scalar(yaml_emitter_t *emitter, const char *text, bool quoted) {
    yaml_event_t event;
    emit(emitter, &event,
         yaml_scalar_event_initialize(
             &event, NULL, NULL, (yaml_char_t *)text, (int)strlen(text), true, true,
             quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_PLAIN_SCALAR_STYLE));
}

/// libyaml quotes what would break the syntax. This finds what would change its type, in YAML 1.1
/// or 1.2, and the characters that only double quotes keep exactly.
static bool needs_quotes(const char *text) {
    const char *const *word = RL_NAMES("", "~", "null", "true", "false", "yes", "no", "on", "off",
                                       "=", "<<", ".inf", "+.inf", "-.inf", ".nan");
    for (; *word; word++)
        if (strcasecmp(text, *word) == 0)
            return true;
    for (const char *c = text; *c; c++)
        if (*c < ' ' || *c > '~')
            return true;
    // Numbers in any base, times and dates.
    return strchr("0123456789+-.", text[0]) &&
           !text[strspn(text, "0123456789+-._: abcdefABCDEFoxtTZ")];
}

static void emit_number(yaml_emitter_t *emitter, const json_t *number) {
    char text[48];
    const RlNumberText real = rl_number_text(json_real_value(number));
    const int mantissa = (int)strcspn(real.text, "e");
    if (json_is_integer(number))
        snprintf(text, sizeof text, "%" JSON_INTEGER_FORMAT, json_integer_value(number));
    else // In YAML 1.1 a real needs its decimal point.
        snprintf(text, sizeof text, "%.*s%s%s", mantissa, real.text,
                 strchr(real.text, '.') ? "" : ".0", real.text + mantissa);
    emit_scalar(emitter, text, false);
}

static bool is_collection(const json_t *json) {
    return json_is_object(json) || json_is_array(json);
}

/// About how many columns it takes on one line.
static size_t flow_width(json_t *json) {
    if (json_is_string(json))
        return json_string_length(json);
    if (!is_collection(json))
        return json_is_number(json) ? strlen(rl_number_text(json_number_value(json)).text) : 5;
    size_t width = 0, index;
    const char *key;
    json_t *member;
    json_object_foreach(json, key, member) width += strlen(key) + flow_width(member) + 4;
    json_array_foreach(json, index, member) width += flow_width(member) + 2;
    return width;
}

/// A collection of collections, such as the nodes or a matrix, gives each of them a line. One of
/// scalars flows over as many lines as it needs.
static bool suits_flow_style(json_t *json) {
    size_t scalars = 0, index;
    const char *key;
    json_t *member;
    json_object_foreach(json, key, member) scalars += !is_collection(member);
    json_array_foreach(json, index, member) scalars += !is_collection(member);
    const size_t members = json_array_size(json) + json_object_size(json);
    return scalars > 0 && (scalars == members || flow_width(json) <= LONGEST_FLOW);
}

/// JSON has only text for keys, so a degree in `{2: 0.3}` arrives as a string.
static bool is_natural_number(const char *key) {
    return key[0] >= '1' && key[0] <= '9' && !key[strspn(key, "0123456789")];
}

static void emit_value(yaml_emitter_t *emitter, json_t *json, bool is_root);

static void emit_map(yaml_emitter_t *emitter, json_t *map, bool flows) {
    yaml_event_t event;
    emit(emitter, &event,
         yaml_mapping_start_event_initialize(
             &event, NULL, NULL, true, flows ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE));
    const char *key;
    json_t *value;
    json_object_foreach(map, key, value) {
        emit_scalar(emitter, key, needs_quotes(key) && !is_natural_number(key));
        emit_value(emitter, value, false);
    }
    emit(emitter, &event, yaml_mapping_end_event_initialize(&event));
}

static void emit_list(yaml_emitter_t *emitter, json_t *list, bool flows) {
    yaml_event_t event;
    emit(emitter, &event,
         yaml_sequence_start_event_initialize(&event, NULL, NULL, true,
                                              flows ? YAML_FLOW_SEQUENCE_STYLE
                                                    : YAML_BLOCK_SEQUENCE_STYLE));
    for (size_t i = 0; i < json_array_size(list); i++)
        emit_value(emitter, json_array_get(list, i), false);
    emit(emitter, &event, yaml_sequence_end_event_initialize(&event));
}

static void emit_value(yaml_emitter_t *emitter, json_t *json, bool is_root) {
    if (json_is_object(json))
        emit_map(emitter, json, !is_root && suits_flow_style(json));
    else if (json_is_array(json))
        emit_list(emitter, json, suits_flow_style(json));
    else if (json_is_string(json))
        emit_scalar(emitter, json_string_value(json), needs_quotes(json_string_value(json)));
    else if (json_is_number(json))
        emit_number(emitter, json);
    else
        emit_scalar(emitter,
                    json_is_null(json)   ? "null"
                    : json_is_true(json) ? "true"
                                         : "false",
                    false);
}

char *rl_yaml_text(const json_t *json) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    yaml_emitter_t emitter;
    RL_REQUIRE(json && out && yaml_emitter_initialize(&emitter));
    yaml_emitter_set_output_file(&emitter, out);
    yaml_emitter_set_unicode(&emitter, true);
    yaml_emitter_set_width(&emitter, LINE_WIDTH);
    yaml_event_t event;
    emit(&emitter, &event, yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING));
    emit(&emitter, &event, yaml_document_start_event_initialize(&event, NULL, NULL, NULL, true));
    emit_value(&emitter, (json_t *)json, true);
    emit(&emitter, &event, yaml_document_end_event_initialize(&event, true));
    emit(&emitter, &event, yaml_stream_end_event_initialize(&event));
    yaml_emitter_delete(&emitter);
    fclose(out);
    return text;
}
