#include "support/support.h"

#include "config/number.h"
#include "config/parse.h"
#include "config/yaml.h"

static void assert_written_as(const char *json_text, const char *expected) {
    json_t *json = json_loads(json_text, 0, NULL);
    char *text = rl_yaml_text(json);
    assert_string_equal(text, expected);
    free(text);
    json_decref(json);
}

TEST(short_maps_and_lists_flow) {
    assert_written_as("{\"code\": {\"n\": 576, \"rate\": \"2/3A\"}, \"stop\": {}, \"slots\": "
                      "[{\"from\": \"s\", \"part\": [0, \"2/3\"]}, {\"from\": \"r\"}], "
                      "\"nodes\": {\"s\": {\"role\": \"source\"}}}",
                      "code: {n: 576, rate: 2/3A}\nstop: {}\nslots:\n"
                      "- {from: s, part: [0, 2/3]}\n- {from: r}\nnodes:\n  s: {role: source}\n");
}

TEST(scalars_keep_their_type_for_any_reader) {
    assert_written_as("[\"no\", \"1e6\", \"\", \"16qam\", null, true, 2.0, 1e-9, 0.1]",
                      "[\"no\", \"1e6\", \"\", 16qam, null, true, 2.0, 1.0e-09, 0.1]\n");
}

static json_t *random_string(RlDraws *draws) {
    static const char *const PIECES[] = {
        " ",      "  ",         "#",        ":",      ",",
        "-",      "?",          "'",        "\"",     "\\",
        "\n",     "\r",         "\t",       "[",      "}",
        "&",      "*",          "!",        "|",      ">",
        "%",      "@",          "~",        "1",      "---",
        "null",   "ab",         "\x7f",     "\x01",   "\u00e9",
        "\u2028", "\U0001f600", "\xc2\x85", "\ufeff", "a few words that fill the line"};
    char text[512] = "";
    for (uint32_t left = rl_draw_below(draws, 7); left > 0; left--)
        rl_text_append(text, sizeof text, "%s", PIECES[rl_draw_below(draws, RL_COUNT(PIECES))]);
    return json_string(text);
}

static json_t *random_json(RlDraws *draws, unsigned depth) {
    const uint32_t kind = depth == 0 ? 5 : rl_draw_below(draws, depth < 4 ? 6 : 4);
    if (kind < 2)
        return random_string(draws);
    if (kind == 2)
        return json_real(
            ldexp(rl_draw_below(draws, 1 << 30), (int)rl_draw_below(draws, 200) - 100));
    if (kind == 3)
        return json_null();
    json_t *json = kind == 4 ? json_array() : json_object();
    for (uint32_t left = rl_draw_below(draws, 5); left > 0; left--) {
        json_t *key = random_string(draws), *member = random_json(draws, depth + 1);
        json_array_append(json, member);
        json_object_set(json, json_string_value(key), member);
        json_decref(key);
        json_decref(member);
    }
    return json;
}

static void assert_same(const RlValue *value, const json_t *json) {
    double number = 0;
    assert_non_null(json);
    assert_int_equal(value->kind, json_is_object(json)  ? RL_VALUE_MAP
                                  : json_is_array(json) ? RL_VALUE_LIST
                                  : json_is_null(json)  ? RL_VALUE_NULL
                                                        : RL_VALUE_SCALAR);
    if (json_is_string(json))
        assert_string_equal(value->text, json_string_value(json));
    if (json_is_real(json))
        assert_true(rl_number_parse(value->text, &number) && number == json_real_value(json));
    assert_int_equal(value->count, json_object_size(json) + json_array_size(json));
    for (size_t i = 0; i < value->count; i++) {
        const RlEntry *entry = &value->entries[i];
        assert_same(entry->value,
                    entry->key ? json_object_get(json, entry->key->text) : json_array_get(json, i));
    }
}

TEST(any_document_reads_back_the_same) {
    RlDraws draws = rl_draws_for(1, "documents");
    for (int i = 0; i < 3000; i++) {
        json_t *json = random_json(&draws, 0);
        char *text = rl_yaml_text(json);
        RlError error = {0};
        RlValue *value = rl_yaml_parse("written", text, strlen(text), &error);
        assert_string_equal(error.message, "");
        assert_same(value, json);
        rl_value_destroy(value);
        free(text);
        json_decref(json);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_maps_and_lists_flow),
        cmocka_unit_test(scalars_keep_their_type_for_any_reader),
        cmocka_unit_test(any_document_reads_back_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
