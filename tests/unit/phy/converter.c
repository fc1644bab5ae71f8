#include "chain.h"
#include "phy/observation.h"

enum { BITS = 2003 };

TEST(an_observation_survives_its_bytes) {
    const char *const links[] = {"{model: qsf}", "{model: block, symbols: 9}", "{model: bec}",
                                 "{model: ideal}"};
    for (uint32_t i = 0; i < 4 * 3 * 2 * 3; i++) {
        RlLink link = new_link(links[i % 4], 10.0 * (i % 7) - 30, "s");
        link.probability = 0.3;
        const RlWaveform waveform = {.bits_per_symbol = (uint32_t[]){1, 2, 6}[i / 24],
                                     .training = 8};
        const RlReceiver receiver = {
            .antennas = 2, .learns = i / 12 % 2, .rls = {1, 0.01}, .sample_bits = 8U << i / 4 % 3};
        RlBit bits[BITS];
        const RlSignal signal = random_signal(1, i, BITS, bits);
        const RlLinkUse use = use_of(&link, &waveform, &receiver, i);
        const RlObservation heard = observe(&use, &signal);
        const RlObservationLayout layout = rl_observation_layout(&waveform, &heard);
        const size_t size = rl_observation_bytes(&waveform, &heard);
        if (rl_model_is_noisy(link.model))
            assert_int_equal(size, layout.samples * receiver.sample_bits / 8 + 4 * layout.fades);
        uint8_t *bytes = malloc(size);
        rl_observation_pack(&waveform, &heard, bytes);
        RlObservation again = heard;
        again.samples = RL_NEW(float, layout.samples + layout.fades);
        rl_observation_unpack(&waveform, bytes, &again);
        assert_memory_equal(again.samples, heard.samples, 4 * (layout.samples + layout.fades));
        free(again.samples);
        free(heard.samples);
        free(bytes);
        rl_link_release(&link);
    }
}

TEST(eight_bits_add_less_than_five_hundredths_of_a_decibel_of_noise) {
    const double scenes[][2] = {{1, -10}, {1, 9}, {2, 3}, {4, 12}, {6, 18}, {8, 25}};
    for (size_t s = 0; s < RL_COUNT(scenes); s++) {
        RlLink link = new_link("{model: awgn}", scenes[s][1], "s");
        const RlWaveform waveform = {.bits_per_symbol = (uint32_t)scenes[s][0]};
        RlBit bits[BITS];
        const RlSignal signal = random_signal(1, s, BITS, bits);
        RlReceiver receiver = {.antennas = 1};
        const RlLinkUse use = use_of(&link, &waveform, &receiver, s);
        const RlObservation exact = observe(&use, &signal);
        receiver.sample_bits = 8;
        const RlObservation rounded = observe(&use, &signal);
        const size_t count = rl_waveform_values(&waveform, BITS);
        double error = 0;
        for (size_t i = 0; i < count; i++) {
            assert_true(rounded.samples[i] * exact.samples[i] > 0);
            error += pow(rounded.samples[i] - exact.samples[i], 2) / (double)count;
        }
        assert_true(error > 0 && 10 * log10(1 + error / exact.noise_variance) < 0.05);
        assert_near((rounded.noise_variance - exact.noise_variance) / error, 1,
                    4 / sqrt((double)count));
        free(exact.samples);
        free(rounded.samples);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_observation_survives_its_bytes),
        cmocka_unit_test(eight_bits_add_less_than_five_hundredths_of_a_decibel_of_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
