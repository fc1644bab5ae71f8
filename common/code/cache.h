/// The construction cache: the results of slow searches and eliminations, each under a hash of its
/// inputs. With it the cases of a study share a code, and a daemon takes the launcher's.
///
/// Every function that looks up or adds takes NULL for no cache. One thread uses a cache at a time.
#pragma once

#include "base/file.h"
#include "code/code.h"

typedef struct RlCacheEntry RlCacheEntry;

/// Start it zeroed.
typedef struct RlCache {
    RlCacheEntry **entries;
    size_t count;
    /// Optional: a cache that several others use. It supplies what this one lacks, and gets all
    /// that is added here. It may be released first, if this is then set to NULL.
    struct RlCache *shared;
} RlCache;

void rl_cache_release(RlCache *cache);

/// A key for what `name` builds from `count` numbers, such as a code's hash and some settings.
uint64_t rl_cache_key(const char *name, const uint64_t *inputs, size_t count);
#define RL_CACHE_KEY(name, ...)                                                                    \
    rl_cache_key(name, (const uint64_t[]){__VA_ARGS__},                                            \
                 sizeof((const uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t))

/// `find` returns NULL, or an object for the caller to destroy. `add` leaves the caller its own.
RlCode *rl_cache_find_code(RlCache *cache, uint64_t key);
void rl_cache_add_code(RlCache *cache, uint64_t key, RlCode *code);

RlMatrix *rl_cache_find_matrix(RlCache *cache, uint64_t key);
void rl_cache_add_matrix(RlCache *cache, uint64_t key, const RlMatrix *matrix);

/// A split of a matrix's checks: the part that each of its `blocks` goes to.
uint16_t *rl_cache_find_split(RlCache *cache, uint64_t key, size_t blocks);
void rl_cache_add_split(RlCache *cache, uint64_t key, const uint16_t *parts, size_t blocks);

/// rl_solver_create(), unless the cache has that solver.
RlSolver *rl_cache_solver(RlCache *cache, const RlMatrix *matrix, const bool *unknown,
                          uint32_t *free_bits, RlError *error);

/// The entries that were found or added through this cache, as a message of proto/cache.proto. The
/// caller frees it.
RlBlob rl_cache_pack(const RlCache *cache);

/// Adds the entries of such a message.
bool rl_cache_unpack(RlCache *cache, RlBlob packed, RlError *error);
