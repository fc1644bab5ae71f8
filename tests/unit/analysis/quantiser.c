#include "analysis/quantiser.h"

#include "support/support.h"

static RlQuantisedChannel best_channel(unsigned levels, double snr) {
    return rl_quantised_channel(rl_quantiser_design(levels, snr, snr), snr);
}

TEST(the_gaussian_tail_equals_that_of_libm) {
    for (int i = -80; i <= 360; i++)
        assert_near(rl_gaussian_tail(i / 10.0) / (erfc(i / 10.0 / M_SQRT2) / 2), 1, 1e-12);
}

/// With equal links from the source. The values are from a separate quadrature.
TEST(limits_and_slepian_wolf_rates_equal_the_reference_values) {
    const struct {
        unsigned levels;
        double rate, limit_db, slepian_wolf;
    } cases[] = {{2, 0.5, -5.001, 0.898},  {3, 0.5, -5.433, 1.482},  {4, 0.5, -5.597, 1.895},
                 {2, 0.75, -1.809, 0.716}, {3, 0.75, -2.244, 1.283}, {4, 0.75, -2.406, 1.698}};
    for (size_t i = 0; i < RL_COUNT(cases); i++) {
        const double snr = pow(10, cases[i].limit_db / 10);
        const RlQuantisedChannel channel = best_channel(cases[i].levels, snr);
        assert_near(1 - rl_quantised_equivocation(&channel, snr), cases[i].rate, 2e-4);
        assert_near(rl_slepian_wolf_rate(&channel, snr), cases[i].slepian_wolf, 1e-3);
    }
}

TEST(no_other_threshold_keeps_more_information) {
    for (unsigned levels = 3; levels <= 4; levels++) {
        for (int db = -30; db <= 12; db += 3) {
            const double snr = pow(10, db / 10.0);
            const double side_snr = db % 2 ? fmin(snr, 4) : 0;
            const RlQuantiser best = rl_quantiser_design(levels, snr, side_snr);
            const RlQuantisedChannel kept = rl_quantised_channel(best, snr);
            for (int side = -1; side <= 1; side += 2) {
                const RlQuantiser other = {levels, best.threshold * (1 + 0.02 * side)};
                const RlQuantisedChannel lost = rl_quantised_channel(other, snr);
                assert_true(rl_quantised_equivocation(&kept, side_snr) <
                            rl_quantised_equivocation(&lost, side_snr));
            }
        }
    }
}

TEST(levels_come_as_often_as_the_channel_says) {
    enum { DRAWS = 20000 };
    RlDraws draws = rl_draws_for(1, "test");
    for (unsigned levels = 2; levels <= 4; levels++) {
        const RlQuantiser quantiser = rl_quantiser_design(levels, 0.5, 0);
        unsigned counts[RL_MAX_QUANTISER_LEVELS] = {0};
        for (int i = 0; i < DRAWS; i++)
            counts[rl_quantise(quantiser, 2 + 2 * rl_draw_gaussian(&draws))]++;
        for (unsigned i = 0; i < levels; i++)
            assert_binomial(counts[i], DRAWS, rl_quantised_channel(quantiser, 0.5).probability[i]);
    }
}

TEST(an_absent_link_tells_nothing_and_a_perfect_one_everything) {
    for (unsigned levels = 2; levels <= 4; levels++) {
        const RlQuantisedChannel absent = best_channel(levels, 0);
        const RlQuantisedChannel perfect = best_channel(levels, INFINITY);
        assert_near(rl_quantised_equivocation(&absent, 0), 1, 1e-8);
        assert_near(rl_quantised_equivocation(&perfect, 0), 0, 1e-8);
        assert_near(rl_slepian_wolf_rate(&perfect, 0), 1, 1e-8);
        assert_near(rl_slepian_wolf_rate(&perfect, INFINITY), 0, 1e-8);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gaussian_tail_equals_that_of_libm),
        cmocka_unit_test(limits_and_slepian_wolf_rates_equal_the_reference_values),
        cmocka_unit_test(no_other_threshold_keeps_more_information),
        cmocka_unit_test(levels_come_as_often_as_the_channel_says),
        cmocka_unit_test(an_absent_link_tells_nothing_and_a_perfect_one_everything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
