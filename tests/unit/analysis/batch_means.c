#include "analysis/batch_means.h"

#include "phy/chain.h"

TEST(the_order_of_frames_and_merges_does_not_matter) {
    RlDraws draws = rl_draws_for(1, "batches");
    RlBatches whole = {0};
    RlBatches parts[3] = {0};
    for (uint64_t frame = 0; frame < 5000; frame++) {
        const uint32_t errors = rl_draw_below(&draws, 3);
        rl_batches_add(&whole, frame, errors);
        rl_batches_add(&parts[frame < 40 ? 0 : 1 + frame % 2], frame, errors);
    }
    rl_batches_merge(&parts[1], &parts[0]);
    rl_batches_merge(&parts[2], &parts[1]);
    assert_int_equal(whole.shift, 8);
    assert_memory_equal(whole.batches, parts[2].batches, sizeof whole.batches);
}

TEST(frames_that_repeat_one_draw_count_as_one) {
    RlDraws draws = rl_draws_for(2, "batches");
    double sum = 0;
    for (int run = 0; run < 100; run++) {
        RlBatches batches = {0};
        for (uint32_t frame = 0, errors = 0; frame < 4096; frame++) {
            errors = frame % 8 ? errors : rl_draw_below(&draws, 4) == 0;
            rl_batches_add(&batches, frame, errors);
        }
        sum += 1 / rl_batches_effective_frames(&batches, 2);
    }
    // Student's point for 31 degrees of freedom is 2.0395. Each variance spreads by sqrt(2 / 31).
    assert_near(sum / 100 * 512, pow(2.0395 / 1.96, 2), 4 * sqrt(2.0 / 31 / 100));
}

TEST(without_errors_the_memory_decides) {
    RlBatches batches = {0};
    assert_near(rl_batches_effective_frames(&batches, 50), 1, 0);
    for (uint64_t frame = 0; frame < 1024; frame++)
        rl_batches_add(&batches, frame, 0);
    assert_near(rl_batches_effective_frames(&batches, 64), 16, 0);
    assert_near(rl_batches_effective_frames(&batches, 0.1), 1024, 0);
    assert_near(rl_batches_effective_frames(&batches, 1e6), 1, 0);
}

/// Whether Wilson's interval of `rate` in `frames` holds `truth`.
static bool holds(double rate, double frames, double truth) {
    return fabs(rate - truth) <= 1.96 * sqrt(truth * (1 - truth) / frames);
}

TEST(the_interval_holds_the_outage_of_a_doppler_fade) {
    enum { SEEDS = 200, FRAMES = RL_GAIN_RUN };
    const double scenes[][2] = {{0.01, 0.1}, {0.03, 0.03}, {0.03, 0.5}, {0.1, 0.1}};
    for (size_t s = 0; s < RL_COUNT(scenes); s++) {
        RlLink link = read_link("{model: doppler, hz: 1}", NULL);
        link.symbol_rate = 1 / scenes[s][0]; // a frame is one symbol
        const double outage = scenes[s][1];
        const RlLinkUse use = use_of(&link, &(RlWaveform){.bits_per_symbol = 1}, NULL, 0);
        int held = 0;
        int held_if_independent = 0;
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            rl_link_seed(&link, seed, "s", "d");
            RlGains gains = {.count = FRAMES};
            rl_link_gains(&use, 0, &gains);
            RlBatches batches = {0};
            double rate = 0;
            for (uint32_t f = 0; f < FRAMES; f++) {
                const bool lost = pow(hypotf(gains.re[f], gains.im[f]), 2) < -log1p(-outage);
                rl_batches_add(&batches, f, lost);
                rate += (double)lost / FRAMES;
            }
            held +=
                holds(rate, rl_batches_effective_frames(&batches, rl_link_memory(&link)), outage);
            held_if_independent += holds(rate, FRAMES, outage);
        }
        assert_in_range(held, 0.90 * SEEDS, 0.99 * SEEDS);
        assert_true(s > 0 || held_if_independent < 0.7 * SEEDS);
        rl_link_release(&link);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_order_of_frames_and_merges_does_not_matter),
        cmocka_unit_test(frames_that_repeat_one_draw_count_as_one),
        cmocka_unit_test(without_errors_the_memory_decides),
        cmocka_unit_test(the_interval_holds_the_outage_of_a_doppler_fade),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
