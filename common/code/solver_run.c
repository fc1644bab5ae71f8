/// Runs a solver on a word. solver.c builds it.
#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "code/solver.h"

uint32_t rl_solver_stride(uint32_t z) {
    return z == 1 ? 1 : z + (uint32_t)rl_round_up(z, sizeof(RlPiece));
}

static size_t copy_size(const RlSolver *solver) {
    return rl_round_up((size_t)(solver->block_columns + solver->spare_rows) * solver->stride, 8);
}

size_t rl_solver_scratch_size(const RlSolver *solver) {
    return copy_size(solver) + solver->inverse.row_words * sizeof(uint64_t);
}

/// Whether `offset` is in a block of the scratch copy, and with `at_start` at its first bit.
static bool is_block(const RlSolver *solver, uint32_t offset, bool at_start) {
    return offset / solver->stride < solver->block_columns + solver->spare_rows &&
           offset % solver->stride < (at_start ? 1 : solver->z);
}

static bool sums_are_in_bounds(const RlSolver *solver, const RlSums *sums) {
    for (size_t next = 0; next < sums->size; next += 2 + sums->words[next + 1]) {
        const uint32_t *sum = sums->words + next;
        if (sums->size - next < 2 || sums->size - next - 2 < sum[1] ||
            !is_block(solver, sum[0], true))
            return false;
        for (uint32_t t = 0; t < sum[1]; t++)
            if (!is_block(solver, sum[2 + t], false))
                return false;
    }
    return true;
}

bool rl_solver_is_in_bounds(const RlSolver *solver) {
    for (uint32_t g = 0; g < solver->inverse.rows; g++)
        if (!is_block(solver, solver->guesses[g], false))
            return false;
    return sums_are_in_bounds(solver, &solver->before) &&
           sums_are_in_bounds(solver, &solver->after);
}

static void sum_bits(const RlSums *program, uint8_t *copy) {
    const uint32_t *word = program->words;
    if (!word)
        return;
    for (const uint32_t *end = word + program->size; word < end;) {
        uint8_t *target = copy + *word++;
        uint8_t sum = 0;
        uint32_t left = *word++;
        for (; left >= 2; left -= 2, word += 2)
            sum ^= copy[word[0]] ^ copy[word[1]];
        if (left > 0)
            sum ^= copy[*word++];
        *target = sum;
    }
}

enum { PIECE = sizeof(RlPiece), MOST_PIECES = 4 };

/// Works out `pieces` of one sum side by side, from byte `at` of its blocks on.
RL_KERNEL_PART void sum_pieces(const uint32_t *words, uint8_t *at, size_t pieces, size_t z) {
    RlPiece sums[MOST_PIECES] = {0};
    for (uint32_t t = 0; t < words[1]; t++)
        for (size_t p = 0; p < pieces; p++)
            sums[p] ^= *(const RlPiece *)(at + words[2 + t] + p * PIECE);
    uint8_t *target = at + words[0];
    for (size_t p = 0; p < pieces; p++)
        *(RlPiece *)(target + p * PIECE) = sums[p];
    for (size_t p = 0; p < pieces; p++)
        *(RlPiece *)(target + z + p * PIECE) = sums[p];
}

RL_VECTORISED static void sum_blocks(const RlSums *program, uint8_t *copy, size_t z) {
    for (size_t next = 0; next < program->size; next += 2 + program->words[next + 1]) {
        const uint32_t *words = program->words + next;
        // From the end, so that the second copy's start overwrites what the last piece overran.
        size_t left = rl_round_up(z, PIECE) / PIECE;
        for (; left >= MOST_PIECES; left -= MOST_PIECES)
            sum_pieces(words, copy + (left - MOST_PIECES) * PIECE, MOST_PIECES, z);
        if (left == 3)
            sum_pieces(words, copy, 3, z);
        else if (left == 2)
            sum_pieces(words, copy, 2, z);
        else if (left == 1)
            sum_pieces(words, copy, 1, z);
    }
}

static void run(const RlSums *program, uint8_t *copy, uint32_t z) {
    if (z == 1)
        sum_bits(program, copy);
    else
        sum_blocks(program, copy, z);
}

/// It reads a little beyond the word, as rl_allocate() allows.
RL_VECTORISED static void copy_in(const RlSolver *solver, const RlBit *word, uint8_t *copy) {
    const size_t z = solver->z;
    const size_t columns = solver->block_columns;
    const size_t stride = solver->stride;
    if (z == 1)
        memcpy(copy, word, columns);
    for (size_t column = 0; z > 1 && column < columns; column++, word += z, copy += stride) {
        rl_copy_pieces(copy, word, z);
        rl_copy_pieces(copy + z, word, z);
    }
}

/// Gathers `count` blocks of the scratch copy. `bits` may overlap it, if it starts no later.
static void copy_out(const RlSolver *solver, const uint8_t *copy, size_t count, RlBit *bits) {
    const size_t z = solver->z;
    if (z == 1)
        memmove(bits, copy, count);
    for (size_t column = 0; z > 1 && column < count; column++)
        memmove(bits + column * z, copy + column * solver->stride, z);
}

RL_VECTORISED static void guess(const RlSolver *solver, uint8_t *scratch) {
    const RlDense inverse = solver->inverse;
    const uint32_t *guesses = solver->guesses;
    const size_t second_copy = solver->z > 1 ? solver->z : 0;
    for (uint32_t g = 0; g < inverse.rows; g++)
        scratch[guesses[g]] = scratch[guesses[g] + second_copy] = 0;
    run(&solver->before, scratch, solver->z);

    uint8_t *syndrome = scratch + (size_t)solver->block_columns * solver->stride;
    uint64_t *packed = (uint64_t *)(void *)(scratch + copy_size(solver));
    copy_out(solver, syndrome, solver->spare_rows, syndrome);
    rl_bits_pack(syndrome, inverse.columns, (uint8_t *)packed);
    for (uint32_t g = 0; g < inverse.rows; g++) {
        const uint64_t *row = rl_dense_row(&inverse, g);
        uint64_t sum = 0;
        for (size_t w = 0; w < inverse.row_words; w++)
            sum ^= row[w] & packed[w];
        scratch[guesses[g]] = scratch[guesses[g] + second_copy] = (RlBit)__builtin_parityll(sum);
    }
}

void rl_solver_solve(const RlSolver *solver, RlBit *word, uint8_t *scratch) {
    copy_in(solver, word, scratch);
    if (solver->inverse.rows > 0)
        guess(solver, scratch);
    run(&solver->after, scratch, solver->z);
    copy_out(solver, scratch, solver->block_columns, word);
}
