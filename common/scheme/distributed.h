/// A distributed code: which bits each slot carries, and how to compute them. Every scheme in which
/// the relay decodes is a way of building one.
#pragma once

#include "code/cache.h"
#include "phy/signal.h"

/// What a slot can carry: columns of the source's word, or new columns that extend it.
typedef struct {
    RlColumns columns;
    /// An extension's checks, over the source's n columns and then its own; else NULL.
    RlMatrix *checks;
    bool replaces_checks; ///< they imply the source's, which a receiver then drops
    RlSolver *encoder;
} RlPart;

typedef struct {
    const RlCode *code;
    RlCache *cache; ///< for its solvers; may be NULL
    RlPart parts[RL_MAX_SLOTS];
    uint32_t part_count;
    uint32_t slot_part[RL_MAX_SLOTS];
    uint32_t slot_count;
    /// Completes the word from what part 0 decodes to, if that lacks information bits; else NULL.
    RlSolver *completion;
} RlDistributedCode;

/// Each adds a part, with a slot that carries it, and takes over what it is given.
void rl_distributed_add_columns(RlDistributedCode *distributed, RlColumns columns);

/// `sent` are among the extension's own columns, counted from the source's first. It fails if the
/// checks do not determine those columns.
bool rl_distributed_add_extension(RlDistributedCode *distributed, RlMatrix *checks, RlColumns sent,
                                  bool replaces_checks, RlError *error);

/// Repeats the last slot until there are `slot_count`.
void rl_distributed_repeat(RlDistributedCode *distributed, uint32_t slot_count);

void rl_distributed_release(RlDistributedCode *distributed);

static inline const RlPart *rl_slot_part(const RlDistributedCode *distributed, uint32_t slot) {
    return &distributed->parts[distributed->slot_part[slot]];
}

/// One thread's memory for encoding.
typedef struct {
    const RlDistributedCode *distributed;
    RlBit *word; ///< the source's, with room for any extension
    uint8_t *scratch;
} RlEncoder;

RlEncoder rl_encoder_create(const RlDistributedCode *distributed);
void rl_encoder_release(RlEncoder *encoder);

/// Makes `word` that of a message.
void rl_encoder_load(RlEncoder *encoder, const RlBit *message);

/// Writes what a slot carries of `word`.
void rl_encoder_emit(RlEncoder *encoder, uint32_t slot, RlSignal *signal);
