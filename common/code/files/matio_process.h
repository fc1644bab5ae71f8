/// libmatio loads HDF5 and libcurl, and a damaged file can crash it. So no program links it: a
/// child process loads it, converts one file, and ends.
#pragma once

#include <matio.h>

#include "base/file.h"

/// The child's work. `in` and `out` are paths, since libmatio takes nothing else.
typedef void RlMatConversion(const char *in, const char *out, const void *context, RlError *error);

/// What the conversion makes of `input`, for the caller to free. A crash is bad input at `place`.
RlBlob rl_matio_convert(RlMatConversion *convert, RlBlob input, const void *context, RlPlace place,
                        RlError *error);

/// In a conversion: libmatio's function of this name.
#define RL_MATIO(name) (__extension__(__typeof__(name) *) rl_matio_function(#name))
void *rl_matio_function(const char *name);
