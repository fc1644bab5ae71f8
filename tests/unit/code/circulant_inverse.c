#include "code/circulant_inverse.h"

#include "support/support.h"

static RlDense random_first_rows(RlDraws *draws, uint32_t size, uint32_t z) {
    RlDense rows = rl_dense_create(size, size * z);
    const double density = rl_draw_below(draws, 2) ? 0.5 : 1.5 / z;
    for (uint32_t r = 0; r < size; r++)
        for (uint32_t column = 0; column < rows.columns; column++)
            if (rl_draw_uniform(draws) < density)
                rl_dense_flip(&rows, r, column);
    return rows;
}

/// From the definition of a circulant.
static bool entry(const RlDense *first_rows, uint32_t z, uint32_t row, uint32_t column) {
    return rl_dense_get(first_rows, row / z, column / z * z + (column % z + z - row % z) % z);
}

/// [matrix | identity]
static RlDense augmented(const RlDense *first_rows, uint32_t z) {
    const uint32_t bits = first_rows->columns;
    RlDense both = rl_dense_create(bits, 2 * bits);
    for (uint32_t row = 0; row < bits; row++) {
        rl_dense_flip(&both, row, bits + row);
        for (uint32_t column = 0; column < bits; column++)
            if (entry(first_rows, z, row, column))
                rl_dense_flip(&both, row, column);
    }
    return both;
}

TEST(the_inverse_is_that_of_elimination_on_bits_and_is_missing_only_if_singular) {
    enum { TRIALS = 300 };
    // x^z - 1 has one prime factor for a power of 2, and many for 15, 21 and 63.
    const uint32_t sizes[] = {1, 2, 3, 8, 12, 15, 21, 63, 64, 70};
    RlDraws draws = rl_draws_for(1, "circulants");
    unsigned regular = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        const uint32_t z = sizes[trial % RL_COUNT(sizes)];
        RlDense matrix = random_first_rows(&draws, 1 + rl_draw_below(&draws, z < 4 ? 40 : 4), z);
        const uint32_t bits = matrix.columns;
        RlDense expected = augmented(&matrix, z);
        rl_dense_reduce(&expected);
        RlDense inverse = rl_circulant_inverse(&matrix, z);
        assert_int_equal(inverse.rows, rl_dense_get(&expected, bits - 1, bits - 1) * matrix.rows);
        for (uint32_t row = 0; row < inverse.rows * z; row++)
            for (uint32_t column = 0; column < bits; column++)
                assert_true(entry(&inverse, z, row, column) ==
                            rl_dense_get(&expected, row, bits + column));
        regular += inverse.rows > 0;
        rl_dense_release(&matrix);
        rl_dense_release(&expected);
        rl_dense_release(&inverse);
    }
    assert_in_range(regular, TRIALS / 20, TRIALS * 19 / 20);
}

TEST(the_next_row_has_each_block_rotated_and_nothing_beyond_the_last) {
    RlDraws draws = rl_draws_for(1, "next rows");
    for (uint32_t z = 1; z <= 130; z++) {
        RlDense matrix = random_first_rows(&draws, 1 + z % 3, z);
        RlDense next = rl_dense_create(1, matrix.columns);
        rl_circulant_next_row(matrix.words, matrix.rows, z, next.words);
        for (uint32_t column = 0; column < 64 * next.row_words; column++)
            assert_int_equal(rl_dense_get(&next, 0, column),
                             column < matrix.columns && entry(&matrix, z, 1 % z, column));
        rl_dense_release(&matrix);
        rl_dense_release(&next);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            the_inverse_is_that_of_elimination_on_bits_and_is_missing_only_if_singular),
        cmocka_unit_test(the_next_row_has_each_block_rotated_and_nothing_beyond_the_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
