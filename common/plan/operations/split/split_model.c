#include "plan/operations/split/split_model.h"

#include <math.h>

#include "analysis/exit.h"
#include "base/memory.h"

enum { MOST_EDGES = 1024, MOST_ENTRIES = 1 << 21, ITERATIONS = 50 };

typedef enum { SENT, PUNCTURED, KNOWN, ROLES } Role;

struct RlSplitModel {
    uint32_t stride;  ///< it has every so-manyth block row
    uint32_t *column; ///< the protograph's, for each block of those rows in turn
    uint32_t edges, columns;
    RlProtograph *split; ///< those columns, then the new bits
    double *source;      ///< for each column: how often the source sends it; infinite if known
    double *strengths;
    bool *wanted;
    RlExit *analysis;
    uint64_t work;
};

/// For each block column: how many of its bits the columns cover, with repeats.
static uint32_t *count_bits(const RlColumns *columns, const RlMatrix *matrix) {
    uint32_t *counts = RL_NEW(uint32_t, matrix->block_columns);
    for (size_t at = 0; at < columns->run_count; at++) {
        const RlRun *run = &columns->runs[at];
        for (uint32_t bit = run->first; bit < run->first + run->length; bit++)
            counts[bit / matrix->z]++;
    }
    return counts;
}

uint32_t *rl_split_column_kinds(const RlCode *code) {
    const RlMatrix *matrix = code->matrix;
    uint32_t *sent = count_bits(&code->sent, matrix);
    uint32_t *known = count_bits(&code->known, matrix);
    uint32_t *kinds = RL_NEW(uint32_t, matrix->block_columns);
    for (uint32_t column = 0; column < matrix->block_columns; column++)
        kinds[column] = known[column] == matrix->z ? KNOWN : sent[column] ? SENT : PUNCTURED;
    for (uint32_t b = 0; b < rl_matrix_blocks(matrix); b++)
        kinds[matrix->blocks[b].column] += ROLES;
    free(sent);
    free(known);
    return kinds;
}

/// The sampled edges of each kind are dealt round as many columns as they fill.
static void merge_columns(RlSplitModel *model, const RlMatrix *matrix, const uint32_t *kinds) {
    typedef struct {
        uint32_t edges, first_column, columns;
    } Kind;
    const size_t count = (size_t)ROLES * (matrix->block_rows + 1);
    Kind *table = RL_NEW(Kind, count);
    for (uint32_t edge = 0; edge < model->edges; edge++)
        table[kinds[model->column[edge]]].edges++;
    model->columns = 0;
    for (uint32_t kind = ROLES; kind < count; kind++) {
        table[kind].first_column = model->columns;
        table[kind].columns = RL_MAX(table[kind].edges / (kind / ROLES), table[kind].edges > 0);
        model->columns += table[kind].columns;
    }
    for (uint32_t edge = 0; edge < model->edges; edge++) {
        Kind *kind = &table[kinds[model->column[edge]]];
        model->column[edge] = kind->first_column + --kind->edges % kind->columns;
    }
    free(table);
}

static void describe_columns(RlSplitModel *model, const RlCode *code) {
    const RlMatrix *matrix = code->matrix;
    uint32_t *sent = count_bits(&code->sent, matrix);
    uint32_t *known = count_bits(&code->known, matrix);
    uint32_t *information = count_bits(&code->information, matrix);
    for (uint32_t row = 0, edge = 0; row < matrix->block_rows; row += model->stride) {
        RL_FOR_ROW (block, matrix, row) {
            const uint32_t column = model->column[edge++];
            const uint32_t unknown = matrix->z - known[block->column];
            model->source[column] = unknown ? (double)sent[block->column] / unknown : INFINITY;
            model->wanted[column] |= information[block->column] > 0;
        }
    }
    free(sent);
    free(known);
    free(information);
}

RlSplitModel *rl_split_model_create(const RlCode *code, const uint32_t *kinds, uint32_t parts) {
    const RlMatrix *matrix = code->matrix;
    RlSplitModel *model = RL_NEW(RlSplitModel, 1);
    model->stride = 1 + rl_matrix_blocks(matrix) / MOST_EDGES;
    model->columns = matrix->block_columns;
    uint32_t rows = 0;
    uint32_t new_bits = 0;
    for (uint32_t row = 0; row < matrix->block_rows; row += model->stride) {
        const uint32_t count = rl_split_row_parts(&(RlSplit){matrix, parts, NULL}, row);
        rows += count;
        new_bits += count - (count > 0);
        RL_FOR_ROW (block, matrix, row)
            *RL_APPEND(model->column, model->edges) = block->column;
    }
    if (model->stride > 1)
        merge_columns(model, matrix, kinds);
    const uint32_t columns = model->columns + new_bits;
    if ((uint64_t)rows * columns > MOST_ENTRIES) {
        rl_split_model_destroy(model);
        return NULL;
    }
    model->split = rl_protograph_create(rows, columns);
    model->source = RL_NEW(double, columns);
    model->strengths = RL_NEW(double, columns);
    model->wanted = RL_NEW(bool, columns);
    model->analysis = rl_exit_create(RL_EXIT_GAUSSIAN);
    describe_columns(model, code);
    return model;
}

void rl_split_model_destroy(RlSplitModel *model) {
    if (!model)
        return;
    rl_protograph_destroy(model->split);
    rl_exit_destroy(model->analysis);
    free(model->column);
    free(model->source);
    free(model->strengths);
    free(model->wanted);
    free(model);
}

bool rl_split_model_is_exact(const RlSplitModel *model) {
    return model->stride == 1;
}

uint64_t rl_split_model_work(const RlSplitModel *model) {
    return model->work;
}

static void load(RlSplitModel *model, const RlSplit *split) {
    const RlMatrix *matrix = split->matrix;
    const size_t entries = (size_t)model->split->rows * model->split->columns;
    memset(model->split->edges, 0, entries);
    uint32_t top = 0;
    uint32_t new_bit = model->columns;
    for (uint32_t row = 0, edge = 0; row < matrix->block_rows; row += model->stride) {
        for (uint32_t b = matrix->row_start[row]; b < matrix->row_start[row + 1]; b++) {
            uint8_t *count =
                rl_protograph_at(model->split, top + split->part[b], model->column[edge++]);
            *count = (uint8_t)RL_MIN(*count + 1, UINT8_MAX);
        }
        const uint32_t parts = rl_split_row_parts(split, row);
        for (uint32_t part = 1; part < parts; part++, new_bit++)
            *rl_protograph_at(model->split, top + part - 1, new_bit) =
                *rl_protograph_at(model->split, top + part, new_bit) = 1;
        top += parts;
    }
    rl_exit_load(model->analysis, model->split, model->wanted);
    model->work += entries / 4;
}

RlSplitThresholds rl_split_thresholds(RlSplitModel *model, const RlSplit *split,
                                      const RlSplitThresholds *near) {
    static const double RELAY_GAINS[RL_SPLIT_LINKS] = {1, 5, 25};
    load(model, split);
    RlSplitThresholds thresholds = {{INFINITY, INFINITY, INFINITY}};
    for (size_t link = 0; link < RL_SPLIT_LINKS; link++) {
        for (uint32_t column = 0; column < model->split->columns; column++)
            model->strengths[column] =
                column < model->columns ? model->source[column] : RELAY_GAINS[link];
        const RlExitSearch search = {.scaled = model->strengths,
                                     .low = near ? near->of_link[link] / 1.04 : 1e-7,
                                     .high = near ? near->of_link[link] * 1.008 : RL_STRENGTH_KNOWN,
                                     .precision = 2e-3,
                                     .iterations = ITERATIONS};
        thresholds.of_link[link] = rl_exit_threshold(model->analysis, &search);
        const bool failed = isinf(thresholds.of_link[link]);
        const uint64_t runs = failed ? 1 : near ? 6 : 15;
        model->work += runs * ITERATIONS * (model->edges + 2 * model->split->rows);
        if (failed)
            break;
    }
    return thresholds;
}
