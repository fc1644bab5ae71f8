/// Allocation that never returns NULL. Everything from here is released with free().
///
/// A size that comes from a user is checked first, against base/memory_limit.h. An allocation that
/// fails all the same goes to rl_catch_out_of_memory(), or else to the program's handler.
#pragma once

#include <stddef.h>
#include <stdlib.h>

#include "base/error.h"

#define RL_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define RL_MIN(a, b) ((a) < (b) ? (a) : (b))
#define RL_MAX(a, b) ((a) > (b) ? (a) : (b))

/// The struct of this type in which `pointer` is the address of `member`.
#define RL_CONTAINER_OF(pointer, type, member)                                                     \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/// The widest vector, in bytes.
enum { RL_ALIGNMENT = 64 };

/// Zeroed, aligned for any vector, and followed by one spare vector that a kernel may overrun.
void *rl_allocate(size_t count, size_t size) __attribute__((returns_nonnull, malloc));
#define RL_NEW(type, count) ((type *)rl_allocate(count, sizeof(type)))

/// Zeros without alignment, for a large array: its pages take no memory until they are written.
void *rl_allocate_sparse(size_t count, size_t size);

/// A copy of `count` items.
void *rl_duplicate(const void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/// Gives an array, which may be NULL, another size. It may move, and is not aligned for vectors.
void *rl_resize(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/// Makes room for one more item in an array of `count` items that only this function has sized.
/// The new item is zeroed. The array may move, and is not aligned for vectors.
void *rl_grow(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/// Appends a zeroed item to such an array, counts it, and gives its address.
#define RL_APPEND(items, count)                                                                    \
    ((items) = rl_grow(items, count, sizeof(__typeof__(*(items)))), &(items)[(count)++])

/// Runs `work`, and abandons it with an error if an allocation fails on this thread. What it has
/// allocated by then is lost, so it must hold no lock and leave nothing shared half changed.
/// Returns whether `error` is still clear.
bool rl_catch_out_of_memory(void (*work)(void *context), void *context, RlError *error);

/// For a failure that nothing catches. Without a handler, or if it returns, the process aborts.
typedef void RlOutOfMemoryHandler(const RlError *error);
void rl_set_out_of_memory_handler(RlOutOfMemoryHandler *handler);

/// Bytes that every compiler moves as a vector or two, from any address.
typedef unsigned char RlPiece __attribute__((vector_size(32), aligned(1), may_alias));

/// Copies whole pieces, and so up to 31 bytes too many. For short runs it is much faster than
/// memcpy.
static inline void rl_copy_pieces(unsigned char *to, const unsigned char *from, size_t bytes) {
    for (size_t at = 0; at < bytes; at += sizeof(RlPiece))
        *(RlPiece *)(to + at) = *(const RlPiece *)(from + at);
}

/// Starts to bring some bytes into the cache. They need not exist.
static inline void rl_prefetch(const void *bytes, size_t size) {
    for (size_t at = 0; bytes && at < size; at += RL_ALIGNMENT)
        __builtin_prefetch((const char *)bytes + at);
}

static inline size_t rl_round_up(size_t value, size_t multiple) {
    return (value + multiple - 1) / multiple * multiple;
}
