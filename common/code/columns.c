#include "code/columns.h"

#include <string.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/simd.h"

static void add_columns(RlColumns *columns, uint32_t first, uint32_t length) {
    RlRun *last = columns->run_count ? &columns->runs[columns->run_count - 1] : NULL;
    if (last && last->first + last->length == first)
        last->length += length;
    else if (length > 0)
        *RL_APPEND(columns->runs, columns->run_count) = (RlRun){first, length};
    columns->count += length;
}

void rl_columns_add(RlColumns *columns, uint32_t first, uint32_t length) {
    free(columns->interleaved);
    columns->interleaved = NULL;
    columns->interleaved_count = 0;
    add_columns(columns, first, length);
}

static void add_interleaved_runs(RlColumns *columns, RlInterleavedRuns runs) {
    if (columns->interleaved || columns->count == 0)
        *RL_APPEND(columns->interleaved, columns->interleaved_count) = runs;
    for (uint32_t i = 0; i < runs.length; i++)
        for (uint32_t j = 0; j < runs.ways; j++)
            add_columns(columns, runs.firsts[j] + i, 1);
}

/// Adds the first `length` columns of each of the rows, in stretches in which no row's run ends.
static void interleave_rows(RlColumns *columns, RlColumns *rows, uint32_t ways, uint32_t length) {
    RlRun *next[RL_MAX_WAYS];
    for (uint32_t j = 0; j < ways; j++)
        next[j] = rows[j].runs;
    while (length > 0) {
        RlInterleavedRuns runs = {.ways = ways, .length = length};
        for (uint32_t j = 0; j < ways; j++)
            runs.length = RL_MIN(runs.length, next[j]->length);
        for (uint32_t j = 0; j < ways; j++) {
            runs.firsts[j] = next[j]->first;
            next[j]->first += runs.length;
            next[j]->length -= runs.length;
            next[j] += next[j]->length == 0;
        }
        add_interleaved_runs(columns, runs);
        length -= runs.length;
    }
}

void rl_columns_add_interleaved(RlColumns *columns, const RlColumns *more, uint32_t ways) {
    RL_REQUIRE(ways == 1 || (ways > 0 && ways % 2 == 0 && ways <= RL_MAX_WAYS));
    const uint32_t length = more->count / ways;
    RlColumns rows[RL_MAX_WAYS + 1];
    for (uint32_t j = 0; j <= ways; j++)
        rows[j] = rl_columns_slice(more, j * length, j < ways ? length : more->count % ways);
    interleave_rows(columns, rows, ways, length);
    interleave_rows(columns, &rows[ways], 1, rows[ways].count);
    for (uint32_t j = 0; j <= ways; j++)
        rl_columns_release(&rows[j]);
}

void rl_columns_release(RlColumns *columns) {
    free(columns->interleaved);
    free(columns->runs);
    *columns = (RlColumns){0};
}

RlColumns rl_columns_range(uint32_t first, uint32_t length) {
    RlColumns columns = {0};
    rl_columns_add(&columns, first, length);
    return columns;
}

RlColumns rl_columns_slice(const RlColumns *columns, uint32_t skip, uint32_t count) {
    RlColumns slice = {0};
    if (columns->interleaved && skip == 0 && count >= columns->count) {
        for (size_t r = 0; r < columns->interleaved_count; r++)
            add_interleaved_runs(&slice, columns->interleaved[r]);
        return slice;
    }
    for (size_t r = 0; r < columns->run_count && slice.count < count; r++) {
        const RlRun run = columns->runs[r];
        const uint32_t skipped = RL_MIN(skip, run.length);
        rl_columns_add(&slice, run.first + skipped,
                       RL_MIN(run.length - skipped, count - slice.count));
        skip -= skipped;
    }
    return slice;
}

RlColumns rl_columns_copy(const RlColumns *columns) {
    return rl_columns_slice(columns, 0, columns->count);
}

RlColumns rl_columns_where(const bool *marks, uint32_t count, bool wanted) {
    RlColumns columns = {0};
    for (uint32_t column = 0; column < count; column++)
        if (marks[column] == wanted)
            rl_columns_add(&columns, column, 1);
    return columns;
}

RlColumns rl_columns_of_blocks(const uint32_t *blocks, uint32_t count, uint32_t z) {
    RlColumns columns = {0};
    for (uint32_t i = 0; i < count; i++)
        rl_columns_add(&columns, blocks[i] * z, z);
    return columns;
}

uint32_t *rl_columns_list(const RlColumns *columns) {
    uint32_t *list = RL_NEW(uint32_t, columns->count);
    uint32_t *next = list;
    for (const RlRun *run = columns->runs; run < columns->runs + columns->run_count; run++)
        for (uint32_t i = 0; i < run->length; i++)
            *next++ = run->first + i;
    return list;
}

uint32_t rl_count_marks(const bool *marks, uint32_t count) {
    uint32_t marked = 0;
    for (uint32_t i = 0; i < count; i++)
        marked += marks[i];
    return marked;
}

void rl_columns_mark(const RlColumns *columns, bool *marks, bool value) {
    for (size_t r = 0; r < columns->run_count; r++)
        memset(marks + columns->runs[r].first, value, columns->runs[r].length);
}

bool rl_columns_all_marked(const RlColumns *columns, const bool *marks) {
    for (size_t r = 0; r < columns->run_count; r++)
        if (memchr(marks + columns->runs[r].first, false, columns->runs[r].length))
            return false;
    return true;
}

/// With a constant `ways` the compiler makes vector shuffles of these loops. It cannot do so for a
/// stride of six, so the bits move in pairs.
RL_KERNEL_PART void interleave_pairs(const RlInterleavedRuns *runs, size_t pairs,
                                     const RlBit *restrict word, RlBit *restrict list) {
    typedef uint16_t Pair __attribute__((aligned(1), may_alias));
    const RlBit *rows[RL_MAX_WAYS];
    for (size_t j = 0; j < 2 * pairs; j++)
        rows[j] = word + runs->firsts[j];
    for (size_t i = 0, length = runs->length; i < length; i++)
        for (size_t j = 0; j < pairs; j++)
            ((Pair *)list)[pairs * i + j] = (uint16_t)(rows[2 * j][i] | rows[2 * j + 1][i] << 8);
}

RL_VECTORISED static void interleave(const RlInterleavedRuns *runs, const RlBit *word,
                                     RlBit *list) {
    if (runs->ways == 1)
        memcpy(list, word + runs->firsts[0], runs->length);
    else if (runs->ways == 2)
        interleave_pairs(runs, 1, word, list);
    else if (runs->ways == 4)
        interleave_pairs(runs, 2, word, list);
    else if (runs->ways == 6)
        interleave_pairs(runs, 3, word, list);
    else
        interleave_pairs(runs, 4, word, list);
}

void rl_columns_gather(const RlColumns *columns, const RlBit *word, RlBit *list) {
    for (size_t r = 0; r < columns->interleaved_count; r++) {
        const RlInterleavedRuns *runs = &columns->interleaved[r];
        interleave(runs, word, list);
        list += (size_t)runs->ways * runs->length;
    }
    if (columns->interleaved)
        return;
    for (size_t r = 0; r < columns->run_count; r++) {
        if (columns->runs[r].length == 1) // as after a random interleaver
            *list = word[columns->runs[r].first];
        else
            memcpy(list, word + columns->runs[r].first, columns->runs[r].length);
        list += columns->runs[r].length;
    }
}

void rl_columns_scatter(const RlColumns *columns, const RlBit *list, RlBit *word) {
    for (size_t r = 0; r < columns->run_count; r++) {
        memcpy(word + columns->runs[r].first, list, columns->runs[r].length);
        list += columns->runs[r].length;
    }
}

RL_VECTORISED static void add_run(float *restrict sum, const float *restrict llr, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] += llr[i];
}

RL_KERNEL_PART void add_strided(const RlInterleavedRuns *runs, size_t ways,
                                const float *restrict list, float *restrict word) {
    for (size_t j = 0; j < ways; j++) {
        float *sum = word + runs->firsts[j];
        for (size_t i = 0, length = runs->length; i < length; i++)
            sum[i] += list[ways * i + j];
    }
}

RL_VECTORISED static void deinterleave(const RlInterleavedRuns *runs, const float *list,
                                       float *word) {
    if (runs->ways == 1)
        add_strided(runs, 1, list, word);
    else if (runs->ways == 2)
        add_strided(runs, 2, list, word);
    else if (runs->ways == 4)
        add_strided(runs, 4, list, word);
    else if (runs->ways == 6)
        add_strided(runs, 6, list, word);
    else
        add_strided(runs, 8, list, word);
}

void rl_columns_add_llrs(const RlColumns *columns, const float *list, float *word) {
    for (size_t r = 0; r < columns->interleaved_count; r++) {
        const RlInterleavedRuns *runs = &columns->interleaved[r];
        deinterleave(runs, list, word);
        list += (size_t)runs->ways * runs->length;
    }
    if (columns->interleaved)
        return;
    for (size_t r = 0; r < columns->run_count; r++) {
        if (columns->runs[r].length == 1)
            word[columns->runs[r].first] += *list;
        else
            add_run(word + columns->runs[r].first, list, columns->runs[r].length);
        list += columns->runs[r].length;
    }
}

uint64_t rl_columns_hash(const RlColumns *columns, uint64_t seed) {
    return XXH64(columns->runs, columns->run_count * sizeof(RlRun), seed);
}
