#include "phy/superposition.h"
#include "phy/chain.h"
#include "phy/forwarding.h"

enum { SYMBOLS = 501, FRAMES = 100 };

typedef enum { PLAIN, SHAPED, AMPLIFIED, HARD } Second;

typedef struct {
    const char *link;
    double db[2];
    uint32_t bits_per_symbol[2], antennas;
    Second second;
} Scene;

/// Of each signal alone, with the other as a prior and with it cancelled; and of their XOR.
typedef struct {
    Errors alone[2], helped[2], cancelled[2], sum;
} Outcome;

/// A noisy look at the bits, as LLRs of this reliability.
static void glimpse(const RlBit *bits, size_t count, double mu, RlDraws *draws, float *llr) {
    for (size_t i = 0; i < count; i++)
        llr[i] = (float)((bits[i] ? -mu : mu) + sqrt(2 * mu) * rl_draw_gaussian(draws));
}

static Outcome run(Scene scene) {
    Outcome outcome = {0};
    RlDraws draws = rl_draws_for(1, "scene");
    const RlReceiver receiver = {.antennas = scene.antennas};
    RlLink links[] = {new_link(scene.link, scene.db[0], "a"),
                      new_link(scene.link, scene.db[1], "b")};
    const RlWaveform first = {.bits_per_symbol = scene.bits_per_symbol[0]};
    const RlWaveform second = {scene.bits_per_symbol[1], 0, 200, 1.4F, 0.6F};
    const RlWaveform *const waveforms[] = {&first, &second};
    RlObservation heard = {.samples =
                               RL_NEW(float, rl_superposed_capacity(&receiver, SYMBOLS, false))};
    for (uint64_t frame = 0; frame < FRAMES; frame++) {
        RlBit bits[2][2 * SYMBOLS], decisions[2 * SYMBOLS];
        float llr[2 * SYMBOLS], prior[2 * SYMBOLS], samples[2 * SYMBOLS];
        RlSignal signals[2];
        RlLinkUse uses[2];
        for (unsigned s = 0; s < 2; s++) {
            // QPSK leaves half of its last symbol unused.
            signals[s] =
                random_signal(s, frame, (SYMBOLS - 1) * scene.bits_per_symbol[s] + 1, bits[s]);
            uses[s] = use_of(&links[s], waveforms[s], &receiver, frame);
        }
        const uint32_t length = signals[1].format.length;
        signals[1].format.shaped = scene.second == SHAPED;
        glimpse(bits[1], length, 4, &draws, samples);
        if (scene.second == AMPLIFIED) {
            for (size_t i = 0; i < length; i++)
                samples[i] /= 5;
            signals[1] = (RlSignal){{.length = length, .gain = 0.8F, .noise_variance = 0.32F},
                                    .samples = samples};
        } else if (scene.second == HARD) {
            signals[1].bits = decisions;
            rl_forward_hard(samples, length, 4, &signals[1]);
        }
        rl_link_superpose(uses, (const RlSignal *const[]){&signals[0], &signals[1]}, &heard);
        for (unsigned s = 0; s < 2; s++) {
            const uint32_t count = signals[s].format.length;
            glimpse(bits[!s], signals[!s].format.length, 3, &draws, prior);
            rl_superposed_llrs(waveforms, &heard, s, (RlInterference){0}, llr);
            count_errors(&outcome.alone[s], llr, bits[s], count);
            rl_superposed_llrs(waveforms, &heard, s, (RlInterference){.llr = prior}, llr);
            count_errors(&outcome.helped[s], llr, bits[s], count);
            rl_superposed_llrs(waveforms, &heard, s, (RlInterference){.bits = bits[!s]}, llr);
            count_errors(&outcome.cancelled[s], llr, bits[s], count);
        }
        if (length == signals[0].format.length) {
            rl_superposed_xor_llrs(waveforms, &heard, llr);
            rl_bits_xor(bits[0], bits[1], length);
            count_errors(&outcome.sum, llr, bits[0], length);
        }
    }
    free(heard.samples);
    rl_link_release(&links[0]);
    rl_link_release(&links[1]);
    return outcome;
}

TEST(the_xor_of_two_equal_signals_has_the_error_rate_that_quadrature_gives) {
    const Errors bpsk = run((Scene){"model: awgn", {4, 4}, {1, 1}, 1, PLAIN}).sum;
    assert_binomial(bpsk.wrong, bpsk.bits, 1.7515e-2);
    const Errors qpsk = run((Scene){"model: awgn", {7.0103, 7.0103}, {2, 2}, 1, PLAIN}).sum;
    assert_binomial(qpsk.wrong, qpsk.bits, 1.7515e-2);
}

TEST(a_cancelled_signal_leaves_no_trace) {
    const Outcome outcome = run((Scene){"model: awgn", {-3, 40}, {1, 2}, 2, PLAIN});
    assert_binomial(outcome.cancelled[0].wrong, outcome.cancelled[0].bits,
                    gaussian_tail(sqrt(2 * 2 * from_db(-3))));
    assert_near(outcome.cancelled[1].wrong, 0, 0);
}

TEST(joint_llrs_predict_their_own_errors_and_gain_from_what_is_known) {
    for (uint32_t i = 0; i < 16; i++) {
        const Outcome outcome =
            run((Scene){"model: qsf", {2, 4}, {1 + (i & 1), 1 + (i >> 1 & 1)}, 1 + i % 3, i >> 2});
        for (unsigned s = 0; s < 2; s++) {
            assert_calibrated(outcome.alone[s], 0);
            assert_calibrated(outcome.helped[s], 0);
            assert_calibrated(outcome.cancelled[s], 0);
            assert_true(outcome.alone[s].predicted > outcome.helped[s].predicted);
            assert_true(outcome.helped[s].predicted > outcome.cancelled[s].predicted);
        }
        assert_calibrated(outcome.sum, 0);
    }
}

TEST(joint_llrs_are_right_at_the_extremes_of_snr) {
    const Outcome clean = run((Scene){"model: qsf", {60, 60}, {2, 2}, 2, PLAIN});
    assert_near(clean.alone[0].wrong + clean.alone[1].wrong + clean.sum.wrong, 0, 0);
    assert_near(run((Scene){"model: awgn", {250, 250}, {1, 1}, 1, PLAIN}).sum.wrong, 0, 0);
    assert_calibrated(run((Scene){"model: qsf", {-250, -250}, {2, 2}, 1, PLAIN}).sum, 0);
}

TEST(both_directions_of_a_link_can_share_their_fades_and_not_their_noise) {
    RlLink there = new_link("model: qsf", 0, "a");
    RlLink back = there;
    rl_link_seed(&back, 1, "d", "a");
    rl_link_share_fades(&back, &there);
    const RlWaveform bpsk = {.bits_per_symbol = 1};
    const RlReceiver receiver = {.antennas = 1};
    RlBit bits[8];
    const RlSignal signal = random_signal(1, 0, 8, bits);
    const RlLinkUse uses[] = {use_of(&there, &bpsk, &receiver, 3),
                              use_of(&back, &bpsk, &receiver, 3)};
    float llr[2][8];
    assert_near(hear(&uses[0], &signal, llr[0]), hear(&uses[1], &signal, llr[1]), 0);
    assert_memory_not_equal(llr[0], llr[1], sizeof llr[0]);
    rl_link_release(&there);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_xor_of_two_equal_signals_has_the_error_rate_that_quadrature_gives),
        cmocka_unit_test(a_cancelled_signal_leaves_no_trace),
        cmocka_unit_test(joint_llrs_predict_their_own_errors_and_gain_from_what_is_known),
        cmocka_unit_test(joint_llrs_are_right_at_the_extremes_of_snr),
        cmocka_unit_test(both_directions_of_a_link_can_share_their_fades_and_not_their_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
