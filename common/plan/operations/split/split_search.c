/// Starts from the best of a few rules, and then exchanges blocks between the parts of a row.
#include <math.h>

#include "base/memory.h"
#include "base/random.h"
#include "code/cycles.h"
#include "plan/operations/split/split_model.h"

/// In messages passed: about a sixth of a second. Half as much again gains 0.003 dB.
enum { WORK = 20000000 };

/// Breaking every short cycle is worth this share of the cost: it decides between near ties.
static const double CYCLE_PRICE = 0.1;

typedef struct {
    RlSplit split;
    RlSplitThresholds thresholds;
    RlSplitThresholds rivals; ///< for each link, the better of the two fixed rules
    uint32_t *kinds;          ///< of the block columns
    RlSplitModel *model;
    RlCycles cycles;
    RlDraws draws;
} Search;

/// The sum of (threshold / rival)^32. So high a power keeps the search from buying a large gain on
/// a strong relay link with a small loss on a weak one.
static double cost(const Search *search, RlSplitThresholds thresholds) {
    double sum = 0;
    for (size_t link = 0; link < RL_SPLIT_LINKS; link++) {
        double term = thresholds.of_link[link] / search->rivals.of_link[link];
        for (int squarings = 0; squarings < 5; squarings++)
            term *= term;
        sum += term;
    }
    return sum;
}

/// Takes the candidate over if its thresholds are clearly lower, and frees it otherwise.
static void consider(Search *search, RlSplit candidate) {
    const RlSplitThresholds thresholds = rl_split_thresholds(search->model, &candidate, NULL);
    if (cost(search, thresholds) * 1.05 < cost(search, search->thresholds)) {
        free(search->split.part);
        search->split = candidate;
        search->thresholds = thresholds;
    } else {
        free(candidate.part);
    }
}

static void choose_start(Search *search) {
    const RlMatrix *matrix = search->split.matrix;
    const uint32_t parts = search->split.parts;
    search->thresholds = rl_split_thresholds(search->model, &search->split, NULL);
    const RlSplit contiguous = rl_split_deal(matrix, parts, RL_SPLIT_CONTIGUOUS, NULL);
    const RlSplitThresholds other = rl_split_thresholds(search->model, &contiguous, NULL);
    for (size_t link = 0; link < RL_SPLIT_LINKS; link++)
        search->rivals.of_link[link] =
            RL_MIN(search->thresholds.of_link[link], other.of_link[link]);
    uint32_t *random_keys = RL_NEW(uint32_t, matrix->block_columns);
    for (uint32_t column = 0; column < matrix->block_columns; column++)
        random_keys[column] = rl_draw_word(&search->draws);
    consider(search, contiguous);
    consider(search, rl_split_deal(matrix, parts, RL_SPLIT_ALTERNATE, search->kinds));
    consider(search, rl_split_deal(matrix, parts, RL_SPLIT_CONTIGUOUS, search->kinds));
    consider(search, rl_split_deal(matrix, parts, RL_SPLIT_ALTERNATE, random_keys));
    free(random_keys);
}

/// The share of all short cycles that pass through block `b` and stay within one part of its row.
static double cycles_kept(const Search *search, uint32_t row, uint32_t b) {
    if (search->cycles.total == 0)
        return 0;
    const uint32_t first = search->split.matrix->row_start[row];
    const size_t degree = rl_row_degree(search->split.matrix, row);
    const float *weights =
        search->cycles.weights + search->cycles.start[row] + (b - first) * degree;
    double kept = 0;
    for (uint32_t i = 0; i < degree; i++)
        kept += search->split.part[first + i] == search->split.part[b] ? weights[i] : 0;
    return kept / search->cycles.total;
}

/// Moves a block to a part, and returns by how much the share of cycles that stay short grows.
static double move(Search *search, uint32_t row, uint32_t b, uint16_t part) {
    const double before = cycles_kept(search, row, b);
    search->split.part[b] = part;
    return cycles_kept(search, row, b) - before;
}

static uint32_t part_size(const RlSplit *split, uint32_t row, uint16_t part) {
    uint32_t size = 0;
    for (uint32_t b = split->matrix->row_start[row]; b < split->matrix->row_start[row + 1]; b++)
        size += split->part[b] == part;
    return size;
}

/// Exchanges two blocks or, at times when its part is the larger, moves the first alone. Keeps the
/// change if the thresholds and the cycles together say so.
static void try_exchange(Search *search, uint32_t row, uint32_t a, uint32_t b) {
    RlSplit *split = &search->split;
    const uint16_t from = split->part[a];
    const uint16_t to = split->part[b];
    const bool alone = part_size(split, row, from) > part_size(split, row, to) &&
                       rl_draw_below(&search->draws, 3) == 0;
    double cycles = move(search, row, a, to);
    cycles += move(search, row, b, alone ? to : from);
    const RlSplitThresholds thresholds =
        rl_split_thresholds(search->model, split, &search->thresholds);
    if (cost(search, thresholds) * (1 + CYCLE_PRICE * cycles) <= cost(search, search->thresholds)) {
        search->thresholds = thresholds;
    } else {
        split->part[a] = from;
        split->part[b] = to;
    }
}

static void lower_thresholds(Search *search) {
    enum { TRIES_FOR_EACH_BLOCK = 64 };
    const RlMatrix *matrix = search->split.matrix;
    const uint32_t tries = TRIES_FOR_EACH_BLOCK * rl_matrix_blocks(matrix);
    for (uint32_t i = 0; i < tries && rl_split_model_work(search->model) < WORK; i++) {
        const uint32_t row = i % matrix->block_rows;
        const uint32_t degree = rl_row_degree(matrix, row);
        if (degree < 3)
            continue;
        const uint32_t a = matrix->row_start[row] + rl_draw_below(&search->draws, degree);
        const uint32_t b = matrix->row_start[row] + rl_draw_below(&search->draws, degree);
        if (search->split.part[a] != search->split.part[b])
            try_exchange(search, row, a, b);
    }
}

/// Exchanges only blocks of equal kind, which leaves the thresholds about as they are.
static void break_cycles(Search *search, uint32_t row) {
    enum { FARTHEST_PARTNER = 32 };
    const RlMatrix *matrix = search->split.matrix;
    uint16_t *part = search->split.part;
    const uint32_t end = matrix->row_start[row + 1];
    for (uint32_t a = matrix->row_start[row]; a < end; a++) {
        for (uint32_t b = a + 1; b < RL_MIN(end, a + FARTHEST_PARTNER); b++) {
            const uint16_t from = part[a];
            const uint16_t to = part[b];
            if (from == to ||
                search->kinds[matrix->blocks[a].column] != search->kinds[matrix->blocks[b].column])
                continue;
            const double cycles = move(search, row, a, to);
            if (cycles + move(search, row, b, from) >= 0) {
                part[a] = from;
                part[b] = to;
            }
        }
    }
}

RlSplit rl_split_search(const RlCode *code, uint32_t parts) {
    Search search = {.split = rl_split_deal(code->matrix, parts, RL_SPLIT_ALTERNATE, NULL),
                     .kinds = rl_split_column_kinds(code),
                     .cycles = rl_cycles_find(code->matrix),
                     .draws = rl_draws_for(code->hash, "split")};
    search.model = rl_split_model_create(code, search.kinds, parts);
    if (search.model)
        choose_start(&search);
    if (search.model && rl_split_model_is_exact(search.model) &&
        isfinite(cost(&search, search.thresholds)))
        lower_thresholds(&search);
    else
        for (uint32_t row = 0; row < code->matrix->block_rows; row++)
            break_cycles(&search, row);
    rl_split_model_destroy(search.model);
    rl_cycles_release(&search.cycles);
    free(search.kinds);
    return search.split;
}
