/// JSON text and fields.
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/// With each real in the fewest digits that read back as the same double: 0.1, where Jansson writes
/// 0.10000000000000001. Unless it is indented, it is one line of ASCII. It ends with a newline, and
/// the caller frees it.
char *rl_json_text(const json_t *json, bool indented) __attribute__((returns_nonnull));

/// Writes the same text to a stream.
void rl_json_write(FILE *out, const json_t *json, bool indented);

/// A JSON string for any bytes; those that are not UTF-8 become question marks.
json_t *rl_json_string(const char *text);

/// An object's number for `key`, or 0 if it has none.
static inline double rl_number_in(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

/// A double in those fewest digits.
typedef struct {
    char text[32];
} RlNumberText;
RlNumberText rl_number_text(double number);

/// Writes numbers to a stream that no other thread uses. Finding a real's fewest digits is slow,
/// and the cases of a study repeat many, so it remembers the latest.
typedef struct RlNumberMemo RlNumberMemo;
typedef struct {
    FILE *out;
    bool indented;
    RlNumberMemo *memo;
} RlJsonWriter;
RlJsonWriter rl_json_writer(FILE *out);
void rl_json_writer_release(RlJsonWriter *writer);
void rl_json_write_number(const RlJsonWriter *writer, const json_t *number);
