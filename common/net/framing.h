/// A datagram on the wire: "RLB", a byte that is 1 if it is authenticated, and a wire.Datagram.
/// With a key, the trailer of net/authenticator.h follows. Nothing is encrypted.
#pragma once

#include "net/authenticator.h"
#include "wire.pb-c.h"

enum { RL_FRAME_HEAD = 4, RL_PAYLOAD_HEAD = 4, RL_FRAME_TAIL = RL_TRAILER_BYTES };

/// Writes the RL_PAYLOAD_HEAD bytes that make the `size` after them a wire.Datagram's payload.
void rl_frame_mark_payload(uint8_t *head, size_t size);

/// Why a datagram, or something in it, was dropped.
typedef enum {
    RL_DROP_MALFORMED,
    RL_DROP_BAD_TAG,
    RL_DROP_OTHER_RUN,
    RL_DROP_OTHER_ADDRESS,
    RL_DROP_REFUSED,
    RL_DROP_REPEATED,
    RL_DROP_STALE,
    RL_DROP_UNSENT,
    RL_DROP_REASONS,
} RlDrop;

extern const char *const rl_drop_names[RL_DROP_REASONS];

typedef struct {
    uint8_t *bytes;
    size_t size;
} RlBytes;

/// Memory to unpack messages into, which is never freed piece by piece. A message that needs more
/// than the limit is malformed.
typedef struct {
    uint8_t *bytes;
    size_t used, limit;
} RlArena;

ProtobufCAllocator rl_arena_allocator(RlArena *arena);

/// For one thread at a time.
typedef struct {
    RlAuthenticator *authenticator; ///< NULL without a key
    RlArena arena;
    size_t arena_size;
} RlFramer;

/// It can hold `open_at_once` of the largest datagrams.
RlFramer rl_framer_create(const RlKey *key, size_t open_at_once);
void rl_framer_release(RlFramer *framer);

/// Completes a datagram whose `body_size` packed bytes start RL_FRAME_HEAD into `bytes`, and have
/// RL_FRAME_TAIL of room after them. Returns its size.
size_t rl_frame_close(RlFramer *framer, uint8_t *bytes, size_t body_size);

typedef struct {
    const Wire__Datagram *datagram; ///< NULL if it is dropped
    RlDrop reason;                  ///< for that
} RlOpened;

/// Checks and unpacks a datagram. The result points into `bytes`, and is good until the framer is
/// cleared.
RlOpened rl_frame_open(RlFramer *framer, const uint8_t *bytes, size_t size);

static inline void rl_framer_clear(RlFramer *framer) {
    framer->arena.used = 0;
}
