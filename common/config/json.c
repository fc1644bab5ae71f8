#include "config/json.h"

#include <stdint.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

RlNumberText rl_number_text(double number) {
    RlNumberText result;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, number);
        if (strtod(result.text, NULL) == number)
            break;
    }
    return result;
}

enum { MEMO_BITS = 13 };

struct RlNumberMemo {
    uint64_t bits;
    RlNumberText text;
};

RlJsonWriter rl_json_writer(FILE *out) {
    return (RlJsonWriter){.out = out, .memo = RL_NEW(RlNumberMemo, 1 << MEMO_BITS)};
}

void rl_json_writer_release(RlJsonWriter *writer) {
    free(writer->memo);
}

static const char *real_text(const RlJsonWriter *writer, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    RlNumberMemo *memo = &writer->memo[bits * 0x9e3779b97f4a7c15U >> (64 - MEMO_BITS)];
    if (memo->bits != bits || !memo->text.text[0])
        *memo = (RlNumberMemo){bits, rl_number_text(number)};
    return memo->text.text;
}

static void put(const RlJsonWriter *writer, const char *text) {
    for (; *text; text++)
        putc_unlocked(*text, writer->out);
}

void rl_json_write_number(const RlJsonWriter *writer, const json_t *number) {
    const json_int_t integer = json_integer_value(number);
    if (json_is_real(number))
        put(writer, real_text(writer, json_real_value(number)));
    else if (integer >= 0 && integer <= 9)
        putc_unlocked('0' + (int)integer, writer->out);
    else
        fprintf(writer->out, "%" JSON_INTEGER_FORMAT, integer);
}

static bool needs_no_escape(const char *text) {
    while (*text >= ' ' && *text <= '~' && *text != '"' && *text != '\\')
        text++;
    return *text == '\0';
}

static void write_string(const RlJsonWriter *writer, const char *text) {
    if (needs_no_escape(text)) {
        put(writer, "\"");
        put(writer, text);
        put(writer, "\"");
        return;
    }
    json_t *string = rl_json_string(text);
    char *escaped =
        json_dumps(string, JSON_ENCODE_ANY | (writer->indented ? 0 : JSON_ENSURE_ASCII));
    RL_REQUIRE(escaped);
    // Jansson leaves DEL as it is, and YAML does not take it so.
    for (const char *c = escaped; *c; c++)
        put(writer, *c == 0x7f ? "\\u007f" : (char[]){*c, '\0'});
    free(escaped);
    json_decref(string);
}

static void break_line(const RlJsonWriter *writer, unsigned depth) {
    for (unsigned i = 0; writer->indented && i <= 2 * depth; i++)
        putc_unlocked(i ? ' ' : '\n', writer->out);
}

static void write_value(const RlJsonWriter *writer, json_t *json, unsigned depth);

static void write_collection(const RlJsonWriter *writer, json_t *json, unsigned depth) {
    const bool is_object = json_is_object(json);
    const size_t count = is_object ? json_object_size(json) : json_array_size(json);
    void *at = json_object_iter(json);
    put(writer, is_object ? "{" : "[");
    for (size_t i = 0; i < count; i++, at = json_object_iter_next(json, at)) {
        if (i > 0)
            put(writer, writer->indented ? "," : ", ");
        break_line(writer, depth + 1);
        if (is_object) {
            write_string(writer, json_object_iter_key(at));
            put(writer, ": ");
        }
        write_value(writer, is_object ? json_object_iter_value(at) : json_array_get(json, i),
                    depth + 1);
    }
    if (count > 0)
        break_line(writer, depth);
    put(writer, is_object ? "}" : "]");
}

static void write_value(const RlJsonWriter *writer, json_t *json, unsigned depth) {
    if (json_is_object(json) || json_is_array(json))
        write_collection(writer, json, depth);
    else if (json_is_string(json))
        write_string(writer, json_string_value(json));
    else if (json_is_number(json))
        rl_json_write_number(writer, json);
    else if (json_is_boolean(json))
        put(writer, json_is_true(json) ? "true" : "false");
    else
        put(writer, "null");
    if (json_is_real(json) && !strpbrk(real_text(writer, json_real_value(json)), ".e"))
        put(writer, ".0");
}

void rl_json_write(FILE *out, const json_t *json, bool indented) {
    RlJsonWriter writer = rl_json_writer(out);
    writer.indented = indented;
    flockfile(out);
    write_value(&writer, (json_t *)json, 0);
    put(&writer, "\n");
    funlockfile(out);
    rl_json_writer_release(&writer);
}

char *rl_json_text(const json_t *json, bool indented) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    RL_REQUIRE(json && out);
    rl_json_write(out, json, indented);
    fclose(out);
    return text;
}

json_t *rl_json_string(const char *text) {
    json_t *string = json_string(text);
    if (string)
        return string;
    char *plain = rl_text_copy(text);
    for (char *c = plain; *c; c++)
        if ((unsigned char)*c > 0x7f)
            *c = '?';
    string = json_string(plain);
    free(plain);
    return string;
}
