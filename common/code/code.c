#include "code/code.h"

#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"

RlBlueprint rl_blueprint_copy(const RlBlueprint *blueprint) {
    return (RlBlueprint){
        blueprint->matrix ? rl_matrix_copy(blueprint->matrix) : NULL,
        rl_columns_copy(&blueprint->sent), rl_columns_copy(&blueprint->information),
        rl_columns_copy(&blueprint->known), rl_columns_copy(&blueprint->parity_hint)};
}

void rl_blueprint_release(RlBlueprint *blueprint) {
    rl_matrix_destroy(blueprint->matrix);
    rl_columns_release(&blueprint->sent);
    rl_columns_release(&blueprint->information);
    rl_columns_release(&blueprint->known);
    rl_columns_release(&blueprint->parity_hint);
    blueprint->matrix = NULL;
}

uint64_t rl_blueprint_hash(const RlBlueprint *blueprint) {
    const RlColumns *roles[] = {&blueprint->sent, &blueprint->information, &blueprint->known,
                                &blueprint->parity_hint};
    uint64_t hash = rl_matrix_hash(blueprint->matrix) + blueprint->matrix->z;
    for (size_t i = 0; i < RL_COUNT(roles); i++)
        hash = rl_columns_hash(roles[i], hash);
    return hash;
}

/// Sets `marks` to `value` at the blocks that the columns are, if they are whole ones in order.
static bool mark_blocks(const RlColumns *columns, uint32_t z, bool *marks, bool value) {
    uint32_t end = 0;
    for (size_t r = 0; r < columns->run_count; r++) {
        const RlRun *run = &columns->runs[r];
        if (run->first < end || run->first % z != 0 || run->length % z != 0)
            return false;
        memset(marks + run->first / z, value, run->length / z);
        end = run->first + run->length;
    }
    return true;
}

RlProtograph *rl_blueprint_protograph(const RlBlueprint *blueprint) {
    enum { MOST_ENTRIES = 1 << 20 };
    const RlMatrix *matrix = blueprint->matrix;
    const uint32_t rows = matrix->block_rows;
    const uint32_t columns = matrix->block_columns;
    if (matrix->z == 1 || rows >= columns || (uint64_t)rows * columns > MOST_ENTRIES ||
        blueprint->known.count > 0)
        return NULL;
    RlProtograph *base = rl_protograph_create(rows, columns);
    for (uint32_t row = 0; row < rows; row++)
        RL_FOR_ROW (block, matrix, row)
            *rl_protograph_at(base, row, block->column) = 1;
    memset(base->punctured, blueprint->sent.count > 0, columns);
    memset(base->information, blueprint->information.count == 0, columns - rows);
    if (mark_blocks(&blueprint->sent, matrix->z, base->punctured, false) &&
        mark_blocks(&blueprint->information, matrix->z, base->information, true))
        return base;
    rl_protograph_destroy(base);
    return NULL;
}

static bool choose_information(RlCode *code, const RlColumns *hint, RlError *error) {
    bool *parity = RL_NEW(bool, code->n);
    bool *known = RL_NEW(bool, code->n);
    const uint32_t last = RL_MIN(rl_matrix_rows(code->matrix), code->n);
    if (hint->count > 0)
        rl_columns_mark(hint, parity, true);
    else
        memset(parity + code->n - last, true, last);
    rl_columns_mark(&code->known, parity, false);
    rl_columns_mark(&code->known, known, true);
    code->encoder = rl_solver_create_encoder(code->matrix, parity, known, error);
    code->rank = rl_count_marks(parity, code->n);
    rl_columns_mark(&code->known, parity, true);
    code->information = rl_columns_where(parity, code->n, false);
    free(parity);
    free(known);
    if (code->encoder && code->information.count == 0)
        return RL_FAIL(error, RL_BAD_INPUT,
                       "the matrix has %u columns and rank %u, which leaves no information bit; "
                       "are its rows and columns swapped?",
                       code->n, code->rank);
    return rl_ok(error);
}

/// The columns that the user left must be a basis of the matrix's columns.
static bool check_information(RlCode *code, RlError *error) {
    bool *parity = RL_NEW(bool, code->n);
    bool *known = RL_NEW(bool, code->n);
    rl_columns_mark(&code->known, known, true);
    memset(parity, true, code->n);
    rl_columns_mark(&code->known, parity, false);
    rl_columns_mark(&code->information, parity, false);

    // As many checks as columns, all independent, is the usual case and needs no more proof.
    uint32_t free_bits = 0;
    code->rank = rl_count_marks(parity, code->n);
    code->encoder = rl_solver_create(code->matrix, parity, &free_bits, error);
    if (rl_ok(error) && (free_bits > 0 || code->rank != rl_matrix_rows(code->matrix))) {
        rl_solver_destroy(rl_solver_create_encoder(code->matrix, parity, known, error));
        code->rank = rl_count_marks(parity, code->n);
    }
    const uint32_t k = code->n - code->rank - code->known.count;
    if (code->information.count != k)
        rl_error_set(
            error, RL_BAD_INPUT,
            "'information' covers %u columns, but the code has k = %u (%u columns, rank %u)",
            code->information.count, k, code->n, code->rank);
    else if (free_bits > 0)
        rl_error_set(error, RL_BAD_INPUT,
                     "the 'information' columns do not determine the word: %u of the other "
                     "bits cannot be worked out; choose other columns, or leave the key out",
                     free_bits);
    free(parity);
    free(known);
    return rl_ok(error);
}

static bool check_size(const RlCode *code, RlError *error) {
    if (code->sent.count > RL_MAX_SLOT_BITS)
        return RL_FAIL(error, RL_BAD_INPUT, "the code sends %u bits; a slot's limit is %d (2^21)",
                       code->sent.count, RL_MAX_SLOT_BITS);
    if (rl_matrix_ones(code->matrix) > RL_MAX_MATRIX_ONES)
        return RL_FAIL(error, RL_BAD_INPUT, "the matrix has %zu ones; the limit is %d (2^25)",
                       rl_matrix_ones(code->matrix), RL_MAX_MATRIX_ONES);
    return true;
}

RlCode *rl_code_begin(RlMatrix *matrix) {
    RlCode *code = RL_NEW(RlCode, 1);
    code->matrix = matrix;
    code->n = rl_matrix_columns(matrix);
    code->references = 1;
    return code;
}

void rl_code_finish(RlCode *code) {
    code->k = code->information.count;
    if (code->matrix->z == 1)
        code->generator = rl_generator_create(code->encoder, &code->information, code->n);
    code->hash = rl_columns_hash(&code->sent, rl_matrix_hash(code->matrix));
    code->hash = rl_columns_hash(&code->known, rl_columns_hash(&code->information, code->hash));
}

RlCode *rl_code_create(RlBlueprint *blueprint, RlPlace place, RlError *error) {
    RlCode *code = rl_code_begin(rl_matrix_contract(blueprint->matrix));
    code->sent =
        blueprint->sent.count ? rl_columns_copy(&blueprint->sent) : rl_columns_range(0, code->n);
    code->information = rl_columns_copy(&blueprint->information);
    code->known = rl_columns_copy(&blueprint->known);

    RlError failure = {0};
    const bool made =
        check_size(code, &failure) &&
        (code->information.count > 0 ? check_information(code, &failure)
                                     : choose_information(code, &blueprint->parity_hint, &failure));
    rl_blueprint_release(blueprint);
    if (!made) {
        rl_error_set_at(error, place, "%s", failure.message);
        rl_code_destroy(code);
        return NULL;
    }
    rl_code_finish(code);
    return code;
}

RlCode *rl_code_share(RlCode *code) {
    code->references++;
    return code;
}

void rl_code_destroy(RlCode *code) {
    if (!code || --code->references > 0)
        return;
    rl_matrix_destroy(code->matrix);
    rl_columns_release(&code->sent);
    rl_columns_release(&code->information);
    rl_columns_release(&code->known);
    if (!code->block)
        rl_solver_destroy(code->encoder);
    rl_code_destroy(code->block);
    for (size_t i = 0; i < code->crc_count; i++)
        rl_columns_release(&code->crcs[i].covered);
    free(code->crcs);
    rl_generator_destroy(code->generator);
    free(code);
}
