#include <complex.h>

#include "code/crc.h"
#include "phy/channel.h"
#include "phy/demapper.h"
#include "support/support.h"

/// Solves the normal equations, by Gauss and Jordan, in the last column.
static void solve(long double complex system[][RL_MAX_ANTENNAS + 1], uint32_t size) {
    for (uint32_t pivot = 0; pivot < size; pivot++) {
        for (uint32_t row = 0; row < size; row++) {
            const long double complex factor = system[row][pivot] / system[pivot][pivot];
            for (uint32_t column = 0; column <= size && row != pivot; column++)
                system[row][column] -= factor * system[pivot][column];
        }
    }
    for (uint32_t row = 0; row < size; row++)
        system[row][size] /= system[row][row];
}

TEST(the_rls_weights_are_the_regularised_least_squares_solution) {
    RlDraws draws = rl_draws_for(1, "rls");
    for (uint32_t trial = 0; trial < 200; trial++) {
        const uint32_t size = 1 + rl_draw_below(&draws, RL_MAX_ANTENNAS);
        const RlRlsSettings settings = {trial % 2 ? 1 : 0.8, trial % 3 ? 0.01 : 10};
        long double complex system[RL_MAX_ANTENNAS][RL_MAX_ANTENNAS + 1] = {{0}};
        for (uint32_t a = 0; a < size; a++)
            system[a][a] = settings.delta;
        RlRls rls;
        rl_rls_start(&rls, size, settings);
        for (uint32_t left = 1 + rl_draw_below(&draws, 60); left > 0; left--) {
            RlComplex values[RL_MAX_ANTENNAS + 1]; // the last is what was sent
            for (uint32_t a = 0; a <= size; a++) {
                values[a].re = rl_draw_gaussian(&draws);
                values[a].im = rl_draw_gaussian(&draws);
            }
            rl_rls_update(&rls, values, values[size]);
            for (uint32_t a = 0; a < size; a++)
                for (uint32_t b = 0; b <= size; b++)
                    system[a][b] =
                        settings.forgetting * system[a][b] +
                        (values[a].re - I * values[a].im) * (values[b].re + I * values[b].im);
        }
        RlComplex weights[RL_MAX_ANTENNAS];
        rl_rls_weights(&rls, weights);
        solve(system, size);
        for (uint32_t a = 0; a < size; a++) {
            assert_near(weights[a].re, (double)creall(system[a][size]), 1e-9);
            assert_near(weights[a].im, (double)cimagl(system[a][size]), 1e-9);
        }
    }
}

enum { BITS = 401 };

/// The LLRs of one frame, signed so that a right one is positive.
static void hear(RlLink link, RlWaveform waveform, RlReceiver receiver, uint64_t frame,
                 float *llr) {
    RlBit bits[BITS];
    rl_random_bits((RlStream){1, frame, 0}, BITS, bits);
    rl_link_seed(&link, 1, "s", "d");
    RlSignal signal = {.format = rl_format_of_bits(BITS), .bits = bits};
    signal.format.shaped = waveform.boosted_bits > 0;
    RlObservation heard = {
        .samples = RL_NEW(float, rl_observation_capacity(&waveform, &receiver, BITS, false))};
    const RlLinkUse use = {.link = &link,
                           .waveform = &waveform,
                           .receiver = &receiver,
                           .random = rl_random_kernels(rl_simd_level()),
                           .frame = {.number = frame},
                           .power = 1};
    rl_link_transmit(&use, &signal, &heard);
    rl_receiver_llrs(&receiver, &waveform, &heard, llr);
    for (size_t i = 0; i < BITS; i++)
        llr[i] *= bits[i] ? -1 : 1;
    free(heard.samples);
}

TEST(llrs_predict_their_own_errors) {
    // A true LLR of size L is wrong with probability 1 / (1 + e^L).
    for (uint32_t variant = 0; variant < 8; variant++) {
        const bool learns = variant & 1;
        const RlWaveform waveform = {1 + (variant >> 1 & 1), 200, variant & 4 ? 100 : 0, 1.5F,
                                     0.7F};
        double predicted = 0;
        double wrong = 0;
        for (uint64_t frame = 0; frame < 600; frame++) {
            float llr[BITS];
            hear((RlLink){.model = rl_link_model_find("qsf"),
                          .parameters = &(RlFading){.m = 1},
                          .esn0 = 0.5},
                 waveform, (RlReceiver){.antennas = 3, .learns = learns, .rls = {1, 0.01}}, frame,
                 llr);
            for (size_t i = 0; i < BITS; i++) {
                predicted += 1 / (1 + exp(fabs((double)llr[i])));
                wrong += llr[i] < 0;
            }
        }
        assert_near(wrong / predicted, 1, 4 / sqrt(predicted) + (learns ? 0.03 : 0));
    }
}

TEST(a_learning_receiver_stays_finite_at_every_extreme) {
    const double levels[] = {1e-6, 1, 1e6};
    const double forgettings[] = {1e-300, 1e-3, 0.5, 1};
    const double deltas[] = {1e-300, 0.01, 1e12};
    const uint32_t trainings[] = {1, 2, 17, 2000};
    for (uint32_t i = 0; i < 3 * 4 * 3 * 4 * 2; i++) {
        float llr[BITS];
        hear((RlLink){.model = rl_link_model_find("qsf"),
                      .parameters = &(RlFading){.m = 1},
                      .esn0 = levels[i % 3]},
             (RlWaveform){.bits_per_symbol = 1 + i % 2, .training = trainings[i / 36 % 4]},
             (RlReceiver){.antennas = i / 144 ? 16 : 1,
                          .learns = true,
                          .rls = {forgettings[i / 3 % 4], deltas[i / 12 % 3]}},
             i, llr);
        for (size_t bit = 0; bit < BITS; bit++)
            assert_true(isfinite(llr[bit]) && (levels[i % 3] < 1e6 || llr[bit] > 0));
    }
}

TEST(each_crc_gives_its_catalogued_check_value) {
    // CRC-16/CCITT-FALSE and CRC-32/MPEG-2, of "123456789".
    const uint32_t checks[][2] = {{16, 0x29b1}, {32, 0x0376e6e7}};
    for (size_t c = 0; c < RL_COUNT(checks); c++) {
        const RlCrc crc = rl_crc_create(checks[c][0]);
        RlBit message[72 + 32] = {0};
        assert_false(rl_crc_holds(&crc, message, 72 + crc.bits));
        for (int i = 0; i < 72; i++)
            message[i] = "123456789"[i / 8] >> (7 - i % 8) & 1;
        rl_crc_append(&crc, message, 72 + crc.bits);
        for (uint32_t i = 0; i < crc.bits; i++)
            assert_int_equal(message[72 + i], checks[c][1] >> (crc.bits - 1 - i) & 1);
        assert_true(rl_crc_holds(&crc, message, 72 + crc.bits));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_rls_weights_are_the_regularised_least_squares_solution),
        cmocka_unit_test(llrs_predict_their_own_errors),
        cmocka_unit_test(a_learning_receiver_stays_finite_at_every_extreme),
        cmocka_unit_test(each_crc_gives_its_catalogued_check_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
