#include "code/cache.h"

#include <string.h>
#include <xxhash.h>

#include "base/memory.h"
#include "code/messages.h"

struct RlCacheEntry {
    size_t references; ///< the caches that hold it
    Cache__Entry *message;
    RlCode *code; ///< a code is large, so it is shared as it is, and `message` only has its key
};

static void free_message(Cache__Entry *message) {
    cache__entry__free_unpacked(message, NULL);
}

void rl_cache_release(RlCache *cache) {
    for (size_t i = 0; i < cache->count; i++) {
        RlCacheEntry *entry = cache->entries[i];
        if (--entry->references > 0)
            continue;
        free_message(entry->message);
        rl_code_destroy(entry->code);
        free(entry);
    }
    free(cache->entries);
    *cache = (RlCache){0};
}

uint64_t rl_cache_key(const char *name, const uint64_t *inputs, size_t count) {
    return XXH64(inputs, count * sizeof *inputs, XXH64(name, strlen(name), 0));
}

static RlCacheEntry *hold(RlCache *cache, RlCacheEntry *entry) {
    if (entry) {
        entry->references++;
        *RL_APPEND(cache->entries, cache->count) = entry;
    }
    return entry;
}

static RlCacheEntry *find(RlCache *cache, Cache__Entry__KindCase kind, uint64_t key) {
    if (!cache)
        return NULL;
    for (size_t i = 0; i < cache->count; i++)
        if (cache->entries[i]->message->kind_case == kind && cache->entries[i]->message->key == key)
            return cache->entries[i];
    return hold(cache, find(cache->shared, kind, key));
}

/// The caller fills in the content.
static RlCacheEntry *add(RlCache *cache, Cache__Entry__KindCase kind, uint64_t key) {
    RlCacheEntry *entry = RL_NEW(RlCacheEntry, 1);
    entry->message = rl_message_create(&cache__entry__descriptor);
    entry->message->kind_case = kind;
    entry->message->key = key;
    do
        hold(cache, entry);
    while ((cache = cache->shared));
    return entry;
}

RlCode *rl_cache_find_code(RlCache *cache, uint64_t key) {
    const RlCacheEntry *entry = find(cache, CACHE__ENTRY__KIND_CODE, key);
    return entry ? rl_code_share(entry->code) : NULL;
}

void rl_cache_add_code(RlCache *cache, uint64_t key, RlCode *code) {
    if (cache)
        add(cache, CACHE__ENTRY__KIND_CODE, key)->code = rl_code_share(code);
}

RlMatrix *rl_cache_find_matrix(RlCache *cache, uint64_t key) {
    const RlCacheEntry *entry = find(cache, CACHE__ENTRY__KIND_MATRIX, key);
    return entry ? rl_matrix_from_message(entry->message->matrix) : NULL;
}

void rl_cache_add_matrix(RlCache *cache, uint64_t key, const RlMatrix *matrix) {
    if (cache)
        add(cache, CACHE__ENTRY__KIND_MATRIX, key)->message->matrix = rl_matrix_message(matrix);
}

uint16_t *rl_cache_find_split(RlCache *cache, uint64_t key, size_t blocks) {
    const RlCacheEntry *entry = find(cache, CACHE__ENTRY__KIND_SPLIT, key);
    return entry ? rl_split_from_message(entry->message->split, blocks) : NULL;
}

void rl_cache_add_split(RlCache *cache, uint64_t key, const uint16_t *parts, size_t blocks) {
    if (cache)
        add(cache, CACHE__ENTRY__KIND_SPLIT, key)->message->split = rl_split_message(parts, blocks);
}

RlSolver *rl_cache_solver(RlCache *cache, const RlMatrix *matrix, const bool *unknown,
                          uint32_t *free_bits, RlError *error) {
    const uint64_t key = RL_CACHE_KEY("solver", matrix->z, rl_matrix_hash(matrix),
                                      XXH64(unknown, rl_matrix_columns(matrix), 0));
    const RlCacheEntry *entry = find(cache, CACHE__ENTRY__KIND_SOLVER, key);
    RlSolver *solver = entry ? rl_solver_from_message(entry->message->solver) : NULL;
    *free_bits = 0;
    if (solver)
        return solver;
    solver = rl_solver_create(matrix, unknown, free_bits, error);
    if (cache && solver)
        add(cache, CACHE__ENTRY__KIND_SOLVER, key)->message->solver = rl_solver_message(solver);
    return solver;
}

/// Messages that follow each other read as one, with the entries of them all.
static void append_entry(RlBlob *packed, Cache__Entry *entry) {
    Cache__Cache message = CACHE__CACHE__INIT;
    message.n_entries = 1;
    message.entries = &entry;
    packed->bytes =
        rl_resize(packed->bytes, packed->size + cache__cache__get_packed_size(&message) + 1, 1);
    packed->size += cache__cache__pack(&message, (uint8_t *)packed->bytes + packed->size);
    packed->bytes[packed->size] = 0;
}

RlBlob rl_cache_pack(const RlCache *cache) {
    RlBlob packed = {RL_NEW(char, 1), 0};
    for (size_t i = 0; i < cache->count; i++) {
        const RlCacheEntry *entry = cache->entries[i];
        Cache__Entry message = *entry->message;
        if (entry->code)
            message.code = rl_code_message(entry->code);
        append_entry(&packed, &message);
        if (entry->code)
            protobuf_c_message_free_unpacked(&message.code->base, NULL);
    }
    return packed;
}

/// Takes the content out of `message`.
static bool add_message(RlCache *cache, Cache__Entry *message) {
    if (message->kind_case == CACHE__ENTRY__KIND_CODE) {
        RlCode *code = rl_code_from_message(message->code);
        if (!code)
            return false;
        rl_cache_add_code(cache, message->key, code);
        rl_code_destroy(code);
    } else {
        *add(cache, message->kind_case, message->key)->message = *message;
        cache__entry__init(message);
    }
    return true;
}

bool rl_cache_unpack(RlCache *cache, RlBlob packed, RlError *error) {
    Cache__Cache *message = cache__cache__unpack(NULL, packed.size, (uint8_t *)packed.bytes);
    bool valid = message != NULL;
    for (size_t i = 0; valid && i < message->n_entries; i++)
        valid = add_message(cache, message->entries[i]);
    cache__cache__free_unpacked(message, NULL);
    return valid || RL_FAIL(error, RL_RUN_FAILED, "the construction cache is damaged");
}
