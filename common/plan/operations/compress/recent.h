/// The codes that one thread has drawn lately. Under fading, each frame may ask for another.
#pragma once

#include <stdint.h>

#include "base/memory.h"

enum { RL_MOST_RECENT = 128 };

typedef struct {
    void (*destroy)(void *item); ///< it takes NULL
    uint32_t capacity, next;
    uint32_t keys[RL_MOST_RECENT];
    void *items[RL_MOST_RECENT];
} RlRecent;

/// It holds fewer codes if their words are long.
static inline RlRecent rl_recent_create(uint32_t word_bits, void (*destroy)(void *item)) {
    return (RlRecent){destroy,
                      .capacity = RL_MAX(4, RL_MIN((1U << 19) / word_bits, RL_MOST_RECENT))};
}

/// Where the item of this key is kept. If that holds NULL, the caller puts the item there.
static inline void **rl_recent_place(RlRecent *recent, uint32_t key) {
    for (uint32_t i = 0; i < recent->capacity; i++)
        if (recent->items[i] && recent->keys[i] == key)
            return &recent->items[i];
    const uint32_t oldest = recent->next;
    recent->next = oldest + 1 < recent->capacity ? oldest + 1 : 0;
    recent->destroy(recent->items[oldest]);
    recent->items[oldest] = NULL;
    recent->keys[oldest] = key;
    return &recent->items[oldest];
}

static inline void rl_recent_release(RlRecent *recent) {
    for (uint32_t i = 0; i < recent->capacity; i++)
        recent->destroy(recent->items[i]);
}
