#include "analysis/quantiser.h"

#include "analysis/information.h"
#include "support/support.h"

static RlQuantisedChannel best_channel(unsigned levels, double snr) {
    return rl_quantised_channel(rl_quantiser_design(levels, snr, snr), snr);
}

/// H(bit | level, side), in bits, where `side` is the same bit heard at `side_snr`.
static double equivocation(const RlQuantisedChannel *channel, double side_snr) {
    double sum = 0;
    for (unsigned i = 0; i < channel->levels; i++) {
        for (int step = -160; step <= 160; step++) {
            const double z = step / 20.0;
            const double llr = channel->llr[i] + 4 * side_snr + sqrt(8 * side_snr) * z;
            sum += channel->probability[i] * exp(-z * z / 2) * log1p(exp(-llr));
        }
    }
    return sum / (20 * sqrt(2 * M_PI) * M_LN2);
}

TEST(the_gaussian_tail_equals_that_of_libm) {
    for (int i = -80; i <= 360; i++)
        assert_near(rl_gaussian_tail(i / 10.0) / (erfc(i / 10.0 / M_SQRT2) / 2), 1, 1e-12);
}

/// With equal links from the source. The values are from a separate quadrature.
TEST(the_limits_equal_the_reference_values) {
    const struct {
        unsigned levels;
        double rate, limit_db;
    } cases[] = {{2, 0.5, -5.001},  {3, 0.5, -5.433},  {4, 0.5, -5.597},
                 {2, 0.75, -1.809}, {3, 0.75, -2.244}, {4, 0.75, -2.406}};
    for (size_t i = 0; i < RL_COUNT(cases); i++) {
        const double snr = pow(10, cases[i].limit_db / 10);
        const RlQuantisedChannel channel = best_channel(cases[i].levels, snr);
        assert_near(1 - equivocation(&channel, snr), cases[i].rate, 2e-4);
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
                assert_true(equivocation(&kept, side_snr) < equivocation(&lost, side_snr));
            }
        }
    }
}

TEST(a_table_gives_the_designed_threshold_between_its_steps) {
    RlQuantiserTable table = {0};
    for (int i = 0; i < 40; i++) {
        const double snr = pow(10, (-29.9 + 1.03 * i) / 10), side_snr = i / 10 % 2 ? 0.5 : 0;
        const RlQuantiser found =
            rl_quantiser_look_up(&table, 3, snr, rl_bpsk_information(side_snr));
        assert_near(found.threshold / rl_quantiser_design(3, snr, side_snr).threshold, 1, 1e-3);
    }
}

static unsigned level_of(RlQuantiser quantiser, double llr) {
    if (quantiser.levels == 2)
        return llr < 0;
    const unsigned outer = (unsigned)(llr <= quantiser.threshold) + (llr < -quantiser.threshold);
    return outer + (quantiser.levels == 4 && llr < 0);
}

TEST(levels_come_as_often_as_the_channel_says) {
    enum { DRAWS = 20000 };
    RlDraws draws = rl_draws_for(1, "test");
    for (unsigned levels = 2; levels <= 4; levels++) {
        const RlQuantiser quantiser = rl_quantiser_design(levels, 0.5, 0);
        unsigned counts[RL_MAX_QUANTISER_LEVELS] = {0};
        for (int i = 0; i < DRAWS; i++)
            counts[level_of(quantiser, 2 + 2 * rl_draw_gaussian(&draws))]++;
        for (unsigned i = 0; i < levels; i++)
            assert_binomial(counts[i], DRAWS, rl_quantised_channel(quantiser, 0.5).probability[i]);
    }
}

TEST(an_absent_link_tells_nothing_and_a_perfect_one_everything) {
    for (unsigned levels = 2; levels <= 4; levels++) {
        const RlQuantisedChannel absent = best_channel(levels, 0);
        const RlQuantisedChannel perfect = best_channel(levels, INFINITY);
        assert_near(equivocation(&absent, 0), 1, 1e-8);
        assert_near(equivocation(&perfect, 0), 0, 1e-8);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gaussian_tail_equals_that_of_libm),
        cmocka_unit_test(the_limits_equal_the_reference_values),
        cmocka_unit_test(no_other_threshold_keeps_more_information),
        cmocka_unit_test(a_table_gives_the_designed_threshold_between_its_steps),
        cmocka_unit_test(levels_come_as_often_as_the_channel_says),
        cmocka_unit_test(an_absent_link_tells_nothing_and_a_perfect_one_everything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
