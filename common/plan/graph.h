/// The matrix to decode when some parts of some words were heard.
#pragma once

#include "plan/distributed.h"

/// What was heard of one word.
typedef struct {
    RlPartSet parts;
    /// A bit for each earlier word of which it is the XOR; 0 if it is independent of them.
    uint64_t sum_of;
} RlHeardWord;

/// One word's place in a graph.
typedef struct {
    uint32_t first_column;         ///< of its own n, after which come those of its extensions
    uint32_t offset[RL_MAX_PARTS]; ///< to add to the columns of each part that was heard
    uint32_t first_row, rows;      ///< its checks, in bits
    bool has_information;          ///< every information bit is reachable
    bool has_word;                 ///< every one of its own n bits is
} RlGraphWord;

typedef struct {
    RlMatrix *matrix; ///< the checks of the XORs, and then those of each word
    RlGraphWord *words;
    uint32_t word_count;
    uint32_t
        chain_rows; ///< with one word: the first rows, in bits, which are the code's own checks
    /// For each column: it was heard or is known, or message passing can reach it from those.
    bool *reachable;
    /// Some check is left once the columns that were not heard are worked out. Without one, every
    /// word satisfies the checks, so they cannot confirm a decoding.
    bool has_redundancy;
} RlGraph;

/// With `prune`, checks that message passing cannot use are left out, so that they cost no time and
/// do not keep the others from holding.
RlGraph rl_graph_create(const RlDistributedCode *distributed, const RlHeardWord *words,
                        uint32_t word_count, bool prune);

/// The same for one word.
static inline RlGraph rl_graph_of_parts(const RlDistributedCode *distributed, RlPartSet parts,
                                        bool prune) {
    return rl_graph_create(distributed, &(RlHeardWord){.parts = parts}, 1, prune);
}

void rl_graph_release(RlGraph *graph);
