/// A file as traffic. Its stream is its bytes and then their XXH3-128 hash, in frames that are full
/// but for the last. Any frame can be read again, so a restarted source loses nothing.
#pragma once

#include "traffic/ends.h"

enum { RL_FILE_HASH_BYTES = 16 };

static inline uint64_t rl_file_frames(uint64_t size, uint32_t capacity) {
    return (size + RL_FILE_HASH_BYTES - 1) / capacity + 1;
}

/// `capacity` is a frame's. A failure is bad input. The end outlives the inlet.
RlInlet *rl_file_inlet_open(const RlTrafficEnd *end, uint32_t capacity, RlError *error);

/// It writes to a draft without a name, which takes the output's place only when it is whole and
/// its hash is right. A failure is bad input.
RlOutlet *rl_file_outlet_open(const RlTrafficEnd *end, RlError *error);

/// Each fails as opening would, and leaves nothing behind.
void rl_file_inlet_try(const RlTrafficEnd *end, RlError *error);
void rl_file_outlet_try(const RlTrafficEnd *end, RlError *error);
