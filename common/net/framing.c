#include "net/framing.h"

#include <string.h>

#include "base/memory.h"

enum { MOST_UNPACKED_BYTES = 1 << 19, PAYLOAD_TAG = 15 << 3 | 2 };

static const char MAGIC[] = {'R', 'L', 'B'};

const char *const rl_drop_names[RL_DROP_REASONS] = {
    "malformed", "bad_tag", "other_run", "other_address", "refused", "repeated", "stale", "unsent"};

RlFramer rl_framer_create(const RlKey *key, size_t open_at_once) {
    return (RlFramer){.authenticator = key->is_set ? rl_authenticator_create(key) : NULL,
                      .arena.bytes = rl_resize(NULL, open_at_once, MOST_UNPACKED_BYTES),
                      .arena_size = open_at_once * MOST_UNPACKED_BYTES};
}

void rl_framer_release(RlFramer *framer) {
    rl_authenticator_destroy(framer->authenticator);
    free(framer->arena.bytes);
}

void rl_frame_mark_payload(uint8_t *head, size_t size) {
    const uint8_t field[RL_PAYLOAD_HEAD] = {PAYLOAD_TAG, (uint8_t)(size | 0x80),
                                            (uint8_t)(size >> 7 | 0x80), (uint8_t)(size >> 14)};
    memcpy(head, field, sizeof field);
}

size_t rl_frame_close(RlFramer *framer, uint8_t *bytes, size_t body_size) {
    const size_t size = RL_FRAME_HEAD + body_size;
    memcpy(bytes, MAGIC, sizeof MAGIC);
    bytes[sizeof MAGIC] = framer->authenticator != NULL;
    if (!framer->authenticator)
        return size;
    rl_authenticator_sign(framer->authenticator, bytes, size);
    return size + RL_FRAME_TAIL;
}

static bool tag_holds(RlFramer *framer, const uint8_t *bytes, size_t size) {
    return size >= RL_FRAME_HEAD + RL_FRAME_TAIL &&
           rl_authenticator_verify(framer->authenticator, bytes, size - RL_FRAME_TAIL);
}

static void *from_arena(void *context, size_t size) {
    RlArena *arena = context;
    if (size > arena->limit - arena->used)
        return NULL;
    void *memory = arena->bytes + arena->used;
    arena->used += rl_round_up(size, 16);
    return memory;
}

static void keep_in_arena(void *context, void *memory) {
    (void)context;
    (void)memory;
}

ProtobufCAllocator rl_arena_allocator(RlArena *arena) {
    return (ProtobufCAllocator){from_arena, keep_in_arena, arena};
}

static const Wire__Datagram *unpack(RlFramer *framer, const uint8_t *body, size_t size) {
    const bool has_payload = size >= RL_PAYLOAD_HEAD && body[0] == PAYLOAD_TAG;
    const size_t length =
        has_payload ? (body[1] & 0x7fU) | (body[2] & 0x7fU) << 7 | (size_t)body[3] << 14 : 0;
    const size_t skipped = has_payload ? RL_PAYLOAD_HEAD + length : 0;
    if (skipped > size)
        return NULL;
    framer->arena.limit = RL_MIN(framer->arena.used + MOST_UNPACKED_BYTES, framer->arena_size);
    ProtobufCAllocator allocator = rl_arena_allocator(&framer->arena);
    Wire__Datagram *datagram = wire__datagram__unpack(&allocator, size - skipped, body + skipped);
    if (datagram)
        datagram->payload = (ProtobufCBinaryData){length, (uint8_t *)body + skipped - length};
    return datagram;
}

RlOpened rl_frame_open(RlFramer *framer, const uint8_t *bytes, size_t size) {
    if (size <= RL_FRAME_HEAD || memcmp(bytes, MAGIC, sizeof MAGIC) != 0 || bytes[sizeof MAGIC] > 1)
        return (RlOpened){NULL, RL_DROP_MALFORMED};
    const bool keyed = framer->authenticator != NULL;
    if (bytes[sizeof MAGIC] != keyed || (keyed && !tag_holds(framer, bytes, size)))
        return (RlOpened){NULL, RL_DROP_BAD_TAG};
    const size_t body_size = size - RL_FRAME_HEAD - (keyed ? RL_FRAME_TAIL : 0);
    return (RlOpened){unpack(framer, bytes + RL_FRAME_HEAD, body_size), RL_DROP_MALFORMED};
}
