#include "engine/user/word.h"

#include <float.h>
#include <string.h>

#include "base/memory.h"

RlColumns rl_word_columns(const RlPlan *plan) {
    return rl_code_sent_columns(plan->code, 0, plan->code_design.bits_per_symbol);
}

/// A word may have a column twice. A bit then stays in its own place, if that has its column.
RlColumns rl_word_places(const RlPlan *plan, const RlTransmission *transmission) {
    const RlColumns *part = &plan->distributed.parts[transmission->part].columns;
    RlColumns word = rl_word_columns(plan);
    uint32_t *in_word = rl_columns_list(&word);
    uint32_t *in_part = rl_columns_list(part);
    uint32_t *from_end = RL_NEW(uint32_t, plan->code->n); // 0 for a column that is not sent
    for (uint32_t place = word.count; place-- > 0;)
        from_end[in_word[place]] = word.count - place;
    RlColumns places = {0};
    for (uint32_t i = 0, own = transmission->first_bit; i < part->count; i++, own++) {
        const uint32_t column = in_part[i];
        const uint32_t first = word.count - (column < plan->code->n ? from_end[column] : 0);
        rl_columns_add(&places, own < word.count && in_word[own] == column ? own : first, 1);
    }
    free(from_end);
    free(in_part);
    free(in_word);
    rl_columns_release(&word);
    return places;
}

bool rl_word_has_all_of(const RlPlan *plan, const RlTransmission *transmission) {
    RlColumns word = rl_word_columns(plan);
    RlColumns places = rl_word_places(plan, transmission);
    bool has_all = true;
    for (size_t i = 0; i < places.run_count; i++)
        has_all &= places.runs[i].first + places.runs[i].length <= word.count;
    rl_columns_release(&places);
    rl_columns_release(&word);
    return has_all;
}

RelaylabMatrix rl_sparse_rows_create(const RlMatrix *matrix) {
    const uint32_t rows = rl_matrix_rows(matrix);
    uint32_t *starts = RL_NEW(uint32_t, rows + 1);
    uint32_t *indices = RL_NEW(uint32_t, rl_matrix_ones(matrix));
    for (uint32_t row = 0, ones = 0; row < rows; starts[++row] = ones)
        RL_FOR_ROW (block, matrix, row / matrix->z)
            indices[ones++] = rl_block_bit(block, matrix->z, row % matrix->z);
    return (RelaylabMatrix){rows, rl_matrix_columns(matrix), starts, indices};
}

void rl_sparse_rows_release(RelaylabMatrix *rows) {
    free((void *)rows->row_starts);
    free((void *)rows->indices);
}

RL_VECTORISED bool rl_are_bits(const uint8_t *bytes, size_t count) {
    uint8_t all = 0;
    for (size_t i = 0; i < count; i++)
        all |= bytes[i];
    return all <= 1;
}

RL_VECTORISED bool rl_are_finite(const float *values, size_t count) {
    unsigned all = 1;
    for (size_t i = 0; i < count; i++)
        all &= fabsf(values[i]) <= FLT_MAX;
    return all;
}
