#include "phy/qam.h"

#include "chain.h"

/// The real value of a symbol, as 3GPP TS 38.211 writes it, times sqrt(2). Its bits are b[0],
/// b[2]...
static double standard_value(uint32_t bits_per_symbol, const RlBit *b) {
#define S(i) (1 - 2 * b[i])
    if (bits_per_symbol == 4)
        return S(0) * (2 - S(2)) / sqrt(5);
    if (bits_per_symbol == 6)
        return S(0) * (4 - S(2) * (2 - S(4))) / sqrt(21);
    return S(0) * (8 - S(2) * (4 - S(4) * (2 - S(6)))) / sqrt(85);
#undef S
}

TEST(symbols_have_the_labels_of_the_standard) {
    for (uint32_t per_symbol = 4; per_symbol <= 8; per_symbol += 2) {
        enum { COUNT = 4001 };
        RlBit bits[COUNT + 8] = {0};
        float values[COUNT];
        rl_random_bits((RlStream){1, per_symbol, 0}, COUNT, bits);
        rl_qam_modulate(per_symbol, 1, bits, COUNT, values);
        for (size_t i = 0; i / 2 * per_symbol < COUNT; i++)
            assert_near(values[i], standard_value(per_symbol, bits + i / 2 * per_symbol + i % 2),
                        1e-6);
    }
}

/// From the definition, in long double.
static double true_llr(uint32_t per_symbol, bool max_log, double matched, double reliability,
                       unsigned bit) {
    long double metrics[2][8];
    long double best[2] = {-INFINITY, -INFINITY};
    size_t counts[2] = {0};
    for (unsigned label = 0; label < 1U << per_symbol / 2; label++) {
        const RlBit b[] = {label & 1, 0, label >> 1 & 1, 0, label >> 2 & 1, 0, label >> 3 & 1};
        const long double x = standard_value(per_symbol, b);
        const unsigned side = label >> bit & 1;
        metrics[side][counts[side]] = matched * x / 2 - reliability * x * x / 4;
        best[side] = fmaxl(best[side], metrics[side][counts[side]++]);
    }
    long double sums[2] = {0};
    for (unsigned side = 0; side < 2; side++)
        for (size_t i = 0; i < counts[side]; i++)
            sums[side] += expl(metrics[side][i] - best[side]);
    return (double)(best[0] - best[1] + (max_log ? 0 : logl(sums[0] / sums[1])));
}

enum { VALUES = 256 };

static void draw_inputs(RlDraws *draws, double least_db, double most_db, float *matched,
                        float *reliability) {
    for (size_t i = 0; i < VALUES; i++) {
        const double mu = from_db(least_db + (most_db - least_db) * rl_draw_uniform(draws));
        const double x = 4 * rl_draw_uniform(draws) - 2;
        reliability[i] = i % 50 == 7 ? 0 : (float)mu;
        matched[i] = i % 25 == 7 ? 0 : (float)(mu * x + sqrt(2 * mu) * rl_draw_gaussian(draws));
    }
}

TEST(the_demappers_follow_their_definitions) {
    RlDraws draws = rl_draws_for(1, "qam");
    for (uint32_t trial = 0; trial < 48; trial++) {
        const uint32_t per_symbol = 4 + 2 * (trial % 3);
        const bool max_log = trial % 2;
        float matched[VALUES];
        float reliability[VALUES];
        float llr[4 * VALUES] = {0};
        draw_inputs(&draws, -20, 40, matched, reliability);
        rl_qam_plain.add_llrs(per_symbol, max_log, matched, reliability, VALUES * per_symbol / 2,
                              llr);
        for (size_t i = 0; i < VALUES * per_symbol / 2; i++) {
            const size_t value = i / per_symbol * 2 + i % 2;
            const double expected = true_llr(per_symbol, max_log, matched[value],
                                             reliability[value], i % per_symbol / 2);
            const bool beyond = !max_log && fabs(expected) > RL_QAM_LARGEST_EXACT - 1;
            assert_near(llr[i], expected,
                        (max_log ? 1e-5 : 3e-4) + 2e-6 * reliability[value] + (beyond ? 0.7 : 0));
        }
    }
}

TEST(every_vector_kernel_equals_the_plain_one) {
    RlDraws draws = rl_draws_for(2, "qam");
    for (uint32_t trial = 0; trial < 600; trial++) {
        const uint32_t per_symbol = 4 + 2 * (trial % 3);
        const uint32_t count = 1 + rl_draw_below(&draws, VALUES * per_symbol / 2);
        float matched[VALUES];
        float reliability[VALUES];
        draw_inputs(&draws, trial % 5 ? 0 : -250, trial % 5 ? 35 : 200, matched, reliability);
        float llr[2][4 * VALUES];
        for (RlSimd level = RL_SIMD_SCALAR; level <= rl_simd_level(); level++) {
            float *out = llr[level != RL_SIMD_SCALAR];
            for (size_t i = 0; i < 4 * VALUES; i++)
                out[i] = (float)(i % 3);
            rl_qam_kernels(level)->add_llrs(per_symbol, trial % 2, matched, reliability, count,
                                            out);
            assert_memory_equal(out, llr[0], sizeof llr[0]);
            for (size_t i = 0; i < 4 * VALUES; i++)
                assert_true(i < count ? isfinite(out[i]) : out[i] == (float)(i % 3));
        }
    }
}

enum { BITS = 3001 };

static Errors errors_on(const char *yaml, double esn0_db, RlWaveform waveform, RlReceiver receiver,
                        uint64_t frames) {
    RlLink link = new_link(yaml, esn0_db, "s");
    Errors errors = {0};
    for (uint64_t frame = 0; frame < frames; frame++) {
        RlBit bits[BITS];
        float llr[BITS];
        RlSignal signal = random_signal(1, frame, BITS, bits);
        signal.format.shaped = waveform.boosted_bits > 0;
        const RlLinkUse use = use_of(&link, &waveform, &receiver, frame);
        assert_true(isinf(hear(&use, &signal, llr)));
        count_errors(&errors, llr, bits, BITS);
    }
    rl_link_release(&link);
    return errors;
}

TEST(uncoded_error_rates_are_the_closed_forms) {
    const double rates[] = {2.813e-2, 2.422e-2, 2.006e-2};
    for (uint32_t i = 0; i < 6; i++) {
        const Errors errors = errors_on("{model: awgn}", 12 + 6 * (i % 3),
                                        (RlWaveform){.bits_per_symbol = 4 + 2 * (i % 3)},
                                        (RlReceiver){.antennas = 1, .max_log = i >= 3}, 400);
        assert_binomial(errors.wrong, errors.bits, rates[i % 3]);
    }
}

TEST(llrs_predict_their_errors_with_antennas_learning_and_shaping) {
    for (uint32_t i = 0; i < 18; i++) {
        const uint32_t per_symbol = 4 + 2 * (i % 3);
        const bool learns = i / 6 == 1;
        const RlWaveform waveform = {per_symbol, 400, i % 2 ? 100 * per_symbol : 0, 1.5F, 0.7F};
        const Errors errors = errors_on(
            i / 6 == 2 ? "{model: block, symbols: 3}" : "{model: qsf}", 2 * per_symbol, waveform,
            (RlReceiver){.antennas = 2, .learns = learns, .rls = {1, 0.01}}, 60);
        assert_calibrated(errors, learns ? 0.03 : 0);
        assert_true(errors.wrong < 0.2 * errors.bits);
    }
}

TEST(links_without_noise_deliver_every_modulation) {
    const char *const links[] = {"{model: ideal}", "{model: bec}", "{model: bsc}"};
    for (uint32_t i = 0; i < 9; i++) {
        RlLink link = new_link(links[i / 3], 0, "s");
        RlBit bits[BITS];
        float llr[BITS];
        const RlSignal signal = random_signal(1, i, BITS, bits);
        const RlLinkUse use = use_of(&link, &(RlWaveform){.bits_per_symbol = 4 + 2 * (i % 3)},
                                     &(RlReceiver){.antennas = 1}, 0);
        hear(&use, &signal, llr);
        for (size_t bit = 0; bit < BITS; bit++)
            assert_true(isfinite(llr[bit]) && llr[bit] * (float)(1 - 2 * bits[bit]) > 1e12F);
        rl_link_release(&link);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(symbols_have_the_labels_of_the_standard),
        cmocka_unit_test(the_demappers_follow_their_definitions),
        cmocka_unit_test(every_vector_kernel_equals_the_plain_one),
        cmocka_unit_test(uncoded_error_rates_are_the_closed_forms),
        cmocka_unit_test(llrs_predict_their_errors_with_antennas_learning_and_shaping),
        cmocka_unit_test(links_without_noise_deliver_every_modulation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
