#include "plan/operations/split/split.h"
#include "support/support.h"

/// The parts of each check hold between them exactly its bits, and differ in size by one at most.
static void assert_parts_add_up(const RlSplit *split, const RlMatrix *extended) {
    const RlMatrix *matrix = split->matrix;
    assert_int_equal(extended->z, matrix->z);
    uint32_t next = 0;
    for (uint32_t row = 0; row < matrix->block_rows; row++) {
        const uint32_t degree = rl_row_degree(matrix, row);
        const uint32_t parts = RL_MIN(degree, split->parts);
        RlMatrixBuilder sum = {.z = matrix->z, .block_rows = 1};
        RL_FOR_ROW (block, matrix, row)
            rl_builder_add(&sum, 0, block->column, block->shift);
        for (uint32_t part = 0; part < parts; part++, next++) {
            uint32_t size = 0;
            RL_FOR_ROW (block, extended, next) {
                rl_builder_add(&sum, 0, block->column, block->shift);
                size += block->column < matrix->block_columns;
            }
            assert_in_range(size, degree / parts, (degree + parts - 1) / parts);
        }
        RlMatrix *rest = rl_builder_finish(&sum);
        assert_int_equal(rl_matrix_ones(rest), 0);
        rl_matrix_destroy(rest);
    }
    assert_int_equal(next, extended->block_rows);
}

static void assert_words_extend(const RlCode *code, const RlMatrix *extended, RlDraws *draws) {
    const uint32_t n = rl_matrix_columns(extended);
    bool *is_new = RL_NEW(bool, n);
    memset(is_new + code->n, true, n - code->n);
    uint32_t free_bits = 0;
    RlSolver *solver = rl_solver_create(extended, is_new, &free_bits, &(RlError){0});
    assert_non_null(solver);
    RlBit *source = random_word(code, draws);
    RlBit *word = RL_NEW(RlBit, n);
    uint8_t *scratch = RL_NEW(uint8_t, rl_solver_scratch_size(solver));
    memcpy(word, source, code->n);
    rl_solver_solve(solver, word, scratch);
    assert_true(satisfies(extended, word));
    assert_memory_equal(word, source, code->n);
    free(scratch);
    free(word);
    free(source);
    free(is_new);
    rl_solver_destroy(solver);
}

static void assert_is_a_split_of(const RlCode *code, RlSplit split, RlDraws *draws) {
    RlMatrix *extended = rl_split_matrix(&split);
    assert_parts_add_up(&split, extended);
    assert_words_extend(code, extended, draws);
    rl_matrix_destroy(extended);
    free(split.part);
}

TEST(every_split_of_a_random_code_adds_up_to_it_and_extends_its_words) {
    RlDraws draws = rl_draws_for(1, "splits");
    for (uint32_t trial = 0; trial < 200; trial++) {
        const uint32_t rows = 1 + rl_draw_below(&draws, 4);
        RlBlueprint blueprint = {.matrix = random_matrix(&draws, 1 + rl_draw_below(&draws, 9), rows,
                                                         rows + 1 + rl_draw_below(&draws, 6),
                                                         0.1 + 0.7 * rl_draw_uniform(&draws))};
        RlCode *code = rl_code_create(&blueprint, (RlPlace){0}, &(RlError){0});
        const uint32_t parts = 2 + rl_draw_below(&draws, 4);
        for (RlSplitRule rule = RL_SPLIT_ALTERNATE; rule <= RL_SPLIT_CONTIGUOUS; rule++)
            assert_is_a_split_of(code, rl_split_deal(code->matrix, parts, rule, NULL), &draws);
        if (trial % 10 == 0)
            assert_is_a_split_of(code, rl_split_search(code, parts), &draws);
        rl_code_destroy(code);
    }
}

TEST(a_search_on_a_sample_of_a_large_code_gives_a_split_of_all_of_it) {
    RlDraws draws = rl_draws_for(1, "large split");
    RlCode *code = code_from_yaml(
        "{family: ensemble, n: 1000, lambda: {2: 0.25, 3: 0.35, 8: 0.4}, rho: {7: 1}}", NULL);
    assert_is_a_split_of(code, rl_split_search(code, 3), &draws);
    rl_code_destroy(code);
}

TEST(the_fixed_rules_deal_in_turn_or_in_runs) {
    RlMatrixBuilder builder = {.z = 4};
    for (uint32_t column = 0; column < 7; column++)
        rl_builder_add(&builder, 0, column, column);
    RlMatrix *matrix = rl_builder_finish(&builder);
    const RlSplit alternate = rl_split_deal(matrix, 3, RL_SPLIT_ALTERNATE, NULL);
    const RlSplit contiguous = rl_split_deal(matrix, 3, RL_SPLIT_CONTIGUOUS, NULL);
    const uint16_t in_turn[] = {0, 1, 2, 0, 1, 2, 0};
    const uint16_t in_runs[] = {0, 0, 0, 1, 1, 2, 2};
    assert_memory_equal(alternate.part, in_turn, sizeof in_turn);
    assert_memory_equal(contiguous.part, in_runs, sizeof in_runs);
    free(alternate.part);
    free(contiguous.part);
    rl_matrix_destroy(matrix);
}

/// Pairs of rows that share two columns, in a matrix with z = 1.
static uint32_t count_4_cycles(const RlMatrix *matrix) {
    uint32_t cycles = 0;
    for (uint32_t a = 0; a < matrix->block_rows; a++) {
        for (uint32_t b = 0; b < a; b++) {
            uint32_t shared = 0;
            RL_FOR_ROW (one, matrix, a)
                RL_FOR_ROW (other, matrix, b)
                    shared += one->column == other->column;
            cycles += shared > 1;
        }
    }
    return cycles;
}

TEST(the_search_breaks_short_cycles_that_the_fixed_rule_leaves) {
    // Too dense to be free of 4-cycles, and regular, so that every split has the same threshold.
    RlCode *code = code_from_yaml("{family: ensemble, n: 400, lambda: {4: 1}, rho: {20: 1}}", NULL);
    const RlSplit splits[] = {rl_split_deal(code->matrix, 2, RL_SPLIT_ALTERNATE, NULL),
                              rl_split_search(code, 2)};
    uint32_t cycles[2];
    for (size_t i = 0; i < RL_COUNT(splits); i++) {
        RlMatrix *extended = rl_split_matrix(&splits[i]);
        cycles[i] = count_4_cycles(extended);
        rl_matrix_destroy(extended);
        free(splits[i].part);
    }
    assert_true(2 * cycles[1] < cycles[0]);
    rl_code_destroy(code);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_split_of_a_random_code_adds_up_to_it_and_extends_its_words),
        cmocka_unit_test(a_search_on_a_sample_of_a_large_code_gives_a_split_of_all_of_it),
        cmocka_unit_test(the_fixed_rules_deal_in_turn_or_in_runs),
        cmocka_unit_test(the_search_breaks_short_cycles_that_the_fixed_rule_leaves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
