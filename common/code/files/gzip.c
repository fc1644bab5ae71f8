#include "code/files/gzip.h"

#include <zlib.h>

#include "base/memory.h"

/// Lists of indices shrink by far less than this ratio. Dense tables shrink more, and get the
/// smallest limit.
enum { SMALLEST_LIMIT = 64 << 20, LARGEST_LIMIT = 1 << 30, LARGEST_RATIO = 8, GZIP_FORMAT = 16 };

/// Only a run of one short pattern shrinks this much, which no large matrix is.
enum { BOMB_RATIO = 900, HARMLESS_BYTES = 4 << 20 };

static size_t limit_for(size_t packed) {
    const size_t limit = RL_MIN(RL_MAX(SMALLEST_LIMIT, LARGEST_RATIO * packed), LARGEST_LIMIT);
    return RL_MIN(limit, RL_MAX(HARMLESS_BYTES, BOMB_RATIO * packed));
}

bool rl_gunzip(RlBlob packed, RlPlace place, RlBlob *unpacked, RlError *error) {
    const size_t limit = limit_for(packed.size);
    z_stream stream = {.next_in = (Bytef *)packed.bytes, .avail_in = (uInt)packed.size};
    int status = inflateInit2(&stream, MAX_WBITS + GZIP_FORMAT);
    *unpacked = (RlBlob){0};
    for (size_t capacity = 0; status == Z_OK && unpacked->size <= limit;) {
        if (unpacked->size == capacity) {
            capacity = RL_MIN(4 * capacity + (1 << 16), limit + 1);
            unpacked->bytes = rl_resize(unpacked->bytes, capacity + 1, 1);
        }
        stream.next_out = (Bytef *)unpacked->bytes + unpacked->size;
        stream.avail_out = (uInt)(capacity - unpacked->size);
        status = inflate(&stream, Z_NO_FLUSH);
        unpacked->size = capacity - stream.avail_out;
        unpacked->bytes[unpacked->size] = '\0';
        if (status == Z_STREAM_END && stream.avail_in > 0 && *stream.next_in != 0)
            status = inflateReset(&stream); // another member follows
    }
    inflateEnd(&stream);
    if (unpacked->size > limit)
        return RL_FAIL_AT(error, place,
                          "the gzip file unpacks to more than the limit of %zu MiB; if it is a "
                          "matrix, unpack it with gunzip",
                          limit >> 20);
    return status == Z_STREAM_END ||
           RL_FAIL_AT(error, place, "the gzip file is damaged or cut short");
}
