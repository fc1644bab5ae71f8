#include "plan/graph.h"

#include <string.h>

#include "base/memory.h"
#include "decode/peeling.h"
#include "plan/network.h"

/// A bit for each extension that some of the parts need.
static uint64_t extensions_of(const RlDistributedCode *distributed, RlPartSet parts) {
    uint64_t extensions = 0;
    RL_FOR_EACH (part, parts & rl_set_below(distributed->part_count))
        if (distributed->parts[part].extension)
            extensions |= (uint64_t)1
                          << (distributed->parts[part].extension - distributed->extensions);
    return extensions;
}

/// Appends all rows, with the first `n` columns moved by `own` and the others by `added`.
static void append_rows(RlMatrixBuilder *builder, const RlMatrix *matrix, uint32_t n, uint32_t own,
                        uint32_t added) {
    const size_t start = builder->count;
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        rl_builder_append_row(builder, matrix, row);
    for (size_t b = start; b < builder->count; b++)
        builder->blocks[b].column +=
            (builder->blocks[b].column * builder->z < n ? own : added) / builder->z;
}

/// Gives each word its columns. Returns an empty builder of the right size.
static RlMatrixBuilder place_words(const RlDistributedCode *distributed, const RlHeardWord *heard,
                                   RlGraph *graph) {
    const uint32_t n = distributed->code->n;
    uint32_t z = distributed->code->matrix->z;
    uint32_t columns = 0;
    for (uint32_t w = 0; w < graph->word_count; w++) {
        RlGraphWord *word = &graph->words[w];
        word->first_column = columns;
        for (uint32_t part = 0; part < distributed->part_count; part++)
            word->offset[part] = columns;
        columns += n;
        RL_FOR_EACH (index, extensions_of(distributed, heard[w].parts)) {
            const RlExtension *extension = &distributed->extensions[index];
            for (uint32_t part = 0; part < distributed->part_count; part++)
                if (distributed->parts[part].extension == extension)
                    word->offset[part] = columns - n;
            columns += rl_matrix_columns(extension->checks) - n;
            z = extension->checks->z == z ? z : 1;
        }
    }
    return (RlMatrixBuilder){.z = z, .block_columns = columns / z};
}

static void append_sum(RlMatrixBuilder *builder, const RlGraph *graph, uint64_t words, uint32_t n) {
    for (uint32_t block = 0; block < n / builder->z; block++) {
        const uint32_t row = builder->block_rows;
        RL_FOR_EACH (w, words)
            rl_builder_add(builder, row, graph->words[w].first_column / builder->z + block, 0);
    }
}

/// Returns the row at which the code's own checks, or those that replace them, end.
static uint32_t append_word(RlMatrixBuilder *builder, const RlDistributedCode *distributed,
                            RlPartSet parts, RlGraphWord *word) {
    const uint32_t n = distributed->code->n;
    const uint64_t extensions = extensions_of(distributed, parts);
    bool replaced = false;
    RL_FOR_EACH (index, extensions)
        replaced |= distributed->extensions[index].replaces_checks;
    word->first_row = builder->block_rows * builder->z;
    if (!replaced)
        append_rows(builder, distributed->code->matrix, n, word->first_column, 0);
    uint32_t chain_end = builder->block_rows * builder->z;
    uint32_t added = word->first_column;
    RL_FOR_EACH (index, extensions) {
        const RlExtension *extension = &distributed->extensions[index];
        append_rows(builder, extension->checks, n, word->first_column, added);
        added += rl_matrix_columns(extension->checks) - n;
        if (extension->replaces_checks)
            chain_end = builder->block_rows * builder->z;
    }
    word->rows = builder->block_rows * builder->z - word->first_row;
    return chain_end;
}

static void join_checks(const RlDistributedCode *distributed, const RlHeardWord *heard,
                        RlGraph *graph) {
    RlMatrixBuilder builder = place_words(distributed, heard, graph);
    for (uint32_t w = 0; w < graph->word_count; w++)
        if (heard[w].sum_of)
            append_sum(&builder, graph, heard[w].sum_of | (uint64_t)1 << w, distributed->code->n);
    for (uint32_t w = 0; w < graph->word_count; w++) {
        const uint32_t end = append_word(&builder, distributed, heard[w].parts, &graph->words[w]);
        graph->chain_rows = graph->word_count == 1 ? end : 0;
    }
    graph->matrix = rl_builder_finish(&builder);
}

/// What was not heard is an erasure pattern, and peeling finds what can be reached despite it.
static bool *find_reachable(const RlMatrix *matrix, const bool *heard) {
    const uint32_t columns = rl_matrix_columns(matrix);
    bool *reachable = rl_duplicate(heard, columns, sizeof(bool));
    if (!memchr(heard, false, columns))
        return reachable;
    RlBit *word = RL_NEW(RlBit, columns);
    for (uint32_t column = 0; column < columns; column++)
        word[column] = heard[column] ? 0 : RL_ERASED;
    RlPeeler peeler = rl_peeler_create(matrix);
    rl_peel(&peeler, word);
    rl_peeler_release(&peeler);
    for (uint32_t column = 0; column < columns; column++)
        reachable[column] = word[column] != RL_ERASED;
    free(word);
    return reachable;
}

static bool row_is_usable(const RlMatrix *matrix, uint32_t row, const bool *reachable) {
    bool usable = true;
    RL_FOR_ROW (block, matrix, row / matrix->z)
        usable &= reachable[rl_block_bit(block, matrix->z, row % matrix->z)];
    return usable;
}

/// Whether each block row is usable in all of its rows or in none.
static bool prunes_whole_blocks(const RlMatrix *matrix, const bool *reachable) {
    for (uint32_t row = 0; row < rl_matrix_rows(matrix); row++)
        if (row % matrix->z > 0 &&
            row_is_usable(matrix, row, reachable) != row_is_usable(matrix, row - 1, reachable))
            return false;
    return true;
}

/// Allows for `count` rows that are taken out at `row`.
static void note_dropped_rows(RlGraph *graph, uint32_t row, uint32_t count) {
    if (row < graph->chain_rows)
        graph->chain_rows -= count;
    for (RlGraphWord *word = graph->words; word < graph->words + graph->word_count; word++) {
        if (row < word->first_row)
            word->first_row -= count;
        else if (row < word->first_row + word->rows)
            word->rows -= count;
    }
}

static void drop_unusable_rows(RlGraph *graph) {
    if (!prunes_whole_blocks(graph->matrix, graph->reachable)) {
        RlMatrix *flat = rl_matrix_expand(graph->matrix);
        rl_matrix_destroy(graph->matrix);
        graph->matrix = flat;
    }
    RlMatrix *all = graph->matrix;
    RlMatrixBuilder builder = {.z = all->z, .block_columns = all->block_columns};
    for (uint32_t row = 0; row < all->block_rows; row++) {
        if (row_is_usable(all, row * all->z, graph->reachable))
            rl_builder_append_row(&builder, all, row);
        else
            note_dropped_rows(graph, builder.block_rows * all->z, all->z);
    }
    graph->matrix = rl_builder_finish(&builder);
    rl_matrix_destroy(all);
}

/// The caller frees them.
static bool *mark_heard(const RlDistributedCode *distributed, const RlHeardWord *words,
                        const RlGraph *graph) {
    bool *heard = RL_NEW(bool, rl_matrix_columns(graph->matrix));
    for (uint32_t w = 0; w < graph->word_count; w++) {
        const RlGraphWord *word = &graph->words[w];
        rl_columns_mark(&distributed->code->known, heard + word->first_column, true);
        RL_FOR_EACH (part, words[w].parts & rl_set_below(distributed->part_count))
            rl_columns_mark(&distributed->parts[part].columns, heard + word->offset[part], true);
    }
    return heard;
}

RlGraph rl_graph_create(const RlDistributedCode *distributed, const RlHeardWord *words,
                        uint32_t word_count, bool prune) {
    const RlCode *code = distributed->code;
    RlGraph graph = {.words = RL_NEW(RlGraphWord, word_count), .word_count = word_count};
    join_checks(distributed, words, &graph);
    const uint32_t columns = rl_matrix_columns(graph.matrix);
    bool *heard = mark_heard(distributed, words, &graph);
    graph.reachable = find_reachable(graph.matrix, heard);
    uint32_t worked_out = 0;
    for (uint32_t column = 0; column < columns; column++)
        worked_out += graph.reachable[column] && !heard[column];
    free(heard);
    if (!prune)
        memset(graph.reachable, true, columns);
    else if (memchr(graph.reachable, false, columns))
        drop_unusable_rows(&graph);
    for (RlGraphWord *word = graph.words; word < graph.words + word_count; word++) {
        const bool *reachable = graph.reachable + word->first_column;
        word->has_information = rl_columns_all_marked(&code->information, reachable);
        word->has_word = !memchr(reachable, false, code->n);
    }
    graph.has_redundancy = rl_matrix_rows(graph.matrix) > worked_out;
    return graph;
}

void rl_graph_release(RlGraph *graph) {
    rl_matrix_destroy(graph->matrix);
    free(graph->words);
    free(graph->reachable);
}
