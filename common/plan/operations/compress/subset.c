#include "plan/operations/compress/subset.h"

#include <stdbool.h>
#include <string.h>

#include "base/memory.h"
#include "plan/operations/compress/fields.h"

/// The interval is a fraction of 2^PRECISION, and is kept wider than half of that. With 2^22
/// places, rounding then costs far less than a bit in all.
enum { PRECISION = 40 };
static const uint64_t WHOLE = (uint64_t)1 << PRECISION;

typedef struct {
    RlBit *code;
    size_t length;
    uint64_t low; ///< the interval's start, beyond the bits written
} Writer;

static void raise_low(Writer *writer, uint64_t amount) {
    writer->low += amount;
    if (writer->low < WHOLE)
        return;
    writer->low -= WHOLE;
    for (size_t i = writer->length - 1; (writer->code[i] ^= 1) == 0;)
        i--;
}

static void write_bit(Writer *writer) {
    writer->code[writer->length++] = (RlBit)(writer->low >> (PRECISION - 1));
    writer->low = 2 * writer->low % WHOLE;
}

size_t rl_subset_encode(const RlBit *marks, uint32_t places, RlBit *code) {
    uint32_t marks_left = 0;
    for (uint32_t i = 0; i < places; i++)
        marks_left += marks[i];
    Writer writer = {.code = code};
    for (unsigned bit = rl_field_width(places); bit-- > 0;)
        code[writer.length++] = marks_left >> bit & 1;

    uint64_t width = WHOLE;
    for (uint32_t i = 0; i < places && marks_left > 0; i++) {
        const uint64_t marked = width * marks_left / (places - i);
        raise_low(&writer, marks[i] ? 0 : marked);
        width = marks[i] ? marked : width - marked;
        marks_left -= marks[i];
        for (; width <= WHOLE / 2; width *= 2)
            write_bit(&writer);
    }
    // The interval holds a whole quarter, which two bits name.
    raise_low(&writer, WHOLE / 4 - 1);
    write_bit(&writer);
    write_bit(&writer);
    return writer.length;
}

typedef struct {
    const RlBit *next, *end;
} Reader;

/// Appends `count` bits to `value`. The string goes on with zeros.
static uint64_t read_bits(Reader *reader, uint64_t value, unsigned count) {
    while (count-- > 0)
        value = 2 * value + (reader->next < reader->end ? *reader->next++ & 1U : 0);
    return value;
}

void rl_subset_decode(const RlBit *code, size_t length, uint32_t places, RlBit *marks) {
    Reader reader = {code, code + length};
    const uint64_t claimed = read_bits(&reader, 0, rl_field_width(places));
    uint64_t marks_left = RL_MIN(claimed, places);
    uint64_t offset = read_bits(&reader, 0, PRECISION), width = WHOLE;
    memset(marks, 0, places);
    for (uint32_t i = 0; i < places && marks_left > 0; i++) {
        const uint64_t marked = width * marks_left / (places - i);
        const bool mark = offset < marked;
        marks[i] = mark;
        offset -= mark ? 0 : marked;
        width = mark ? marked : width - marked;
        marks_left -= mark;
        for (; width <= WHOLE / 2; width *= 2)
            offset = read_bits(&reader, offset, 1);
    }
}
