#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

/// Reads to the end, or to one byte past the limit.
static RlBlob read_stream(FILE *stream, size_t limit) {
    RlBlob blob = {0};
    for (size_t capacity = 1 << 16;; capacity = RL_MIN(4 * capacity, limit + 1)) {
        char *larger = RL_NEW(char, capacity + 1);
        if (blob.bytes)
            memcpy(larger, blob.bytes, blob.size);
        free(blob.bytes);
        blob.bytes = larger;
        blob.size += fread(blob.bytes + blob.size, 1, capacity - blob.size, stream);
        if (blob.size < capacity || blob.size > limit)
            return blob;
    }
}

bool rl_file_read(const char *path, size_t limit, RlPlace named_at, RlBlob *blob, RlError *error) {
    *blob = (RlBlob){0};
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return RL_FAIL_AT(error, named_at, "cannot open '%s': %s", path, strerror(errno));
    struct stat status;
    const bool known_too_large = fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) &&
                                 (size_t)status.st_size > limit;
    if (!known_too_large)
        *blob = read_stream(stream, limit);
    const int failure = ferror(stream) ? errno : 0;
    fclose(stream);
    if (!failure && !known_too_large && blob->size <= limit)
        return true;
    free(blob->bytes);
    *blob = (RlBlob){0};
    if (failure)
        return RL_FAIL_AT(error, named_at, "cannot read '%s': %s", path, strerror(failure));
    return RL_FAIL_AT(error, (RlPlace){path, 1, 1}, "the file is larger than the limit of %zu MiB",
                      limit >> 20);
}

static bool write_and_sync(const char *path, RlFileWriter *writer, void *content) {
    FILE *stream = fopen(path, "wbe");
    if (!stream)
        return false;
    char buffer[1 << 16];
    setvbuf(stream, buffer, _IOFBF, sizeof buffer);
    writer(stream, content);
    const bool written =
        fflush(stream) == 0 && !ferror(stream) && (fsync(fileno(stream)) == 0 || errno == EINVAL);
    return fclose(stream) == 0 && written;
}

bool rl_file_replace_by(const char *path, RlFileWriter *writer, void *content, RlError *error) {
    // A rename would replace a device, a pipe or a link such as /dev/stdout with a plain file.
    struct stat status;
    const bool in_place = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    char *draft = rl_text_format("%s.%ld.tmp", path, (long)getpid());
    const bool done = in_place ? write_and_sync(path, writer, content)
                               : write_and_sync(draft, writer, content) && rename(draft, path) == 0;
    if (!done) {
        rl_error_set(error, RL_RUN_FAILED, "cannot write '%s': %s", path, strerror(errno));
        unlink(draft);
    }
    free(draft);
    return done;
}

typedef struct {
    const void *bytes;
    size_t size;
} Bytes;

static void write_bytes(FILE *out, void *content) {
    const Bytes *bytes = content;
    fwrite(bytes->bytes, 1, bytes->size, out);
}

bool rl_file_replace(const char *path, const void *bytes, size_t size, RlError *error) {
    return rl_file_replace_by(path, write_bytes, &(Bytes){bytes, size}, error);
}

bool rl_folder_make(const char *path, RlError *error) {
    char *prefix = rl_text_format("%s/", path);
    int failure = path[0] ? 0 : ENOENT;
    for (char *slash = strchr(prefix + 1, '/'); slash && !failure; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(prefix, 0777) != 0 && errno != EEXIST)
            failure = errno;
        *slash = '/';
    }
    struct stat status;
    if (!failure && stat(prefix, &status) != 0)
        failure = errno;
    free(prefix);
    if (failure)
        return RL_FAIL(error, RL_BAD_INPUT, "cannot make the folder '%s': %s", path,
                       strerror(failure));
    return true;
}

char *rl_path_beside(const char *base, const char *path) {
    if (path[0] == '/')
        return rl_text_copy(path);
    char *folder = rl_text_format("%.*s.", (int)(rl_path_name(base) - base), base);
    char absolute[PATH_MAX];
    char *joined = rl_text_format("%s/%s", realpath(folder, absolute) ? absolute : folder, path);
    free(folder);
    return joined;
}

const char *rl_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
