/// A distributed code: the choices of a word's bits that a plan sends, and how to compute them.
/// Every flow, and every sum of flows, is a word of it.
#pragma once

#include "code/cache.h"
#include "phy/signal.h"

/// New columns that further checks add to the word.
typedef struct {
    const void *owner;    ///< the operation that made it
    uint32_t number;      ///< among that operation's
    RlMatrix *checks;     ///< over the word's n columns and then its own
    bool replaces_checks; ///< they imply the word's, which a receiver then drops
    RlSolver *encoder;
} RlExtension;

/// The bits that a transmission carries.
typedef struct {
    RlColumns columns;
    const RlExtension *extension; ///< NULL if the columns are the word's own
    /// Completes the word from what this part alone decodes to, if that lacks information bits.
    RlSolver *completion;
    uint32_t free_bits; ///< the information bits that no completion could give
} RlPart;

/// A bit for each part.
typedef uint64_t RlPartSet;

/// It must not move once it has an extension.
typedef struct {
    const RlCode *code;
    RlCache *cache; ///< for what is slow to build; may be NULL
    RlPart parts[RL_MAX_PARTS];
    uint32_t part_count;
    RlExtension extensions[RL_MAX_PARTS];
    uint32_t extension_count;
} RlDistributedCode;

/// Takes the columns over. Returns the part's index, which is that of an equal one if there is one;
/// or -1 if there are too many.
int rl_distributed_add_part(RlDistributedCode *distributed, RlPart part);

/// NULL if it has not been added.
const RlExtension *rl_distributed_find_extension(const RlDistributedCode *distributed,
                                                 const void *owner, uint32_t number);

/// Takes the checks over, and makes their encoder. It fails if they do not determine the new
/// columns.
const RlExtension *rl_distributed_add_extension(RlDistributedCode *distributed,
                                                RlExtension extension, RlError *error);

void rl_distributed_release(RlDistributedCode *distributed);

/// One thread's memory for encoding.
typedef struct {
    const RlDistributedCode *distributed;
    RlBit *word; ///< with room for any extension
    uint8_t *scratch;
} RlEncoder;

RlEncoder rl_encoder_create(const RlDistributedCode *distributed);
void rl_encoder_release(RlEncoder *encoder);

/// Makes `word` that of a message.
void rl_encoder_load(RlEncoder *encoder, const RlBit *message);

/// Writes the bits of a part of `word`.
void rl_encoder_emit(RlEncoder *encoder, uint32_t part, RlBit *bits);
