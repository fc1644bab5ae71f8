#include "traffic/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/memory.h"

/// The file is hashed in steps, so that a large one does not hold the daemon up.
enum { STEP_BYTES = 1 << 20 };

typedef struct {
    RlInlet inlet;
    const char *path;
    int descriptor;
    uint64_t size;
    uint32_t capacity;
    uint8_t *buffer;
    XXH3_state_t *hasher;
    uint64_t hashed;
    XXH128_canonical_t hash; ///< once all is hashed
} FileInlet;

static bool read_exactly(FileInlet *file, uint64_t offset, size_t size, RlError *error) {
    for (size_t done = 0; done < size;) {
        const ssize_t got =
            pread(file->descriptor, file->buffer + done, size - done, (off_t)(offset + done));
        if (got <= 0)
            return RL_FAIL(error, RL_RUN_FAILED, "cannot read '%s': %s", file->path,
                           got < 0 ? strerror(errno) : "it has become shorter");
        done += (size_t)got;
    }
    return true;
}

static bool offer(RlInlet *inlet, RlError *error) {
    FileInlet *file = (FileInlet *)inlet;
    if (inlet->status.offered * file->capacity > file->size)
        return true;
    const size_t step = RL_MIN(file->size - file->hashed, STEP_BYTES);
    if (!read_exactly(file, file->hashed, step, error))
        return false;
    XXH3_128bits_update(file->hasher, file->buffer, step);
    file->hashed += step;
    inlet->status.offered = file->size / file->capacity;
    if (file->hashed == file->size) {
        XXH128_canonicalFromHash(&file->hash, XXH3_128bits_digest(file->hasher));
        inlet->status.offered = rl_file_frames(file->size, file->capacity);
    }
    return true;
}

static bool read_frame(RlInlet *inlet, uint64_t frame, RlFrameData *payload, RlError *error) {
    FileInlet *file = (FileInlet *)inlet;
    const uint64_t start = frame * file->capacity;
    const uint64_t end = RL_MIN(start + file->capacity, file->size + RL_FILE_HASH_BYTES);
    const uint64_t hash_start = RL_MIN(RL_MAX(start, file->size), end);
    if (hash_start < end)
        memcpy(file->buffer + (hash_start - start), file->hash.digest + (hash_start - file->size),
               end - hash_start);
    *payload = (RlFrameData){.bytes = file->buffer, .length = (uint32_t)(end - start)};
    return read_exactly(file, start, hash_start - start, error);
}

static void destroy(RlInlet *inlet) {
    FileInlet *file = (FileInlet *)inlet;
    close(file->descriptor);
    XXH3_freeState(file->hasher);
    free(file->buffer);
    free(file);
}

/// Without O_NONBLOCK, opening a pipe would wait for its writer.
static int open_regular(const RlTrafficEnd *end, struct stat *status, RlError *error) {
    const int descriptor = open(end->text, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor >= 0 && fstat(descriptor, status) == 0 && S_ISREG(status->st_mode))
        return descriptor;
    rl_error_set_at(error, end->place, "cannot send the 'file' '%s': %s", end->text,
                    descriptor < 0 ? strerror(errno)
                                   : "it must be a regular file, which can be read again");
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

void rl_file_inlet_try(const RlTrafficEnd *end, RlError *error) {
    const int descriptor = open_regular(end, &(struct stat){0}, error);
    if (descriptor >= 0)
        close(descriptor);
}

RlInlet *rl_file_inlet_open(const RlTrafficEnd *end, uint32_t capacity, RlError *error) {
    static const RlInletKind KIND = {.offer = offer, .read = read_frame, .destroy = destroy};
    struct stat status;
    const int descriptor = open_regular(end, &status, error);
    if (descriptor < 0)
        return NULL;
    FileInlet *file = RL_NEW(FileInlet, 1);
    *file = (FileInlet){.inlet = {&KIND, {.counts.sent.bytes_in = (uint64_t)status.st_size}},
                        .path = end->text,
                        .descriptor = descriptor,
                        .size = (uint64_t)status.st_size,
                        .capacity = capacity,
                        .buffer = RL_NEW(uint8_t, RL_MAX(capacity, STEP_BYTES)),
                        .hasher = XXH3_createState()};
    RL_REQUIRE(XXH3_128bits_reset(file->hasher) == XXH_OK);
    return &file->inlet;
}
