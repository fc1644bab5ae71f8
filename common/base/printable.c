#include "base/printable.h"

#include <stdbool.h>
#include <stddef.h>

/// The bytes of the first character, or 0 if it is a control character or no UTF-8 (RFC 3629).
static size_t printable_length(const unsigned char *text) {
    static const unsigned LOWEST[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    if (text[0] < 0xc0 || text[0] > 0xf4)
        return text[0] >= ' ' && text[0] < 0x7f;
    const size_t length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    unsigned code = text[0] & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if (text[i] >> 6 != 2)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    const bool is_surrogate = code >= 0xd800 && code < 0xe000;
    return code >= LOWEST[length] && code <= 0x10ffff && !is_surrogate ? length : 0;
}

void rl_text_make_printable(char *text) {
    while (*text) {
        const size_t length = printable_length((const unsigned char *)text);
        if (length == 0)
            *text++ = '?';
        text += length;
    }
}
