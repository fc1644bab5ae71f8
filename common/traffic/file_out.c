#include "traffic/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/file.h"
#include "base/memory.h"

typedef struct {
    RlOutlet outlet;
    char *path;
    char *draft_path;
    FILE *draft;
    bool draft_has_name;
    XXH3_state_t *hasher;
    uint64_t size; ///< as the source gave it with the first frame
    uint64_t received;
    uint8_t hash[RL_FILE_HASH_BYTES];
} FileOutlet;

static bool fail_to_write(const FileOutlet *file, RlError *error) {
    return RL_FAIL(error, RL_RUN_FAILED, "cannot write '%s': %s", file->path, strerror(errno));
}

/// A link cannot replace a file, and a rename needs a name to start from.
static bool publish(FileOutlet *file) {
    const int descriptor = fileno(file->draft);
    char own_path[64];
    snprintf(own_path, sizeof own_path, "/proc/self/fd/%d", descriptor);
    struct stat old;
    if (stat(file->path, &old) == 0)
        fchmod(descriptor, old.st_mode & 0777);
    if (fflush(file->draft) != 0 || (fsync(descriptor) != 0 && errno != EINVAL))
        return false;
    if (!file->draft_has_name &&
        linkat(AT_FDCWD, own_path, AT_FDCWD, file->draft_path, AT_SYMLINK_FOLLOW) != 0)
        return false;
    file->draft_has_name = rename(file->draft_path, file->path) != 0;
    return !file->draft_has_name;
}

static bool finish(FileOutlet *file, RlError *error) {
    XXH128_canonical_t hash;
    XXH128_canonicalFromHash(&hash, XXH3_128bits_digest(file->hasher));
    if (memcmp(hash.digest, file->hash, sizeof file->hash) != 0)
        return RL_FAIL(error, RL_RUN_FAILED,
                       "what arrived does not have the file's hash, so '%s' is not written; did "
                       "the file change while it was sent?",
                       file->path);
    return publish(file) || fail_to_write(file, error);
}

static bool write_frame(RlOutlet *outlet, const RlFrameData *payload, RlTrafficCounts *counts,
                        RlError *error) {
    FileOutlet *file = (FileOutlet *)outlet;
    if (file->received == 0)
        file->size = counts->sent.bytes_in;
    if (!payload) {
        counts->sent.lost++;
        return RL_FAIL(error, RL_RUN_FAILED,
                       "the frame at byte %" PRIu64 " failed at every attempt, so '%s' is not "
                       "written; raise the SNR, or 'traffic.retries'",
                       file->received, file->path);
    }
    const uint64_t end = file->received + payload->length;
    if (file->size != counts->sent.bytes_in || end > file->size + RL_FILE_HASH_BYTES)
        return RL_FAIL(error, RL_RUN_FAILED,
                       "the file changed while it was sent, so '%s' is not written", file->path);
    const size_t data = RL_MIN(end, file->size) - RL_MIN(file->received, file->size);
    if (fwrite(payload->bytes, 1, data, file->draft) != data)
        return fail_to_write(file, error);
    XXH3_128bits_update(file->hasher, payload->bytes, data);
    if (data < payload->length)
        memcpy(file->hash + (file->received + data - file->size), payload->bytes + data,
               payload->length - data);
    file->received = end;
    counts->received.bytes_out += data;
    if (end == file->size + RL_FILE_HASH_BYTES)
        counts->received.files_out = finish(file, error);
    return rl_ok(error);
}

static void destroy(RlOutlet *outlet) {
    FileOutlet *file = (FileOutlet *)outlet;
    if (file->draft)
        fclose(file->draft);
    if (file->draft_has_name)
        unlink(file->draft_path);
    XXH3_freeState(file->hasher);
    free(file->path);
    free(file->draft_path);
    free(file);
}

/// A draft without a name leaves nothing behind even after SIGKILL. NFS has no such thing.
static FILE *open_draft(FileOutlet *file) {
    char *folder = rl_path_beside(file->path, ".");
    const int descriptor = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    file->draft_path = rl_text_format("%s/.relaylab-%ld.tmp", folder, (long)gettid());
    free(folder);
    unlink(file->draft_path);
    FILE *draft = descriptor >= 0 ? fdopen(descriptor, "wb") : fopen(file->draft_path, "wbxe");
    file->draft_has_name = draft && descriptor < 0;
    return draft;
}

RlOutlet *rl_file_outlet_open(const RlTrafficEnd *end, RlError *error) {
    static const RlOutletKind KIND = {write_frame, destroy};
    char *resolved = realpath(end->text, NULL); // so that a link stays, and its target is replaced
    FileOutlet *file = RL_NEW(FileOutlet, 1);
    *file = (FileOutlet){.outlet = {&KIND},
                         .path = resolved ? resolved : rl_text_copy(end->text),
                         .hasher = XXH3_createState()};
    RL_REQUIRE(XXH3_128bits_reset(file->hasher) == XXH_OK);
    struct stat status;
    const bool exists = stat(file->path, &status) == 0;
    const bool is_special = exists && !S_ISREG(status.st_mode);
    if (exists ? !is_special : errno == ENOENT)
        file->draft = open_draft(file);
    if (file->draft)
        return &file->outlet;
    rl_error_set_at(error, end->place, "cannot write the 'output' '%s': %s", end->text,
                    is_special ? "it must be a regular file, or not exist yet" : strerror(errno));
    destroy(&file->outlet);
    return NULL;
}

void rl_file_outlet_try(const RlTrafficEnd *end, RlError *error) {
    RlOutlet *outlet = rl_file_outlet_open(end, error);
    if (outlet)
        destroy(outlet);
}
