#include "decode/peeling.h"

#include <string.h>

#include "base/memory.h"

RlPeeler rl_peeler_create(const RlMatrix *matrix) {
    const size_t rows = rl_matrix_rows(matrix);
    RlMatrix *flat = rl_matrix_expand(matrix);
    const RlPeeler peeler = {rl_matrix_transpose(flat), RL_NEW(RlRowState, rows),
                             RL_NEW(uint32_t, rows + 1)};
    rl_matrix_destroy(flat);
    return peeler;
}

void rl_peeler_release(RlPeeler *peeler) {
    rl_matrix_destroy(peeler->columns);
    free(peeler->rows);
    free(peeler->ready);
}

static void summarise_rows(const RlPeeler *peeler, const RlBit *syndrome, const RlBit *word) {
    const RlMatrix columns = *peeler->columns;
    RlRowState *rows = peeler->rows;
    memset(rows, 0, columns.block_columns * sizeof *rows);
    for (uint32_t row = 0; syndrome && row < columns.block_columns; row++)
        rows[row] =
            (RlRowState){syndrome[row] == RL_ERASED ? RL_UNUSABLE_ROW : 0, syndrome[row] == 1};
    // Without branches on the bits, which no CPU could predict.
    for (uint32_t column = 0; column < columns.block_rows; column++) {
        const uint32_t erased = word[column] == RL_ERASED;
        const uint32_t sum = erased * column << 1 | (word[column] == 1);
        RL_FOR_ROW (row, &columns, column) {
            rows[row->column].erased += erased;
            rows[row->column].sum ^= sum;
        }
    }
}

uint32_t rl_peel_coset(RlPeeler *peeler, const RlBit *syndrome, RlBit *word) {
    summarise_rows(peeler, syndrome, word);
    // A row's count passes through 1 only once, so the list never holds a row twice.
    size_t end = 0;
    for (uint32_t row = 0; row < peeler->columns->block_columns; row++) {
        peeler->ready[end] = row;
        end += peeler->rows[row].erased == 1;
    }
    uint32_t rounds = 0;
    for (size_t next = 0; next < end;) {
        bool progress = false;
        for (const size_t round_end = end; next < round_end; next++) {
            const RlRowState solver = peeler->rows[peeler->ready[next]];
            if (solver.erased != 1)
                continue;
            const uint32_t column = rl_row_columns(solver);
            const RlBit bit = word[column] = rl_row_parity(solver);
            RL_FOR_ROW (row, peeler->columns, column) {
                peeler->ready[end] = row->column;
                end += rl_row_learn(&peeler->rows[row->column], column, bit) == 1;
            }
            progress = true;
        }
        rounds += progress;
    }
    return rounds;
}

bool rl_peeler_checks_hold(const RlPeeler *peeler) {
    uint32_t failing = 0;
    for (uint32_t row = 0; row < peeler->columns->block_columns; row++)
        if (peeler->rows[row].erased < RL_UNUSABLE_ROW)
            failing |= peeler->rows[row].erased | peeler->rows[row].sum;
    return failing == 0;
}
