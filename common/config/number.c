#include "config/number.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum { LONGEST_NUMBER = 128 };

/// Copies a number without the underscores between its digits, and with a typeset minus made plain.
static bool normalise(const char *text, char normalised[LONGEST_NUMBER]) {
    static const char MINUS[] = "\xe2\x88\x92";
    size_t length = 0;
    for (const char *c = text; *c; c++) {
        if (length + 1 == LONGEST_NUMBER)
            return false;
        if (strncmp(c, MINUS, strlen(MINUS)) == 0) {
            normalised[length++] = '-';
            c += strlen(MINUS) - 1;
        } else if (*c != '_' || c == text || !isdigit((unsigned char)c[1])) {
            normalised[length++] = *c;
        }
    }
    normalised[length] = '\0';
    return length > 0 && strspn(normalised, "0123456789+-.eE/ ") == length;
}

bool rl_number_parse(const char *text, double *number) {
    char normalised[LONGEST_NUMBER];
    if (!normalise(text, normalised))
        return false;
    char *end = NULL;
    *number = strtod(normalised, &end);
    if (end == normalised)
        return false;
    end += strspn(end, " ");
    if (*end == '/') {
        const double denominator = strtod(end + 1, &end);
        if (denominator == 0)
            return false;
        *number /= denominator;
    }
    *number += 0.0; // makes -0 plain zero
    return *end == '\0' && isfinite(*number);
}

static bool read_any_number(const RlValue *value, const char *name, double *number,
                            RlError *error) {
    if (value->kind == RL_VALUE_SCALAR && rl_number_parse(value->text, number))
        return true;
    const char *comma = strchr(value->text, ',');
    const bool decimal_comma = comma && isdigit((unsigned char)comma[1]);
    return RL_FAIL_AT(error, value->place, "'%s' must be a finite number, not %s; %s", name,
                      rl_value_label(value).text,
                      decimal_comma ? "use a decimal point, and no comma"
                                    : "write one like 300, 0.5, 3e2 or 1/8");
}

double rl_value_number(const RlValue *value, const char *name, RlRange range, RlError *error) {
    const double fallback = range.min / 2 + range.max / 2;
    double number = 0;
    if (!read_any_number(value, name, &number, error))
        return fallback;
    if ((range.open_min ? number > range.min : number >= range.min) &&
        (range.open_max ? number < range.max : number <= range.max))
        return number;
    rl_error_set_at(error, value->place, "'%s' must be %s %g and %s %g, not %s", name,
                    range.open_min ? "above" : "at least", range.min,
                    range.open_max ? "below" : "at most", range.max, rl_value_label(value).text);
    return fallback;
}

/// Digits are read exactly, because a double cannot hold every seed.
static bool whole_number(const char *text, double number, int64_t *whole) {
    char normalised[LONGEST_NUMBER];
    char *end = NULL;
    errno = 0;
    *whole = normalise(text, normalised) ? strtoll(normalised, &end, 10) : 0;
    if (end && *end == '\0')
        return errno == 0;
    if (number != floor(number) || fabs(number) >= 0x1p63)
        return false;
    *whole = (int64_t)number;
    return true;
}

int64_t rl_value_integer(const RlValue *value, const char *name, int64_t min, int64_t max,
                         RlError *error) {
    double number = 0;
    int64_t whole = 0;
    if (!read_any_number(value, name, &number, error))
        return min;
    if (whole_number(value->text, number, &whole) && whole >= min && whole <= max)
        return whole;
    char power[16] = "";
    if (max >= 1 << 20 && (max & (max - 1)) == 0)
        rl_text_append(power, sizeof power, " (2^%d)", __builtin_ctzll((uint64_t)max));
    rl_error_set_at(error, value->place,
                    "'%s' must be a whole number from %" PRId64 " to the limit of %" PRId64
                    "%s, not %s",
                    name, min, max, power, rl_value_label(value).text);
    return min;
}

json_t *rl_json_number(double number) {
    if (number == floor(number) && fabs(number) < 0x1p53)
        return json_integer((json_int_t)number);
    return json_real(number);
}
