/// The arrays that relaylab_frames() hands out.
#pragma once

#include "base/error.h"
#include "relaylab.h"

enum { RL_MAX_DIMENSIONS = 4 };

typedef struct {
    RelaylabArray public;
    size_t shape[RL_MAX_DIMENSIONS];
    size_t senders, antennas, row_bytes;
} RlArray;

struct RelaylabFrames {
    size_t count; ///< of frames
    RlArray **arrays;
    size_t array_count;
};

/// An axis of one sender or one antenna, or of no columns, is left out.
typedef struct {
    size_t senders, antennas, columns;
} RlArrayShape;

/// Adds an array of the `name`, `owner`, `slot` and `type` in `about`. It has no data yet.
RlArray *rl_frames_add(RelaylabFrames *frames, RelaylabArray about, RlArrayShape shape);

/// Gives every array its zeroed data, if there is memory for all.
bool rl_frames_allocate(RelaylabFrames *frames, RlError *error);

static inline void *rl_array_row(const RlArray *array, size_t frame, size_t sender,
                                 size_t antenna) {
    return (char *)array->public.data +
           ((frame * array->senders + sender) * array->antennas + antenna) * array->row_bytes;
}
