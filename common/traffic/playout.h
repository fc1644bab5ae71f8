/// Good frames that wait for their time, and then go to an outlet in order.
#pragma once

#include "traffic/ends.h"

typedef struct {
    uint64_t end; ///< its frame's number plus 1; 0 if it has none
    uint32_t length, continued;
} RlPlayoutEntry;

typedef struct {
    RlOutlet *outlet;  ///< borrowed
    uint32_t capacity; ///< of a frame, in bytes
    uint32_t size;     ///< of the ring, in frames
    RlPlayoutEntry *entries;
    uint8_t *bytes;
    uint64_t next; ///< the frame that goes out next
} RlPlayout;

RlPlayout rl_playout_create(RlOutlet *outlet, uint32_t capacity, uint32_t size);
void rl_playout_release(RlPlayout *playout);

/// Keeps a copy, unless the frame's turn is past or too far off.
void rl_playout_put(RlPlayout *playout, uint64_t number, RlFrameData data);

/// Writes the next frame to the outlet: as given up, if it never came.
bool rl_playout_advance(RlPlayout *playout, RlTrafficCounts *counts, RlError *error);

/// Forgets its frames, and the outlet any part of a datagram.
void rl_playout_restart(RlPlayout *playout, uint64_t next);
