/// An ordered choice of a word's columns, such as those that a slot carries. It is kept as runs, so
/// that moving bits is mostly memcpy. A column may come more than once. Start it zeroed.
#pragma once

#include <stdbool.h>

#include "base/bits.h"

typedef struct {
    uint32_t first, length;
} RlRun;

enum { RL_MAX_WAYS = 8 };

/// Runs of one length that take turns: place `ways * i + j` has column `firsts[j] + i`.
typedef struct {
    uint32_t ways, length;
    uint32_t firsts[RL_MAX_WAYS];
} RlInterleavedRuns;

typedef struct {
    RlRun *runs;
    size_t run_count;
    uint32_t count; ///< of columns
    /// An interleaver leaves runs of one column. These list the same columns again, in a form that
    /// is much faster to move. NULL unless rl_columns_add_interleaved() added them all.
    RlInterleavedRuns *interleaved;
    size_t interleaved_count;
} RlColumns;

void rl_columns_add(RlColumns *columns, uint32_t first, uint32_t length);

/// Adds `more` through a block interleaver: written into 1, 2, 4, 6 or 8 rows, and read by columns.
/// What does not fill a column of the interleaver follows as it is.
void rl_columns_add_interleaved(RlColumns *columns, const RlColumns *more, uint32_t ways);

void rl_columns_release(RlColumns *columns);

/// These return new choices, which the caller releases.
RlColumns rl_columns_range(uint32_t first, uint32_t length);
RlColumns rl_columns_slice(const RlColumns *columns, uint32_t skip, uint32_t count);
RlColumns rl_columns_copy(const RlColumns *columns);
RlColumns rl_columns_where(const bool *marks, uint32_t count, bool wanted);

/// The listed blocks of `z` columns each, in the order listed.
RlColumns rl_columns_of_blocks(const uint32_t *blocks, uint32_t count, uint32_t z);

/// Each column in turn. The caller frees the list.
uint32_t *rl_columns_list(const RlColumns *columns);

uint32_t rl_count_marks(const bool *marks, uint32_t count);

/// Sets `marks` to `value` at each column.
void rl_columns_mark(const RlColumns *columns, bool *marks, bool value);
bool rl_columns_all_marked(const RlColumns *columns, const bool *marks);

/// From a word to a list in this order, and back.
void rl_columns_gather(const RlColumns *columns, const RlBit *word, RlBit *list);
void rl_columns_scatter(const RlColumns *columns, const RlBit *list, RlBit *word);

/// Adds a list of LLRs to their columns, so that what is sent twice combines.
void rl_columns_add_llrs(const RlColumns *columns, const float *list, float *word);

uint64_t rl_columns_hash(const RlColumns *columns, uint64_t seed);
