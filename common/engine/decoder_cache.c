#include "engine/decoder_cache.h"

#include <string.h>

#include "base/memory.h"
#include "engine/user/decoder.h"

/// Beyond the budget there are still two fast decoders, unless they are huge, and two others.
static const size_t FAST_BUDGET = (size_t)128 << 20, COMPACT_BUDGET = (size_t)64 << 20;
static const size_t LARGEST_FAST = (size_t)1 << 30;
enum { ALWAYS_KEPT = 2, USES_BEFORE_PROMOTION = 16 };

static bool is_users(const RlDecoderCache *cache, uint32_t node) {
    return cache->user && cache->user->decoders[node].decoder;
}

static bool decode_alike(const RlDecoderCache *cache, uint32_t one, uint32_t other) {
    const RlNode *a = &cache->plan->network.nodes[one];
    const RlNode *b = &cache->plan->network.nodes[other];
    if (is_users(cache, one) || is_users(cache, other))
        return one == other;
    return a->erasures_only == b->erasures_only &&
           rl_decoder_settings_equal(&a->decoder, &b->decoder);
}

RlDecoderCache rl_decoder_cache_create(const RlPlan *plan, RlUserFunctions *user,
                                       RlDrainDecoder *drain, void *context) {
    RlDecoderCache cache = {.plan = plan, .user = user, .drain = drain, .context = context};
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        while (!decode_alike(&cache, cache.same_as[node], node))
            cache.same_as[node]++;
    return cache;
}

static void destroy_entry(RlCachedDecoder *entry) {
    rl_decoder_destroy(entry->decoder);
    rl_graph_release(&entry->graph);
    free(entry);
}

void rl_decoder_cache_release(RlDecoderCache *cache) {
    for (uint32_t i = 0; i < cache->count; i++)
        destroy_entry(cache->entries[i]);
}

size_t rl_least_decoder_bytes(const RlNode *node, RlMatrixSize size) {
    const RlDecoderType type = node->erasures_only            ? RL_DECODER_ERASURES
                               : node->decoder.window.columns ? RL_DECODER_WINDOW
                                                              : RL_DECODER_COMPACT;
    return rl_decoder_estimate_bytes(type, size, &node->decoder, rl_simd_level());
}

static const RlNode *node_of(const RlDecoderCache *cache, const RlCachedDecoder *entry) {
    return &cache->plan->network.nodes[entry->node];
}

/// Erasure and window decoders hold one frame anyway, and a user's has one form.
static bool has_fast_form(const RlDecoderCache *cache, const RlCachedDecoder *entry) {
    return !node_of(cache, entry)->erasures_only && entry->chain.rows == 0 &&
           !is_users(cache, entry->node);
}

static void make_decoder(const RlDecoderCache *cache, RlCachedDecoder *entry, bool is_compact) {
    const RlNode *node = node_of(cache, entry);
    const RlMatrix *matrix = entry->graph.matrix;
    if (entry->decoder)
        cache->drain(cache->context, entry);
    rl_decoder_destroy(entry->decoder);
    entry->is_compact = is_compact;
    if (is_users(cache, entry->node))
        entry->decoder = rl_user_decoder_create(cache->user, entry->node, matrix);
    else if (node->erasures_only)
        entry->decoder = rl_decoder_for_erasures(matrix, node->decoder.inactivation);
    else if (entry->chain.rows > 0)
        entry->decoder =
            rl_decoder_with_window(matrix, &node->decoder, entry->chain, rl_simd_level());
    else
        entry->decoder = (is_compact ? rl_decoder_create_compact
                                     : rl_decoder_create)(matrix, &node->decoder, rl_simd_level());
}

/// The decoders of one form.
typedef struct {
    uint32_t count;
    size_t bytes;
    uint32_t least_used, oldest;
} Usage;

static Usage usage_of(const RlDecoderCache *cache, bool is_compact) {
    Usage usage = {0};
    for (uint32_t i = 0; i < cache->count; i++) {
        const RlCachedDecoder *entry = cache->entries[i];
        if (entry->is_compact != is_compact)
            continue;
        usage.bytes +=
            rl_decoder_bytes(entry->decoder) + rl_matrix_bytes(rl_matrix_size(entry->graph.matrix));
        if (usage.count == 0 || entry->uses < cache->entries[usage.least_used]->uses)
            usage.least_used = i;
        if (usage.count == 0 || entry->used_at < cache->entries[usage.oldest]->used_at)
            usage.oldest = i;
        usage.count++;
    }
    return usage;
}

static size_t fast_bytes(const RlDecoderCache *cache, const RlCachedDecoder *entry) {
    return rl_decoder_estimate_bytes(RL_DECODER_FAST, rl_matrix_size(entry->graph.matrix),
                                     &node_of(cache, entry)->decoder, rl_simd_level());
}

static bool has_room_for_fast(const RlDecoderCache *cache, const RlCachedDecoder *entry) {
    const Usage fast = usage_of(cache, false);
    const size_t bytes = fast.bytes + fast_bytes(cache, entry);
    return fast.count < RL_MOST_DECODERS / 2 &&
           bytes <= (fast.count < ALWAYS_KEPT ? LARGEST_FAST : FAST_BUDGET);
}

/// Takes the place of a fast decoder that is used less than half as much.
static void consider_promotion(RlDecoderCache *cache, RlCachedDecoder *entry) {
    const Usage fast = usage_of(cache, false);
    if (fast.count > 0 && 2 * cache->entries[fast.least_used]->uses < entry->uses &&
        fast_bytes(cache, entry) <= LARGEST_FAST && !has_room_for_fast(cache, entry))
        make_decoder(cache, cache->entries[fast.least_used], true);
    if (has_room_for_fast(cache, entry))
        make_decoder(cache, entry, false);
}

static void make_room(RlDecoderCache *cache) {
    for (Usage compact = usage_of(cache, true);
         cache->count == RL_MOST_DECODERS ||
         (compact.count > ALWAYS_KEPT && compact.bytes > COMPACT_BUDGET);
         compact = usage_of(cache, true)) {
        cache->drain(cache->context, cache->entries[compact.oldest]);
        destroy_entry(cache->entries[compact.oldest]);
        cache->entries[compact.oldest] = cache->entries[--cache->count];
    }
}

static RlCachedDecoder *add_entry(RlDecoderCache *cache, uint32_t node, const RlHeardWord *words,
                                  uint32_t word_count) {
    const RlCodeDesign *design = &cache->plan->code_design;
    const RlNode *settings = &cache->plan->network.nodes[node];
    const bool eliminates = settings->erasures_only && settings->decoder.inactivation;
    make_room(cache);
    RlCachedDecoder *entry = RL_NEW(RlCachedDecoder, 1);
    entry->node = node;
    memcpy(entry->words, words, word_count * sizeof *words);
    entry->graph = rl_graph_create(&cache->plan->distributed, words, word_count, !eliminates);
    if (settings->decoder.window.columns > 0 && entry->graph.chain_rows > 0)
        entry->chain = (RlChain){design->protograph->rows, design->position_columns,
                                 design->tail_biting, entry->graph.chain_rows};
    make_decoder(cache, entry, !has_fast_form(cache, entry) || !has_room_for_fast(cache, entry));
    return cache->entries[cache->count++] = entry;
}

RlCachedDecoder *rl_decoder_cache_get(RlDecoderCache *cache, uint32_t node,
                                      const RlHeardWord *words, uint32_t word_count) {
    node = cache->same_as[node];
    RlCachedDecoder *entry = NULL;
    for (uint32_t i = 0; i < cache->count && !entry; i++)
        if (cache->entries[i]->node == node && cache->entries[i]->graph.word_count == word_count &&
            memcmp(cache->entries[i]->words, words, word_count * sizeof *words) == 0)
            entry = cache->entries[i];
    if (!entry)
        entry = add_entry(cache, node, words, word_count);
    entry->used_at = ++cache->uses;
    if (++entry->uses % USES_BEFORE_PROMOTION == 0 && entry->is_compact &&
        has_fast_form(cache, entry))
        consider_promotion(cache, entry);
    return entry;
}
