/// The link models that fade in time, and those that flip or erase bits.
#include "chain.h"
#include "phy/forwarding.h"
#include "phy/gilbert.h"
#include "phy/superposition.h"

static const RlWaveform BPSK = {.bits_per_symbol = 1};
static const RlReceiver ONE_ANTENNA = {.antennas = 1};

static double power_of(const RlGains *gains, size_t i) {
    return (double)gains->re[i] * gains->re[i] + (double)gains->im[i] * gains->im[i];
}

TEST(a_block_holds_its_fade_and_the_next_has_another) {
    const uint32_t lengths[] = {1, 2, 7, 1000, 1500};
    for (size_t i = 0; i < 2 * RL_COUNT(lengths); i++) {
        const uint32_t length = lengths[i / 2];
        const RlWaveform waveform = {.bits_per_symbol = 2, .training = i % 2 ? 50 : 0};
        char *yaml = rl_text_format("{model: block, symbols: %u}", length);
        RlLink link = new_link(yaml, 0, "s");
        const RlLinkUse use = use_of(&link, &waveform, &ONE_ANTENNA, 3);
        float last = 0;
        for (RlGains gains = {.count = 777}; gains.first < 4000; gains.first += gains.count) {
            rl_link_gains(&use, 0, &gains);
            for (uint32_t s = 0, symbol = gains.first; s < gains.count; s++, symbol++) {
                const bool starts = symbol > waveform.training
                                        ? (symbol - waveform.training) % length == 0
                                        : symbol == 0;
                assert_int_equal(gains.re[s] != last, starts);
                assert_true(symbol > 0 || gains.re[0] == rl_link_fade(&use, 0).re);
                last = gains.re[s];
            }
        }
        assert_false(rl_link_fade_varies(&use, waveform.training + length));
        assert_true(rl_link_fade_varies(&use, waveform.training + length + 1));
        rl_link_release(&link);
        free(yaml);
    }
}

TEST(uncoded_bpsk_has_the_closed_forms_on_each_fading) {
    // At 10 dB. Nakagami's m = 2 is two Rayleigh branches of half the SNR.
    const double rayleigh = (1 - sqrt(10.0 / 11)) / 2;
    const double branch = (1 - sqrt(5.0 / 6)) / 2;
    const struct {
        const char *yaml;
        uint32_t bits;
        double ber;
    } scenes[] = {
        {"{model: block, symbols: 1}", 2000, rayleigh},
        {"{model: block, symbols: 1, m: 2}", 2000, branch * branch * (3 - 2 * branch)},
        {"{model: block, symbols: 1, rice_k_db: 10}", 2000, 7.014e-4},
        {"{model: block, symbols: slot}", 1, rayleigh},
        {"{model: qsf, rice_k_db: 10}", 1, 7.014e-4},
        {"{model: doppler, hz: 0.3}", 2000, rayleigh},
        {"{model: doppler, hz: 0.3, rice_k_db: 10}", 2000, 7.014e-4},
    };
    for (size_t s = 0; s < RL_COUNT(scenes); s++) {
        RlLink link = new_link(scenes[s].yaml, 10, "s");
        link.symbol_rate = 1;
        link.frame_symbols = scenes[s].bits;
        Errors errors = {0};
        for (uint64_t frame = 0; errors.bits < 2e5; frame++) {
            RlBit bits[2000];
            float llr[2000];
            const RlSignal signal = random_signal(1, frame, scenes[s].bits, bits);
            RlLinkUse use = use_of(&link, &BPSK, &ONE_ANTENNA, frame);
            use.frame_start = rl_link_frame_start(&link, use.frame);
            hear(&use, &signal, llr);
            count_errors(&errors, llr, bits, scenes[s].bits);
        }
        assert_binomial(errors.predicted, errors.bits, scenes[s].ber);
        assert_calibrated(errors, 0);
        rl_link_release(&link);
    }
}

TEST(doppler_fades_have_the_autocorrelation_and_crossing_rate_of_clarke) {
    enum { RUNS = 4000, LAGS = 12, LAG_STEP = 25 };
    const double cycles_per_symbol = 0.01;
    const double levels[] = {0.1, 0.3, 1, 1.5};
    RlLink link = new_link("{model: doppler, hz: 100}", 0, "s");
    link.symbol_rate = 100 / cycles_per_symbol;
    RlLinkUse use = use_of(&link, &BPSK, &ONE_ANTENNA, 0);
    RlComplex correlation[LAGS] = {0};
    double crossings[RL_COUNT(levels)] = {0};
    RlGains gains = {.count = RL_GAIN_RUN};
    for (use.frame_start = 0; use.frame_start < RUNS * RL_GAIN_RUN;
         use.frame_start += RL_GAIN_RUN) {
        rl_link_gains(&use, 0, &gains);
        for (size_t lag = 0; lag < LAGS; lag++) {
            for (size_t i = 0, j = lag * LAG_STEP; i < 700; i += 35, j += 35) {
                correlation[lag].re += gains.re[j] * gains.re[i] + gains.im[j] * gains.im[i];
                correlation[lag].im += gains.im[j] * gains.re[i] - gains.re[j] * gains.im[i];
            }
        }
        for (size_t i = 1; i < RL_GAIN_RUN; i++)
            for (size_t l = 0; l < RL_COUNT(levels); l++)
                crossings[l] += power_of(&gains, i - 1) >= levels[l] * levels[l] &&
                                power_of(&gains, i) < levels[l] * levels[l];
    }
    const double cycles = RUNS * (RL_GAIN_RUN - 1) * cycles_per_symbol;
    for (size_t lag = 0; lag < LAGS; lag++) {
        const double expected = j0(2 * M_PI * cycles_per_symbol * (double)lag * LAG_STEP);
        assert_near(correlation[lag].re / (20 * RUNS), expected, 4 / sqrt(cycles));
        assert_near(correlation[lag].im / (20 * RUNS), 0, 4 / sqrt(cycles));
    }
    for (size_t l = 0; l < RL_COUNT(levels); l++) {
        const double expected = cycles * sqrt(2 * M_PI) * levels[l] * exp(-levels[l] * levels[l]);
        assert_near(crossings[l], expected, 5 * sqrt(expected));
    }
    rl_link_release(&link);
}

TEST(a_doppler_fade_depends_only_on_the_clock) {
    RlLink link = new_link("{model: doppler, hz: 1}", 0, "s");
    const double rates[] = {2, 13.7, 1e3, 1e9};
    for (size_t r = 0; r < RL_COUNT(rates); r++) {
        link.symbol_rate = rates[r];
        RlLinkUse use = use_of(&link, &BPSK, &ONE_ANTENNA, 0);
        use.frame_start = 1000000000;
        RlGains gains = {.count = RL_GAIN_RUN};
        rl_link_gains(&use, 1, &gains);
        for (use.start = 0; use.start < RL_GAIN_RUN; use.start += 31, use.frame.number++)
            assert_near(rl_link_fade(&use, 1).im, gains.im[use.start], 1e-5);
        assert_true(rl_link_fade(&use, 0).im != rl_link_fade(&use, 1).im);
    }
    rl_link_release(&link);
}

TEST(tilted_fades_and_their_weights_give_the_true_outage) {
    enum { DRAWS = 40000 };
    const double level = from_db(-12.823);
    // The chance that the power is below `level`, where BPSK of rate 1/2 fails at a mean of 10 dB:
    // Marcum's Q function, and a gamma distribution.
    const struct {
        RlFading fading;
        double outage;
    } scenes[] = {{{.m = 1, .rice_k = 10}, 1.474e-4},
                  {{.m = 2}, 1 - exp(-2 * level) * (1 + 2 * level)}};
    RlDraws draws = rl_draws_for(1, "tilt");
    for (size_t s = 0; s < RL_COUNT(scenes); s++) {
        double mean = 0;
        double outage = 0;
        for (int i = 0; i < DRAWS; i++) {
            const double power = rl_fading_draw_power(scenes[s].fading, 0.04, &draws);
            mean += power / DRAWS;
            if (power < level)
                outage += 1 / rl_fading_likelihood_ratio(scenes[s].fading, 0.04, 1, power) / DRAWS;
        }
        assert_near(mean / 0.04, 1, 4 / sqrt(DRAWS));
        assert_near(outage / scenes[s].outage, 1, 8 / sqrt(DRAWS));
    }
}

TEST(decisions_and_two_senders_stay_calibrated_on_fast_fading) {
    enum { BITS = 1501 };
    RlLink links[] = {new_link("{model: block, symbols: 1}", 4, "a"),
                      new_link("{model: block, symbols: 5}", 2, "b")};
    const RlWaveform qpsk = {.bits_per_symbol = 2};
    const RlReceiver receiver = {.antennas = 2};
    float *buffer = RL_NEW(float, rl_superposed_capacity(&receiver, BITS, true));
    Errors errors[3] = {0};
    for (uint64_t frame = 0; frame < 60; frame++) {
        RlBit bits[3][BITS];
        float llr[BITS];
        float soft[BITS];
        const RlLinkUse uses[] = {use_of(&links[0], &qpsk, &receiver, frame),
                                  use_of(&links[1], &qpsk, &receiver, frame)};
        const RlSignal a = random_signal(1, frame, BITS, bits[0]);
        const RlSignal b = random_signal(2, frame, BITS, bits[1]);
        RlSignal relayed[] = {{.bits = bits[2]}, {.samples = soft}};
        const double reliability = hear(&uses[0], &a, llr);
        rl_forward_hard(llr, BITS, reliability, &relayed[0]);
        rl_forward_soft(llr, BITS, reliability, &relayed[1]);
        for (size_t r = 0; r < 2; r++) {
            hear(&uses[1], &relayed[r], llr);
            count_errors(&errors[r], llr, bits[0], BITS);
        }
        RlObservation heard = {.samples = buffer};
        rl_link_superpose(uses, (const RlSignal *[]){&a, &b}, &heard);
        rl_superposed_llrs((const RlWaveform *[]){&qpsk, &qpsk}, &heard, 1, (RlInterference){0},
                           llr);
        count_errors(&errors[2], llr, bits[1], BITS);
    }
    assert_calibrated(errors[0], 0);
    assert_calibrated(errors[1], 0.03); // the relay's LLRs are taken to be Gaussian
    assert_calibrated(errors[2], 0);
    assert_true(errors[2].wrong < 0.15 * errors[2].bits);
    free(buffer);
    rl_link_release(&links[0]);
    rl_link_release(&links[1]);
}

TEST(the_binary_symmetric_channel_flips_at_its_rate_and_says_so) {
    enum { BITS = 50000 };
    static RlBit bits[BITS];
    static float llr[BITS];
    const double crossovers[] = {0.001, 0.11, 0.5};
    for (size_t c = 0; c < RL_COUNT(crossovers); c++) {
        RlLink link = new_link("{model: bsc}", 0, "s");
        link.probability = crossovers[c];
        const RlSignal signal = random_signal(1, c, BITS, bits);
        const RlLinkUse use = use_of(&link, &BPSK, &ONE_ANTENNA, c);
        hear(&use, &signal, llr);
        Errors errors = {0};
        count_errors(&errors, llr, bits, BITS);
        assert_binomial(errors.wrong, BITS, crossovers[c]);
        assert_near(fabsf(llr[0]), log((1 - crossovers[c]) / crossovers[c]), 1e-5);
    }
}

TEST(bursts_have_their_rate_and_their_length_wherever_they_are_read) {
    enum { STEPS = 400000 };
    static float states[STEPS];
    // The share, the run that is asked for, and the run that the share allows.
    const double scenes[][3] = {{0.3, 20, 20}, {0.01, 5, 5}, {0.4, 1, 1}, {0.5, 2, 2}, {0.8, 2, 4}};
    for (size_t s = 0; s < RL_COUNT(scenes); s++) {
        const RlGilbert chain = {s, scenes[s][0], scenes[s][1]};
        rl_gilbert_states(&chain, 0, STEPS, states);
        double bad = 0;
        double runs = 0;
        for (size_t i = 1; i < STEPS; i++) {
            bad += states[i] == 0;
            runs += states[i] == 0 && states[i - 1] == 1;
        }
        assert_near(bad / STEPS / chain.bad_share, 1, 4 * sqrt(2 / runs));
        assert_near(bad / runs / scenes[s][2], 1, 4 / sqrt(runs));
        for (size_t first = 1; first < STEPS - 100; first += 3989) {
            float piece[100];
            rl_gilbert_states(&chain, first, 100, piece);
            assert_memory_equal(piece, states + first, sizeof piece);
        }
    }
    for (int share = 0; share <= 1; share++) {
        rl_gilbert_states(&(RlGilbert){1, share, 1e9}, UINT64_MAX, 1000, states);
        for (size_t i = 0; i < 1000; i++)
            assert_true(states[i] == (float)!share);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_holds_its_fade_and_the_next_has_another),
        cmocka_unit_test(uncoded_bpsk_has_the_closed_forms_on_each_fading),
        cmocka_unit_test(doppler_fades_have_the_autocorrelation_and_crossing_rate_of_clarke),
        cmocka_unit_test(a_doppler_fade_depends_only_on_the_clock),
        cmocka_unit_test(tilted_fades_and_their_weights_give_the_true_outage),
        cmocka_unit_test(decisions_and_two_senders_stay_calibrated_on_fast_fading),
        cmocka_unit_test(the_binary_symmetric_channel_flips_at_its_rate_and_says_so),
        cmocka_unit_test(bursts_have_their_rate_and_their_length_wherever_they_are_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
