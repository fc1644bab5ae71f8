/// Reads a measured trace of complex gains from a .npy or CSV file.
///
/// A row is one time. It has one real gain; or a complex one for each antenna, each as one number
/// such as 0.3-1.2j or as its real and imaginary parts. A file of one long row is read as a column.
#pragma once

#include "base/file.h"

typedef struct {
    size_t length, antennas;
    float *gains; ///< a pair for each time and then each antenna; the caller frees them
} RlTrace;

/// A failure is bad input at a place in `path`.
bool rl_trace_parse(const char *path, RlBlob contents, RlTrace *trace, RlError *error);
