#include "support/support.h"

#include "study/wide.h"

TEST(a_double_comes_back_exactly) {
    RlDraws draws = rl_draws_for(1, "wide");
    for (int exponent = -320; exponent < 64; exponent++) {
        const double term = ldexp(rl_draw_uniform(&draws) + 1, exponent);
        RlWide sum = {0};
        rl_wide_add(&sum, term);
        assert_near(rl_wide_value(&sum), term, 0);
    }
}

TEST(neither_order_nor_grouping_changes_a_sum) {
    enum { TERMS = 2000 };
    RlDraws draws = rl_draws_for(2, "wide");
    double terms[TERMS];
    RlWide forwards = {0};
    RlWide parts[3] = {0};
    for (int i = 0; i < TERMS; i++) {
        terms[i] = ldexp(rl_draw_uniform(&draws), 64 - (int)rl_draw_below(&draws, 600));
        rl_wide_add(&forwards, terms[i]);
    }
    for (int i = TERMS - 1; i >= 0; i--)
        rl_wide_add(&parts[i % 3], terms[i]);
    rl_wide_merge(&parts[2], &parts[0]);
    rl_wide_merge(&parts[2], &parts[1]);
    assert_memory_equal(&forwards, &parts[2], sizeof forwards);
}

TEST(a_carry_runs_through_every_word) {
    RlWide sum = {0};
    for (int bit = 1; bit <= RL_WIDE_FRACTION_BITS; bit++)
        rl_wide_add(&sum, ldexp(1, -bit));
    assert_int_equal(strspn(rl_wide_text(&sum).text, "f"), RL_WIDE_FRACTION_BITS / 4);
    rl_wide_add(&sum, ldexp(1, -RL_WIDE_FRACTION_BITS));
    const RlWide one = {.words[RL_WIDE_FRACTION_BITS / 64] = 1};
    assert_memory_equal(&sum, &one, sizeof one);
}

TEST(its_text_reads_back_and_other_text_is_refused) {
    const RlWide sum = {{0xf, 0, 0x10}};
    RlWide back;
    assert_string_equal(rl_wide_text(&sum).text, "100000000000000000000000000000000f");
    assert_true(rl_wide_parse(rl_wide_text(&sum).text, &back));
    assert_memory_equal(&back, &sum, sizeof sum);
    assert_string_equal(rl_wide_text(&(RlWide){0}).text, "0");
    char too_long[sizeof(RlWideText) + 1] = "";
    memset(too_long, '1', sizeof(RlWideText));
    const char *const others[] = {NULL, "", "0x1", "-1", too_long};
    for (size_t i = 0; i < RL_COUNT(others); i++)
        assert_false(rl_wide_parse(others[i], &back));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_double_comes_back_exactly),
        cmocka_unit_test(neither_order_nor_grouping_changes_a_sum),
        cmocka_unit_test(a_carry_runs_through_every_word),
        cmocka_unit_test(its_text_reads_back_and_other_text_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
