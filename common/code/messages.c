#include "code/messages.h"

#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"

/// No word, with all its extensions, has more columns than its matrix may have ones.
enum { MOST_COLUMNS = RL_MAX_MATRIX_ONES };

void *rl_message_create(const ProtobufCMessageDescriptor *type) {
    void *message = rl_allocate(1, type->sizeof_message);
    protobuf_c_message_init(type, message);
    return message;
}

Cache__Matrix *rl_matrix_message(const RlMatrix *matrix) {
    Cache__Matrix *message = rl_message_create(&cache__matrix__descriptor);
    message->z = matrix->z;
    message->block_columns = matrix->block_columns;
    message->n_row_degrees = matrix->block_rows;
    message->n_columns = message->n_shifts = rl_matrix_blocks(matrix);
    message->row_degrees = RL_NEW(uint32_t, message->n_row_degrees);
    message->columns = RL_NEW(uint32_t, message->n_columns);
    message->shifts = RL_NEW(uint32_t, message->n_shifts);
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        message->row_degrees[row] = rl_row_degree(matrix, row);
    for (size_t b = 0; b < message->n_columns; b++) {
        message->columns[b] = matrix->blocks[b].column;
        message->shifts[b] = matrix->blocks[b].shift;
    }
    return message;
}

static bool is_matrix(const Cache__Matrix *message) {
    if (!message || message->z == 0 || message->n_shifts != message->n_columns ||
        RL_MAX(message->block_columns, message->n_row_degrees) > MOST_COLUMNS / message->z)
        return false;
    size_t b = 0;
    for (size_t row = 0; row < message->n_row_degrees; row++)
        for (uint32_t i = 0; i < message->row_degrees[row]; i++, b++)
            if (b == message->n_columns || message->columns[b] >= message->block_columns ||
                message->shifts[b] >= message->z ||
                (i > 0 && message->columns[b] <= message->columns[b - 1]))
                return false;
    return b == message->n_columns;
}

RlMatrix *rl_matrix_from_message(const Cache__Matrix *message) {
    if (!is_matrix(message))
        return NULL;
    RlMatrix *matrix = rl_matrix_create((RlMatrixSize){message->z, (uint32_t)message->n_row_degrees,
                                                       message->block_columns, message->n_columns});
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        matrix->row_start[row + 1] = matrix->row_start[row] + message->row_degrees[row];
    for (size_t b = 0; b < message->n_columns; b++)
        matrix->blocks[b] = (RlBlock){message->columns[b], message->shifts[b]};
    return matrix;
}

static Cache__Columns *columns_message(const RlColumns *columns) {
    Cache__Columns *message = rl_message_create(&cache__columns__descriptor);
    message->n_firsts = message->n_lengths = columns->run_count;
    message->firsts = RL_NEW(uint32_t, columns->run_count);
    message->lengths = RL_NEW(uint32_t, columns->run_count);
    for (size_t r = 0; r < columns->run_count; r++) {
        message->firsts[r] = columns->runs[r].first;
        message->lengths[r] = columns->runs[r].length;
    }
    return message;
}

static bool read_columns(const Cache__Columns *message, uint32_t n, RlColumns *columns) {
    if (!message || message->n_firsts != message->n_lengths)
        return false;
    for (size_t r = 0; r < message->n_firsts; r++) {
        if ((uint64_t)message->firsts[r] + message->lengths[r] > n || columns->count > MOST_COLUMNS)
            return false;
        rl_columns_add(columns, message->firsts[r], message->lengths[r]);
    }
    return true;
}

static uint32_t *copy_numbers(const uint32_t *numbers, size_t count) {
    return count > 0 ? rl_duplicate(numbers, count, sizeof *numbers) : NULL;
}

Cache__Solver *rl_solver_message(const RlSolver *solver) {
    Cache__Solver *message = rl_message_create(&cache__solver__descriptor);
    const RlDense *inverse = &solver->inverse;
    message->z = solver->z;
    message->block_columns = solver->block_columns;
    message->spare_rows = solver->spare_rows;
    message->n_before = solver->before.size;
    message->before = copy_numbers(solver->before.words, solver->before.size);
    message->n_after = solver->after.size;
    message->after = copy_numbers(solver->after.words, solver->after.size);
    message->n_guesses = inverse->rows;
    message->guesses = copy_numbers(solver->guesses, inverse->rows);
    message->n_inverse = inverse->rows * inverse->row_words;
    if (message->n_inverse > 0)
        message->inverse = rl_duplicate(inverse->words, message->n_inverse, sizeof(uint64_t));
    return message;
}

RlSolver *rl_solver_from_message(const Cache__Solver *message) {
    if (!message || message->z == 0 ||
        RL_MAX(message->block_columns, message->spare_rows) > MOST_COLUMNS / message->z)
        return NULL;
    const uint32_t syndrome_bits = message->n_guesses > 0 ? message->spare_rows * message->z : 0;
    if (message->n_inverse != message->n_guesses * ((syndrome_bits + 63) / 64))
        return NULL;
    RlSolver *solver = RL_NEW(RlSolver, 1);
    *solver = (RlSolver){
        .z = message->z,
        .block_columns = message->block_columns,
        .stride = rl_solver_stride(message->z),
        .before = {copy_numbers(message->before, message->n_before), message->n_before},
        .after = {copy_numbers(message->after, message->n_after), message->n_after},
        .spare_rows = message->spare_rows,
        .guesses = copy_numbers(message->guesses, message->n_guesses),
        .inverse = rl_dense_create((uint32_t)message->n_guesses, syndrome_bits),
    };
    if (message->n_inverse > 0)
        memcpy(solver->inverse.words, message->inverse, message->n_inverse * sizeof(uint64_t));
    if (rl_solver_is_in_bounds(solver))
        return solver;
    rl_solver_destroy(solver);
    return NULL;
}

Cache__Split *rl_split_message(const uint16_t *parts, size_t blocks) {
    Cache__Split *message = rl_message_create(&cache__split__descriptor);
    message->n_parts = blocks;
    message->parts = RL_NEW(uint32_t, blocks);
    for (size_t b = 0; b < blocks; b++)
        message->parts[b] = parts[b];
    return message;
}

uint16_t *rl_split_from_message(const Cache__Split *message, size_t blocks) {
    if (!message || message->n_parts != blocks)
        return NULL;
    uint16_t *parts = RL_NEW(uint16_t, blocks);
    for (size_t b = 0; b < blocks; b++)
        parts[b] = (uint16_t)message->parts[b];
    return parts;
}

Cache__Code *rl_code_message(const RlCode *code) {
    Cache__Code *message = rl_message_create(&cache__code__descriptor);
    message->matrix = rl_matrix_message(code->matrix);
    message->rank = code->rank;
    message->sent = columns_message(&code->sent);
    message->information = columns_message(&code->information);
    message->known = columns_message(&code->known);
    message->encoder = rl_solver_message(code->encoder);
    return message;
}

RlCode *rl_code_from_message(const Cache__Code *message) {
    RlMatrix *matrix = message ? rl_matrix_from_message(message->matrix) : NULL;
    if (!matrix)
        return NULL;
    RlCode *code = rl_code_begin(matrix);
    code->rank = message->rank;
    code->encoder = rl_solver_from_message(message->encoder);
    if (code->encoder && code->encoder->z == matrix->z &&
        code->encoder->block_columns == matrix->block_columns &&
        read_columns(message->sent, code->n, &code->sent) &&
        read_columns(message->information, code->n, &code->information) &&
        read_columns(message->known, code->n, &code->known)) {
        rl_code_finish(code);
        return code;
    }
    rl_code_destroy(code);
    return NULL;
}
