#include "base/npy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/float_bits.h"
#include "base/memory.h"

static const char MAGIC[] = "\x93NUMPY";

enum { MAGIC_BYTES = sizeof MAGIC - 1, LONGEST_HEADER = 4096 };

bool rl_npy_recognise(const void *bytes, size_t size) {
    return size >= MAGIC_BYTES && memcmp(bytes, MAGIC, MAGIC_BYTES) == 0;
}

static uint64_t read_unsigned(const uint8_t *bytes, unsigned count, bool big_endian) {
    uint64_t value = 0;
    for (unsigned i = 0; i < count; i++)
        value = value << 8 | bytes[big_endian ? i : count - 1 - i];
    return value;
}

/// Where a key's value starts in the header, which is a Python dictionary; or an empty text.
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static bool read_type(const char *text, RlNpyArray *array) {
    static const char *const known[] = {"b1", "i1", "i2", "i4", "i8", "u1", "u2",
                                        "u4", "u8", "f2", "f4", "f8", "c8", "c16"};
    if (!text[0] || !strchr("<>|=", text[0]))
        return false;
    const size_t length = strcspn(text + 1, "'\"");
    for (size_t i = 0; i < RL_COUNT(known); i++) {
        if (strlen(known[i]) == length && memcmp(known[i], text + 1, length) == 0) {
            array->big_endian = text[0] == '>';
            array->kind = text[1];
            array->item_bytes = (unsigned)strtoul(text + 2, NULL, 10);
            return true;
        }
    }
    return false;
}

static bool read_shape(const char *text, RlNpyArray *array) {
    if (*text++ != '(')
        return false;
    array->count = 1;
    while (*text >= '0' && *text <= '9' && array->dimensions < RL_NPY_MAX_DIMENSIONS) {
        char *end = NULL;
        const size_t length = array->shape[array->dimensions++] = strtoull(text, &end, 10);
        if (__builtin_mul_overflow(array->count, length, &array->count))
            return false;
        text = end + strspn(end, "L, ");
    }
    return *text == ')';
}

bool rl_npy_parse(const void *bytes, size_t size, RlPlace place, RlNpyArray *array,
                  RlError *error) {
    const uint8_t *file = bytes;
    *array = (RlNpyArray){0};
    if (!rl_npy_recognise(bytes, size))
        return RL_FAIL_AT(error, place, "this is not a .npy file; write one with numpy.save()");
    // The version takes two bytes. The header's length takes two in version 1, and four later.
    const unsigned length_bytes = size > MAGIC_BYTES && file[MAGIC_BYTES] == 1 ? 2 : 4;
    const size_t start = MAGIC_BYTES + 2 + length_bytes;
    const size_t length =
        size < start ? 0 : read_unsigned(file + start - length_bytes, length_bytes, false);
    if (size < start + length)
        return RL_FAIL_AT(error, place, "the file is cut short in its header, after %zu bytes",
                          size);
    char header[LONGEST_HEADER + 1] = {0};
    memcpy(header, file + start, RL_MIN(length, LONGEST_HEADER));
    if (!read_shape(value_of(header, "shape"), array))
        return RL_FAIL_AT(error, place, "the .npy header has no valid shape");
    if (!read_type(value_of(header, "descr"), array))
        return RL_FAIL_AT(error, place,
                          "the array does not hold plain numbers of up to 64 bits; convert it "
                          "with astype() before saving it");
    array->fortran_order = value_of(header, "fortran_order")[0] == 'T';
    array->data = file + start + length;
    const size_t present = (size - start - length) / array->item_bytes;
    if (present < array->count)
        return RL_FAIL_AT(error, place, "the file is cut short: it holds %zu of its %zu items",
                          present, array->count);
    return true;
}

static double half_precision(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31);
    const double fraction = (double)(bits & 1023);
    double size = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
    if (exponent == 31)
        size = fraction > 0 ? NAN : INFINITY;
    return bits >> 15 ? -size : size;
}

static double read_part(const RlNpyArray *array, size_t index, unsigned part) {
    const unsigned bytes = array->kind == 'c' ? array->item_bytes / 2 : array->item_bytes;
    const uint64_t bits = read_unsigned(
        array->data + index * array->item_bytes + (size_t)part * bytes, bytes, array->big_endian);
    const uint64_t sign = 1ULL << ((8 * bytes - 1) % 64);
    if (array->kind == 'i')
        return (double)(int64_t)((bits ^ sign) - sign);
    if (array->kind == 'u' || array->kind == 'b')
        return (double)bits;
    if (bytes < sizeof(double))
        return bytes == 2 ? half_precision(bits) : rl_float_from_bits((uint32_t)bits);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

double rl_npy_real(const RlNpyArray *array, size_t index) {
    return read_part(array, index, 0);
}

double rl_npy_imaginary(const RlNpyArray *array, size_t index) {
    return array->kind == 'c' ? read_part(array, index, 1) : 0;
}
