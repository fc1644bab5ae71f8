/// One thread's decoders: one for each graph and kind of decoder that it meets, within a budget.
///
/// A fast decoder may hold 64 frames, and a plan may lead to thousands of graphs. So the graphs
/// that are used most get fast decoders, and the rest compact ones. Both give the same bits.
#pragma once

#include "decode/decoder.h"
#include "engine/decoding.h"
#include "engine/user/functions.h"

typedef struct {
    RlGraph graph;
    RlDecoder *decoder;
    RlChain chain; ///< without rows if there is no window

    // The cache's own.
    RlHeardWord words[RL_MAX_JOINT_WORDS];
    uint32_t node; ///< the first that decodes in this way
    bool is_compact;
    uint64_t uses, used_at;
} RlCachedDecoder;

enum { RL_MOST_DECODERS = 128 };

/// Finishes the frames that a decoder holds.
typedef void RlDrainDecoder(void *context, RlCachedDecoder *entry);

typedef struct {
    const RlPlan *plan;
    RlUserFunctions *user; ///< may be NULL
    RlDrainDecoder *drain;
    void *context;
    uint32_t same_as[RL_MAX_NODES]; ///< the first node with the same kind of decoder
    RlCachedDecoder *entries[RL_MOST_DECODERS];
    uint32_t count;
    uint64_t uses;
} RlDecoderCache;

RlDecoderCache rl_decoder_cache_create(const RlPlan *plan, RlUserFunctions *user,
                                       RlDrainDecoder *drain, void *context);
void rl_decoder_cache_release(RlDecoderCache *cache);

/// A node's decoder for these words. It lasts until the next call.
RlCachedDecoder *rl_decoder_cache_get(RlDecoderCache *cache, uint32_t node,
                                      const RlHeardWord *words, uint32_t word_count);

/// The memory that a node's decoder needs for a matrix, if it has to be compact.
size_t rl_least_decoder_bytes(const RlNode *node, RlMatrixSize size);
