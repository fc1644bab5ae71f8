#include "plan/operations/compress/subset.h"
#include "support/support.h"

static double log2_choose(double n, double k) {
    return (lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)) / log(2);
}

/// Also checks that the bits after the code do not matter.
static void check_round_trip(const RlBit *marks, uint32_t places) {
    enum { TAIL = 50 };
    RlBit *code = RL_NEW(RlBit, rl_subset_capacity(places) + TAIL);
    RlBit *decoded = RL_NEW(RlBit, places);
    const size_t length = rl_subset_encode(marks, places, code);
    uint32_t count = 0;
    for (uint32_t i = 0; i < places; i++)
        count += marks[i];
    const double ideal = log2_choose(places, count) + log2(places + 1);
    assert_true(length <= rl_subset_capacity(places));
    assert_near((double)length, ideal + 2, 1.01);

    rl_subset_decode(code, length, places, decoded);
    assert_memory_equal(decoded, marks, places);
    memset(code + length, 1, TAIL);
    rl_subset_decode(code, length + TAIL, places, decoded);
    assert_memory_equal(decoded, marks, places);
    free(code);
    free(decoded);
}

TEST(every_small_set_comes_back_within_three_bits_of_its_entropy) {
    for (uint32_t places = 1; places <= 11; places++) {
        for (uint32_t set = 0; set < 1U << places; set++) {
            RlBit marks[11];
            for (uint32_t i = 0; i < places; i++)
                marks[i] = set >> i & 1;
            check_round_trip(marks, places);
        }
    }
}

TEST(so_do_long_sets_of_any_density) {
    enum { PLACES = 300000 };
    static const double DENSITIES[] = {0, 1e-5, 0.01, 0.5, 0.9, 0.99999, 1};
    RlDraws draws = rl_draws_for(1, "test");
    RlBit *marks = RL_NEW(RlBit, PLACES);
    for (size_t d = 0; d < RL_COUNT(DENSITIES); d++) {
        for (uint32_t i = 0; i < PLACES; i++)
            marks[i] = rl_draw_uniform(&draws) < DENSITIES[d];
        check_round_trip(marks, PLACES);
    }
    free(marks);
}

TEST(any_string_decodes_to_as_many_marks_as_it_claims) {
    enum { PLACES = 100, COUNT_BITS = 7 };
    for (uint32_t trial = 0; trial < 1000; trial++) {
        RlBit code[128], marks[PLACES];
        rl_random_bits((RlStream){.frame = trial}, sizeof code, code);
        rl_subset_decode(code, COUNT_BITS + trial % 100, PLACES, marks);
        uint32_t claimed = 0, count = 0;
        for (unsigned i = 0; i < COUNT_BITS; i++)
            claimed = 2 * claimed + code[i];
        for (unsigned i = 0; i < PLACES; i++)
            count += marks[i];
        assert_int_equal(count, RL_MIN(claimed, PLACES));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_small_set_comes_back_within_three_bits_of_its_entropy),
        cmocka_unit_test(so_do_long_sets_of_any_density),
        cmocka_unit_test(any_string_decodes_to_as_many_marks_as_it_claims),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
