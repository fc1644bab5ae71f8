#include "engine/trace.h"

#include "base/memory.h"
#include "decode/peeling.h"
#include "decode/window.h"

static uint32_t count_unsatisfied(const RlMatrix *matrix, const RlBit *word) {
    uint32_t count = 0;
    for (uint32_t row = 0; row < rl_matrix_rows(matrix); row++) {
        RlBit parity = 0;
        bool erased = false;
        RL_FOR_ROW (block, matrix, row / matrix->z) {
            const RlBit bit = word[rl_block_bit(block, matrix->z, row % matrix->z)];
            parity ^= bit;
            erased |= bit == RL_ERASED;
        }
        count += parity || erased;
    }
    return count;
}

typedef struct {
    RlCirculants frame;
    json_t *counts;
} Watcher;

static void note_checks(void *context) {
    Watcher *watcher = context;
    const RlBit *word = rl_circulants_decide(&watcher->frame, 0);
    json_array_append_new(watcher->counts,
                          json_integer(count_unsatisfied(watcher->frame.matrix, word)));
}

/// All layouts of the decoder give the same bits, so a single frame can stand for any.
static json_t *trace_messages(const RlDecoderRun *input, const RlDecoderSettings *settings) {
    RlWindowOrder order = input->chain.rows ? rl_window_order_create(input->matrix, input->chain)
                                            : (RlWindowOrder){0};
    const RlMatrix *matrix = order.matrix ? order.matrix : input->matrix;
    Watcher watcher = {rl_circulants_create(matrix, settings, rl_simd_level(), 1), json_array()};
    uint32_t iterations = 0;
    rl_circulants_load(&watcher.frame, 0, input->llr);
    note_checks(&watcher);
    watcher.frame.after_iteration = note_checks;
    watcher.frame.watcher = &watcher;
    if (order.matrix)
        rl_window_decode(&watcher.frame, &order, &iterations);
    else
        rl_circulants_iterate(&watcher.frame, settings->iterations, &iterations);
    rl_circulants_release(&watcher.frame);
    rl_window_order_release(&order);
    return watcher.counts;
}

/// Peels a round at a time. Which checks are open depends only on where the erasures are.
static json_t *trace_peeling(const RlDecoderRun *input) {
    RlPeeler peeler = rl_peeler_create(input->matrix);
    const uint32_t rows = rl_matrix_rows(input->matrix);
    RlRowState *states = RL_NEW(RlRowState, rows);
    uint32_t open = 0;
    for (uint32_t column = 0; column < rl_matrix_columns(input->matrix); column++) {
        RL_FOR_ROW (row, peeler.columns, column) {
            const bool erased = input->llr[column] == 0;
            open += erased && states[row->column].erased++ == 0;
            states[row->column].sum ^= erased ? column << 1 : 0;
        }
    }
    size_t end = 0;
    for (uint32_t row = 0; row < rows; row++)
        if (states[row].erased == 1)
            peeler.ready[end++] = row;
    json_t *counts = json_pack("[i]", open);
    for (size_t next = 0; next < end;) {
        const uint32_t before = open;
        for (const size_t round_end = end; next < round_end; next++) {
            const RlRowState ready = states[peeler.ready[next]];
            if (ready.erased != 1)
                continue;
            RL_FOR_ROW (row, peeler.columns, rl_row_columns(ready)) {
                const uint32_t left = rl_row_learn(&states[row->column], rl_row_columns(ready), 0);
                open -= left == 0;
                if (left == 1)
                    peeler.ready[end++] = row->column;
            }
        }
        if (open < before)
            json_array_append_new(counts, json_integer(open));
    }
    free(states);
    rl_peeler_release(&peeler);
    return counts;
}

json_t *rl_trace_unsatisfied_checks(const RlDecoderRun *input, const RlNode *node) {
    return node->erasures_only ? trace_peeling(input) : trace_messages(input, &node->decoder);
}
