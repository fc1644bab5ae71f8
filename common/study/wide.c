#include "study/wide.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

static void add_at(RlWide *sum, int word, uint64_t value) {
    for (; value && word < RL_WIDE_WORDS; word++)
        value = __builtin_add_overflow(sum->words[word], value, &sum->words[word]);
}

// frexp and ldexp only move bits, so they are the same everywhere.

void rl_wide_add(RlWide *sum, double term) {
    int exponent = 0;
    const uint64_t mantissa = (uint64_t)ldexp(frexp(term, &exponent), DBL_MANT_DIG);
    const int place = exponent - DBL_MANT_DIG + RL_WIDE_FRACTION_BITS;
    if (place >= 0) {
        add_at(sum, place / 64, mantissa << place % 64);
        add_at(sum, place / 64 + 1, mantissa >> 1 >> (63 - place % 64));
    } else if (place > -64) {
        add_at(sum, 0, mantissa >> -place);
    }
}

void rl_wide_merge(RlWide *sum, const RlWide *other) {
    for (int word = 0; word < RL_WIDE_WORDS; word++)
        add_at(sum, word, other->words[word]);
}

double rl_wide_value(const RlWide *sum) {
    double value = 0;
    for (int word = RL_WIDE_WORDS - 1; word >= 0; word--)
        value = value * 0x1p64 + (double)sum->words[word];
    return ldexp(value, -RL_WIDE_FRACTION_BITS);
}

RlWideText rl_wide_text(const RlWide *sum) {
    RlWideText result = {""};
    for (int word = RL_WIDE_WORDS - 1; word >= 0; word--)
        if (result.text[0] || sum->words[word] || word == 0)
            rl_text_append(result.text, sizeof result.text, "%0*" PRIx64, result.text[0] ? 16 : 1,
                           sum->words[word]);
    return result;
}

bool rl_wide_parse(const char *text, RlWide *sum) {
    static const char DIGITS[] = "0123456789abcdef";
    const size_t length = text ? strlen(text) : 0;
    *sum = (RlWide){0};
    if (length == 0 || length >= sizeof(RlWideText) || strspn(text, DIGITS) != length)
        return false;
    for (size_t i = 0; i < length; i++)
        sum->words[i / 16] |= (uint64_t)(strchr(DIGITS, text[length - 1 - i]) - DIGITS)
                              << i % 16 * 4;
    return true;
}
