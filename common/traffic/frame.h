/// How a frame's message carries a piece of a stream of bytes:
///
///     length | continued | the bytes | zeros | CRC-32 | the topology's own `crc`, if any
///
/// All before the topology's CRC is then added to the random message of the same frame. So the code
/// sees even bits whatever the data, and a frame is good under its own number alone.
#pragma once

#include "plan/plan.h"

typedef struct {
    const uint8_t *bytes;
    uint32_t length;
    uint32_t continued; ///< how many of them belong to a datagram that began in an earlier frame
} RlFrameData;

/// The bytes that each frame carries; 0 if the message is too short for any.
uint32_t rl_frame_capacity(const RlPlan *plan);

/// Whether there are any. The failure is bad input at `place`.
bool rl_frame_fits(const RlPlan *plan, RlPlace place, RlError *error);

/// For one thread.
typedef struct {
    const RlPlan *plan;
    uint32_t flow; ///< 0 unless its holder sets it
    RlCrc crc;
    uint32_t field_size; ///< of `length` and of `continued`, in bytes, the lowest first
    uint32_t capacity;
    uint8_t *bytes;
    RlBit *bits;
} RlFrameCodec;

/// The plan is built, has room for a byte, and outlives it.
RlFrameCodec rl_frame_codec_create(const RlPlan *plan);
void rl_frame_codec_release(RlFrameCodec *codec);

void rl_frame_write(RlFrameCodec *codec, uint64_t frame, RlFrameData payload, RlBit *message);

/// Returns false if the message is damaged or has erasures. The payload lasts until the next call.
bool rl_frame_parse(RlFrameCodec *codec, uint64_t frame, const RlBit *message,
                    RlFrameData *payload);
