#include "plan/operations/compress/syndrome.h"

#include <string.h>

#include "base/memory.h"
#include "plan/operations/compress/graphs.h"
#include "plan/operations/compress/subset.h"

RlMatrix *rl_syndrome_code_draw(const RlLdpc *binning, uint32_t symbols, uint64_t seed) {
    RlDraws draws = rl_draws_for(seed, "syndrome code");
    return rl_ldpc_draw(binning, symbols, &draws);
}

size_t rl_syndrome_capacity(const RlMatrix *binning) {
    return binning->block_rows + rl_subset_capacity(binning->block_columns);
}

size_t rl_syndrome_compress(const RlMatrix *binning, RlBit *heard, RlBit *message) {
    const uint32_t checks = binning->block_rows, symbols = binning->block_columns;
    rl_sum_rows(binning, heard, message);
    for (uint32_t i = 0; i < symbols; i++)
        heard[i] = heard[i] == RL_ERASED;
    return checks + rl_subset_encode(heard, symbols, message + checks);
}

/// The joint system's columns are the relay's word and then the source's. Its rows are the binning
/// checks, one for each symbol that ties the two words together, and the source's checks.
struct RlSyndromeSolver {
    uint32_t checks, symbols, source_columns;
    RlInactivator *alone, *joint;
    RlBit *words, *sums; ///< the joint system's; the binning code's are the start of each
    RlBit *restored;
};

static RlMatrix *joint_matrix(const RlMatrix *binning, const RlCode *source) {
    const uint32_t symbols = binning->block_columns;
    RlMatrixBuilder joint = {.z = 1, .block_columns = symbols + source->n};
    for (uint32_t row = 0; row < binning->block_rows; row++)
        rl_builder_append_row(&joint, binning, row);
    uint32_t symbol = 0;
    for (size_t r = 0; r < source->sent.run_count; r++) {
        const RlRun run = source->sent.runs[r];
        for (uint32_t column = run.first; column < run.first + run.length; column++, symbol++) {
            rl_builder_add(&joint, binning->block_rows + symbol, symbol, 0);
            rl_builder_add(&joint, binning->block_rows + symbol, symbols + column, 0);
        }
    }
    RlMatrix *checks = rl_matrix_expand(source->matrix);
    for (uint32_t row = 0; row < checks->block_rows; row++)
        RL_FOR_ROW (block, checks, row)
            rl_builder_add(&joint, binning->block_rows + symbols + row, symbols + block->column, 0);
    rl_matrix_destroy(checks);
    return rl_builder_finish(&joint);
}

RlSyndromeSolver *rl_syndrome_solver_create(const RlMatrix *binning, const RlCode *source) {
    RlMatrix *joint = joint_matrix(binning, source);
    RlSyndromeSolver *solver = RL_NEW(RlSyndromeSolver, 1);
    *solver = (RlSyndromeSolver){.checks = binning->block_rows,
                                 .symbols = binning->block_columns,
                                 .source_columns = source->n,
                                 .alone = rl_inactivator_create(binning),
                                 .joint = rl_inactivator_create(joint),
                                 .words = RL_NEW(RlBit, joint->block_columns),
                                 .sums = RL_NEW(RlBit, joint->block_rows),
                                 .restored = RL_NEW(RlBit, binning->block_columns)};
    rl_matrix_destroy(joint);
    return solver;
}

void rl_syndrome_solver_destroy(RlSyndromeSolver *solver) {
    if (!solver)
        return;
    rl_inactivator_destroy(solver->alone);
    rl_inactivator_destroy(solver->joint);
    free(solver->words);
    free(solver->sums);
    free(solver->restored);
    free(solver);
}

const RlBit *rl_syndrome_restore(RlSyndromeSolver *solver, bool eliminates, const RlBit *message,
                                 size_t length, const RlBit *heard) {
    const uint32_t checks = solver->checks, symbols = solver->symbols;
    RlBit *ties = solver->sums + checks, *word = solver->words, *restored = solver->restored;
    if (length < checks) { // no message: as if the relay had heard nothing
        memset(solver->sums, 0, checks);
        memset(ties, 1, symbols);
    } else {
        memcpy(solver->sums, message, checks);
        rl_subset_decode(message + checks, length - checks, symbols, ties);
    }
    // Where the relay heard nothing its word is 0, and is not tied to the source's.
    for (uint32_t i = 0; i < symbols; i++) {
        word[i] = (RlBit)(heard[i] * !ties[i]);
        ties[i] *= RL_ERASED;
    }
    rl_inactivator_decode(solver->alone, eliminates, solver->sums, word);
    for (uint32_t i = 0; i < symbols; i++)
        restored[i] = word[i] | ties[i];
    return restored;
}

void rl_syndrome_join(RlSyndromeSolver *solver, bool eliminates, RlBit *word,
                      RlErasureOutcome *outcome) {
    if (!memchr(solver->words, RL_ERASED, solver->symbols) ||
        !memchr(word, RL_ERASED, solver->source_columns))
        return;
    RlBit *copy = memcpy(solver->words + solver->symbols, word, solver->source_columns);
    const uint32_t rounds = outcome->rounds;
    *outcome = rl_inactivator_decode(solver->joint, eliminates, solver->sums, solver->words);
    outcome->rounds += rounds;
    memcpy(word, copy, solver->source_columns);
}
