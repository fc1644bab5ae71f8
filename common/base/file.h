/// Whole files.
#pragma once

#include <stdio.h>

#include "base/error.h"

/// Bytes that the holder frees. A zero follows them, which `size` does not count.
typedef struct {
    char *bytes;
    size_t size;
} RlBlob;

/// Reads a file or a pipe of at most `limit` bytes, a whole number of MiB. A failure is bad input
/// at `named_at`, which is where the path was written and may be zeroed.
bool rl_file_read(const char *path, size_t limit, RlPlace named_at, RlBlob *blob, RlError *error);

/// Puts `bytes` at `path` so that a reader, or a crash, finds the old file or the new one whole.
bool rl_file_replace(const char *path, const void *bytes, size_t size, RlError *error);

/// The same for what `writer` makes of `content`, which so need not be in memory as a whole.
typedef void RlFileWriter(FILE *out, void *content);
bool rl_file_replace_by(const char *path, RlFileWriter *writer, void *content, RlError *error);

/// Makes a folder and those above it, as far as they are missing.
bool rl_folder_make(const char *path, RlError *error);

/// The absolute form of `path` as written in the file `base`. The caller frees it.
char *rl_path_beside(const char *base, const char *path);

/// The part after the last slash.
const char *rl_path_name(const char *path);
