#include "decode/inactivation_plan.h"

#include "base/memory.h"
#include "base/union_find.h"

/// A row with two erased bits ties them into one group, which a single guess resolves whole. The
/// best guess is taken to be in the group with the most edges that lead out of it.
struct RlGuessChooser {
    RlMatrix *rows;            ///< with z = 1
    uint32_t *parent, *weight; ///< a union-find forest over the columns
    uint64_t *heap;            ///< of weight and column; entries of resolved groups become stale
    size_t heap_count;
    uint32_t *pairs; ///< rows that have come down to two erased bits since the last guess
    size_t pair_count;
    bool *spare; ///< for each row
};

RlGuessPlan rl_guess_plan_create(const RlMatrix *matrix) {
    const size_t rows = rl_matrix_rows(matrix), columns = rl_matrix_columns(matrix);
    RlGuessChooser *chooser = RL_NEW(RlGuessChooser, 1);
    *chooser = (RlGuessChooser){.rows = rl_matrix_expand(matrix),
                                .parent = RL_NEW(uint32_t, columns),
                                .weight = RL_NEW(uint32_t, columns),
                                .heap = RL_NEW(uint64_t, 2 * columns),
                                .pairs = RL_NEW(uint32_t, rows + 1),
                                .spare = RL_NEW(bool, rows)};
    return (RlGuessPlan){.steps = RL_NEW(RlGuessStep, columns),
                         .guess_steps = RL_NEW(uint32_t, columns),
                         .spare_rows = RL_NEW(uint32_t, rows + 1),
                         .chooser = chooser};
}

void rl_guess_plan_release(RlGuessPlan *plan) {
    RlGuessChooser *chooser = plan->chooser;
    rl_matrix_destroy(chooser->rows);
    free(chooser->parent);
    free(chooser->weight);
    free(chooser->heap);
    free(chooser->pairs);
    free(chooser->spare);
    free(chooser);
    free(plan->steps);
    free(plan->guess_steps);
    free(plan->spare_rows);
}

static void offer(RlGuessChooser *chooser, uint32_t column) {
    const uint64_t entry = (uint64_t)chooser->weight[column] << 32 | column;
    size_t at = chooser->heap_count++;
    for (; at > 0 && chooser->heap[(at - 1) / 2] < entry; at = (at - 1) / 2)
        chooser->heap[at] = chooser->heap[(at - 1) / 2];
    chooser->heap[at] = entry;
}

static uint32_t take_heaviest(RlGuessChooser *chooser) {
    uint64_t *heap = chooser->heap;
    const uint64_t top = heap[0], last = heap[--chooser->heap_count];
    size_t at = 0;
    for (size_t child = 1; child < chooser->heap_count; at = child, child = 2 * at + 1) {
        child += child + 1 < chooser->heap_count && heap[child + 1] > heap[child];
        if (heap[child] < last)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return (uint32_t)top;
}

static void tie_pair(RlGuessChooser *chooser, const RlPeeler *peeler, const RlBit *word,
                     uint32_t row) {
    const RlBlock *block = chooser->rows->blocks + chooser->rows->row_start[row];
    while (word[block->column] != RL_ERASED)
        block++;
    const uint32_t a = rl_find_root(chooser->parent, block->column);
    const uint32_t b =
        rl_find_root(chooser->parent, block->column ^ rl_row_columns(peeler->rows[row]));
    if (a == b)
        return;
    const uint32_t root = chooser->weight[a] < chooser->weight[b] ? b : a;
    chooser->parent[a] = chooser->parent[b] = root;
    chooser->weight[root] = chooser->weight[a] + chooser->weight[b] - 2;
    offer(chooser, root);
}

static uint32_t choose_guess(RlGuessChooser *chooser, const RlPeeler *peeler, const RlBit *word) {
    for (size_t i = 0; i < chooser->pair_count; i++)
        if (peeler->rows[chooser->pairs[i]].erased == 2)
            tie_pair(chooser, peeler, word, chooser->pairs[i]);
    chooser->pair_count = 0;
    uint32_t column = take_heaviest(chooser);
    while (word[column] != RL_ERASED)
        column = take_heaviest(chooser);
    return column;
}

/// Makes each erased column a group of its own, and returns their number.
static uint32_t start_choosing(RlGuessChooser *chooser, const RlPeeler *peeler, const RlBit *word) {
    chooser->heap_count = chooser->pair_count = 0;
    for (uint32_t column = 0; column < peeler->columns->block_rows; column++) {
        if (word[column] != RL_ERASED)
            continue;
        chooser->parent[column] = column;
        chooser->weight[column] = rl_row_degree(peeler->columns, column);
        offer(chooser, column);
    }
    for (uint32_t row = 0; row < chooser->rows->block_rows; row++) {
        const uint32_t count = peeler->rows[row].erased;
        chooser->spare[row] = count < RL_UNUSABLE_ROW && (count | peeler->rows[row].sum);
        chooser->pairs[chooser->pair_count] = row;
        chooser->pair_count += count == 2;
    }
    return (uint32_t)chooser->heap_count;
}

/// Sets a bit, and puts the rows that it leaves with one erased bit in the peeler's queue. Returns
/// the queue's new end.
static size_t resolve(RlGuessChooser *chooser, RlPeeler *peeler, uint32_t column, RlBit bit,
                      size_t ready) {
    size_t pairs = chooser->pair_count;
    RL_FOR_ROW (edge, peeler->columns, column) {
        const uint32_t row = edge->column, count = rl_row_learn(&peeler->rows[row], column, bit);
        peeler->ready[ready] = chooser->pairs[pairs] = row;
        ready += count == 1;
        pairs += count == 2;
    }
    chooser->pair_count = pairs;
    return ready;
}

void rl_guess_plan_make(RlGuessPlan *plan, RlPeeler *peeler, RlBit *word) {
    RlGuessChooser *chooser = plan->chooser;
    const uint32_t rows = chooser->rows->block_rows;
    const uint32_t erased = start_choosing(chooser, peeler, word);
    plan->step_count = plan->guess_count = plan->spare_count = 0;
    for (size_t next = 0, ready = 0; plan->step_count < erased;) {
        RlGuessStep step;
        if (next < ready) {
            const uint32_t row = peeler->ready[next++];
            if (peeler->rows[row].erased != 1)
                continue;
            step = (RlGuessStep){rl_row_columns(peeler->rows[row]), row};
            word[step.column] = rl_row_parity(peeler->rows[row]);
            chooser->spare[row] = false;
        } else {
            step = (RlGuessStep){choose_guess(chooser, peeler, word), rows + plan->guess_count};
            word[step.column] = 0;
            plan->guess_steps[plan->guess_count++] = plan->step_count;
        }
        plan->steps[plan->step_count++] = step;
        ready = resolve(chooser, peeler, step.column, word[step.column], ready);
    }
    for (uint32_t row = 0; row < rows; row++) {
        plan->spare_rows[plan->spare_count] = row;
        plan->spare_count += chooser->spare[row];
    }
}
