#include "code/degrees.h"
#include "code/girth.h"
#include "support/support.h"

static void assert_encodes_words(const RlCode *code) {
    RlDraws draws = rl_draws_for(1, "words");
    RlBit *word = random_word(code, &draws);
    assert_true(satisfies(code->matrix, word));
    assert_non_null(memchr(word, 1, code->n));
    free(word);
}

TEST(a_graph_has_exactly_the_degrees_that_were_asked_for) {
    RlDraws draws = rl_draws_for(1, "degrees");
    for (int trial = 0; trial < 60; trial++) {
        // Those of an existing matrix, so that there is a graph to find.
        RlMatrix *model = random_matrix(&draws, 1, 20 + rl_draw_below(&draws, 20), 60,
                                        0.03 + 0.1 * rl_draw_uniform(&draws));
        uint32_t column_degrees[60] = {0};
        uint32_t row_degrees[40];
        for (uint32_t row = 0; row < model->block_rows; row++) {
            row_degrees[row] = rl_row_degree(model, row);
            RL_FOR_ROW (one, model, row)
                column_degrees[one->column]++;
        }
        RlMatrix *matrix = rl_matrix_from_degrees(
            (RlDegreeSequence){column_degrees, 60},
            (RlDegreeSequence){row_degrees, model->block_rows}, &draws, &(RlError){0});
        assert_non_null(matrix);
        RlMatrix *transpose = rl_matrix_transpose(matrix);
        for (uint32_t row = 0; row < model->block_rows; row++)
            assert_int_equal(rl_row_degree(matrix, row), row_degrees[row]);
        for (uint32_t column = 0; column < 60; column++)
            assert_int_equal(rl_row_degree(transpose, column), column_degrees[column]);
        rl_matrix_destroy(transpose);
        rl_matrix_destroy(matrix);
        rl_matrix_destroy(model);
    }
}

TEST(degrees_that_no_graph_has_give_no_matrix) {
    uint32_t columns[] = {3, 3, 1, 1};
    uint32_t rows[] = {4, 3, 1};
    RlDraws draws = rl_draws_for(1, "impossible");
    assert_null(rl_matrix_from_degrees((RlDegreeSequence){columns, 4}, (RlDegreeSequence){rows, 3},
                                       &draws, &(RlError){0}));
}

TEST(a_regular_code_of_1008_bits_has_girth_8_as_published_for_edge_growth) {
    RlCode *code = code_from_yaml("{family: ensemble, n: 1008, lambda: {3: 1}, rho: {6: 1}}", NULL);
    assert_int_equal(code->k, 504);
    assert_int_equal(rl_matrix_girth(code->matrix), 8);
    assert_encodes_words(code);
    rl_code_destroy(code);
}

TEST(an_irregular_code_has_its_shares_and_no_cycle_among_bits_of_degree_2) {
    const double shares[28] = {[2] = .1244, [3] = .4550, [13] = .1853, [15] = .1828, [27] = .0525};
    RlCode *code = code_from_yaml("{family: ensemble, n: 20000, rho: {16: 1}, lambda: {2: .1244, "
                                  "3: .4550, 13: .1853, 15: .1828, 27: .0525}}",
                                  NULL);
    RlMatrix *transpose = rl_matrix_transpose(code->matrix);
    RlMatrixBuilder builder = {.z = 1};
    double edges[28] = {0};
    for (uint32_t column = 0; column < code->n; column++) {
        const uint32_t degree = rl_row_degree(transpose, column);
        edges[degree] += degree;
        if (degree == 2)
            rl_builder_append_row(&builder, transpose, column);
    }
    for (uint32_t degree = 0; degree < RL_COUNT(shares); degree++)
        assert_near(edges[degree], shares[degree] * (double)rl_matrix_ones(code->matrix), degree);
    RlMatrix *chain = rl_builder_finish(&builder);
    assert_int_equal(rl_matrix_girth(chain), 0);
    assert_int_equal(rl_matrix_girth(code->matrix), 6);
    assert_encodes_words(code);
    rl_matrix_destroy(chain);
    rl_matrix_destroy(transpose);
    rl_code_destroy(code);
}

TEST(repeat_accumulate_parity_is_a_running_sum_over_a_regular_matrix) {
    for (uint32_t dv = 2; dv <= 4; dv++) {
        char *yaml = rl_text_format("{family: repeat-accumulate, k: 1000, n: 1500, dv: %u}", dv);
        RlCode *code = code_from_yaml(yaml, NULL);
        RlDraws draws = rl_draws_for(dv, "accumulator");
        RlBit *word = random_word(code, &draws);
        RlBit sum = 0;
        for (uint32_t row = 0; row < 500; row++) {
            assert_int_equal(rl_row_degree(code->matrix, row), 2 * dv + 1 + (row > 0));
            RL_FOR_ROW (one, code->matrix, row)
                sum ^= one->column < 1000 && word[one->column];
            assert_int_equal(word[1000 + row], sum);
        }
        assert_true(rl_matrix_girth(code->matrix) >= 6);
        free(word);
        rl_code_destroy(code);
        free(yaml);
    }
}

TEST(a_coupled_code_is_a_band_of_circulants_with_girth_8) {
    // dv, dc, columns, lift, and whether it is terminated.
    const uint32_t cases[][5] = {{5, 10, 128, 512, 0}, {5, 10, 32, 128, 1}, {4, 8, 32, 64, 0},
                                 {3, 6, 24, 31, 0},    {3, 12, 48, 96, 1},  {2, 6, 6, 16, 1}};
    for (size_t i = 0; i < RL_COUNT(cases); i++) {
        const uint32_t dv = cases[i][0], width = cases[i][1] / dv, columns = cases[i][2];
        char *yaml = rl_text_format(
            "{family: coupled, dv: %u, dc: %u, columns: %u, lift: %u, ends: %s}", dv, cases[i][1],
            columns, cases[i][3], cases[i][4] ? "terminated" : "tail-biting");
        RlCode *code = code_from_yaml(yaml, NULL);
        const uint32_t rows = columns / width + cases[i][4] * (dv - 1);
        assert_int_equal(code->matrix->z, cases[i][3]);
        assert_int_equal(code->matrix->block_rows, rows);
        assert_int_equal(rl_matrix_blocks(code->matrix), columns * dv);
        for (uint32_t row = 0; row < rows; row++)
            RL_FOR_ROW (block, code->matrix, row)
                assert_true((row + rows - block->column / width) % rows < dv);
        assert_in_range(rl_matrix_rows(code->matrix) - code->rank, 0, dv - 1);
        assert_true(rl_matrix_girth(code->matrix) >= 8);
        assert_encodes_words(code);
        rl_code_destroy(code);
        free(yaml);
    }
}

TEST(a_constructed_code_changes_with_its_seed_and_nothing_else) {
    const char *const codes[] = {
        "ensemble, n: 200, lambda: {3: 1}, rho: {6: 1}", "protograph, n: 400, base: [[3, 3]]",
        "repeat-accumulate, k: 100, n: 200", "coupled, dv: 3, dc: 6, columns: 16, lift: 16"};
    for (size_t i = 0; i < RL_COUNT(codes); i++) {
        uint64_t hashes[3];
        const char *const seeds[] = {"", ", seed: 1", ", seed: 2"};
        for (size_t s = 0; s < RL_COUNT(seeds); s++) {
            char *yaml = rl_text_format("{family: %s%s}", codes[i], seeds[s]);
            RlCode *code = code_from_yaml(yaml, NULL);
            hashes[s] = code->hash;
            rl_code_destroy(code);
            free(yaml);
        }
        assert_int_equal(hashes[0], hashes[1]);
        assert_int_not_equal(hashes[0], hashes[2]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_graph_has_exactly_the_degrees_that_were_asked_for),
        cmocka_unit_test(degrees_that_no_graph_has_give_no_matrix),
        cmocka_unit_test(a_regular_code_of_1008_bits_has_girth_8_as_published_for_edge_growth),
        cmocka_unit_test(an_irregular_code_has_its_shares_and_no_cycle_among_bits_of_degree_2),
        cmocka_unit_test(repeat_accumulate_parity_is_a_running_sum_over_a_regular_matrix),
        cmocka_unit_test(a_coupled_code_is_a_band_of_circulants_with_girth_8),
        cmocka_unit_test(a_constructed_code_changes_with_its_seed_and_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
