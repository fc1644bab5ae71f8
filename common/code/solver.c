#include "code/solver.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/memory_limit.h"
#include "code/schur.h"

static void emit(RlSums *program, uint32_t word) {
    *RL_APPEND(program->words, program->size) = word;
}

/// Emits the sum of a row's blocks but `target`, rotated so that it is that block's value.
static void emit_sum(const RlSolver *solver, RlSums *program, const RlMatrix *matrix, uint32_t row,
                     RlBlock target) {
    emit(program, target.column * solver->stride);
    emit(program, rl_row_degree(matrix, row) - (target.column < matrix->block_columns));
    RL_FOR_ROW (block, matrix, row)
        if (block->column != target.column)
            emit(program, block->column * solver->stride +
                              (block->shift + matrix->z - target.shift) % matrix->z);
}

static void mark_row(const RlMatrix *matrix, uint32_t row, bool *columns) {
    RL_FOR_ROW (block, matrix, row)
        columns[block->column] = true;
}

static void compile(RlSolver *solver, const RlMatrix *matrix, const RlTriangle *triangle) {
    bool *in_syndrome = RL_NEW(bool, matrix->block_columns);
    for (uint32_t r = 0; r < solver->spare_rows; r++)
        mark_row(matrix, triangle->spare_rows[r], in_syndrome);
    for (uint32_t s = triangle->step_count; s-- > 0;)
        if (in_syndrome[triangle->steps[s].pivot.column])
            mark_row(matrix, triangle->steps[s].row, in_syndrome);

    bool *guessed = RL_NEW(bool, matrix->block_columns);
    for (uint32_t g = 0; g < triangle->guess_count; g++)
        guessed[triangle->guesses[g] / matrix->z] = true;
    for (uint32_t s = 0; s < triangle->step_count; s++) {
        const RlSubstitution *step = &triangle->steps[s];
        RL_FOR_ROW (block, matrix, step->row)
            guessed[step->pivot.column] |= guessed[block->column];
        if (in_syndrome[step->pivot.column])
            emit_sum(solver, &solver->before, matrix, step->row, step->pivot);
        if (!in_syndrome[step->pivot.column] || guessed[step->pivot.column])
            emit_sum(solver, &solver->after, matrix, step->row, step->pivot);
    }
    for (uint32_t r = 0; r < solver->spare_rows; r++)
        emit_sum(solver, &solver->before, matrix, triangle->spare_rows[r],
                 (RlBlock){matrix->block_columns + r, 0});
    free(in_syndrome);
    free(guessed);
}

static void append(RlSums *program, const RlSums *more) {
    for (size_t i = 0; i < more->size; i++)
        emit(program, more->words[i]);
}

/// The inverse of a square matrix of circulants is one too, so the row of a block's first bit gives
/// that block as a sum of rotated syndrome blocks. Returns false if it is no such matrix, or if
/// those sums take longer than the dense product.
static bool compile_inverse(const RlSolver *solver, RlSums *program) {
    enum { MOST_TERMS = 256 };
    const RlDense *inverse = &solver->inverse;
    const uint32_t z = solver->z;
    if (inverse->rows != inverse->columns)
        return false;
    for (uint32_t g = z - 1; g < inverse->rows; g += z) {
        emit(program, solver->guesses[g]);
        const size_t count_at = program->size;
        emit(program, 0);
        for (uint32_t bit = 0; bit < inverse->columns; bit++)
            if (rl_dense_get(inverse, g, bit))
                emit(program, (solver->block_columns + bit / z) * solver->stride + bit % z);
        program->words[count_at] = (uint32_t)(program->size - count_at - 1);
    }
    return program->size <= (size_t)inverse->rows / z * MOST_TERMS;
}

/// Where it can, makes one program of all: zeros for the guesses, the syndrome, the guesses, and
/// the rest.
static void avoid_dense_product(RlSolver *solver) {
    RlSums guesses = {0};
    if (solver->inverse.rows > 0 && compile_inverse(solver, &guesses)) {
        RlSums whole = {0};
        for (size_t at = 0; at < guesses.size; at += 2 + guesses.words[at + 1]) {
            emit(&whole, guesses.words[at]);
            emit(&whole, 0);
        }
        append(&whole, &solver->before);
        append(&whole, &guesses);
        append(&whole, &solver->after);
        free(solver->after.words);
        solver->after = whole;
        rl_dense_release(&solver->inverse);
    }
    free(guesses.words);
}

static bool refuse_dense_size(const char *precision, uint32_t size, RlError *error) {
    return RL_FAIL(error, RL_BAD_INPUT,
                   "%s%u of the matrix's checks need dense elimination, and the limit is %d; use "
                   "a shorter code, or one whose parity part is nearer to triangular",
                   precision, size, RL_MAX_DENSE);
}

static bool check_dense_size(const RlMatrix *matrix, const RlTriangle *triangle, RlError *error) {
    const uint32_t size = triangle->spare_count * matrix->z;
    if (size > RL_MAX_DENSE)
        return refuse_dense_size("", size, error);
    return rl_memory_fits((size_t)size * size / 8, "this code's encoder", error);
}

static RlSolver *from_triangle(const RlMatrix *matrix, const RlTriangle *triangle,
                               uint32_t *free_bits) {
    RlDense inverse = {0};
    *free_bits = rl_schur_invert(matrix, triangle, &inverse);
    if (*free_bits > 0)
        return NULL;
    const uint32_t z = matrix->z;
    RlSolver *solver = RL_NEW(RlSolver, 1);
    *solver = (RlSolver){
        .z = z,
        .block_columns = matrix->block_columns,
        .stride = rl_solver_stride(z),
        .spare_rows = inverse.rows > 0 ? triangle->spare_count : 0,
        .guesses = RL_NEW(uint32_t, triangle->guess_count),
        .inverse = inverse,
    };
    for (uint32_t g = 0; g < triangle->guess_count; g++)
        solver->guesses[g] = triangle->guesses[g] / z * solver->stride + triangle->guesses[g] % z;
    compile(solver, matrix, triangle);
    if (z > 1 && rl_triangle_guesses_whole_blocks(triangle, z))
        avoid_dense_product(solver);
    return solver;
}

RlSolver *rl_solver_create(const RlMatrix *matrix, const bool *unknown, uint32_t *free_bits,
                           RlError *error) {
    RlTriangle triangle = rl_triangle_create(matrix, unknown);
    RlSolver *solver = NULL;
    *free_bits = 0;
    if (triangle.guess_count == 0 || check_dense_size(matrix, &triangle, error))
        solver = from_triangle(matrix, &triangle, free_bits);
    rl_triangle_release(&triangle);
    return solver;
}

/// Keeps to the preferred columns, unless they leave a large dense part that others would avoid.
static RlTriangle choose_triangle(const RlMatrix *matrix, const bool *preferred,
                                  const bool *barred) {
    enum { SMALL_DENSE = 1024 };
    RlTriangle kept = rl_triangle_create(matrix, preferred);
    if (kept.spare_count * matrix->z <= SMALL_DENSE)
        return kept;
    bool *found = RL_NEW(bool, rl_matrix_columns(matrix));
    rl_triangle_find_columns(matrix, found);
    for (uint32_t column = 0; column < rl_matrix_columns(matrix); column++)
        found[column] &= !barred[column];
    RlTriangle other = rl_triangle_create(matrix, found);
    free(found);
    const bool better = 2 * other.spare_count < kept.spare_count;
    rl_triangle_release(better ? &kept : &other);
    return better ? other : kept;
}

/// Releases the triangle.
static uint32_t spare_rows_of(RlTriangle triangle) {
    const uint32_t rows = triangle.spare_count;
    rl_triangle_release(&triangle);
    return rows;
}

bool rl_solver_check_draft(const RlMatrix *draft, uint32_t z, const bool *unknown, bool may_choose,
                           RlError *error) {
    uint32_t rows = spare_rows_of(rl_triangle_create(draft, unknown));
    if (may_choose && rows * z > RL_MAX_DENSE) {
        bool *barred = RL_NEW(bool, rl_matrix_columns(draft));
        rows = spare_rows_of(choose_triangle(draft, unknown, barred));
        free(barred);
    }
    // The count varies by about its square root from graph to graph, and growth moves it a little.
    const double fewest = 0.98 * rows - 4 * sqrt(rows);
    return fewest * z <= RL_MAX_DENSE || refuse_dense_size("about ", rows * z, error);
}

RlSolver *rl_solver_create_encoder(const RlMatrix *matrix, bool *parity, const bool *barred,
                                   RlError *error) {
    RlTriangle triangle = choose_triangle(matrix, parity, barred);
    RlSolver *solver = NULL;
    if (check_dense_size(matrix, &triangle, error)) {
        rl_schur_complete_basis(matrix, &triangle, barred);
        uint32_t free_bits = 0;
        solver = from_triangle(matrix, &triangle, &free_bits);
        RL_REQUIRE(solver);
        memset(parity, false, rl_matrix_columns(matrix));
        for (uint32_t s = 0; s < triangle.step_count; s++)
            memset(parity + (size_t)triangle.steps[s].pivot.column * matrix->z, true, matrix->z);
        for (uint32_t g = 0; g < triangle.guess_count; g++)
            parity[triangle.guesses[g]] = true;
    }
    rl_triangle_release(&triangle);
    return solver;
}

void rl_solver_destroy(RlSolver *solver) {
    if (!solver)
        return;
    free(solver->before.words);
    free(solver->after.words);
    free(solver->guesses);
    rl_dense_release(&solver->inverse);
    free(solver);
}
