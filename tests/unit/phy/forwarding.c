#include "phy/forwarding.h"
#include "base/float_math.h"
#include "phy/chain.h"

enum { BITS = 5000 };

static const RlWaveform BPSK = {.bits_per_symbol = 1};
static const RlReceiver ONE_ANTENNA = {.antennas = 1};

TEST(the_single_precision_functions_agree_with_libm) {
    for (int step = -5839; step < 5839; step++) {
        const float x = 0.0137F * (float)step;
        const double exact = x;
        assert_near(rl_expf(x) / exp(exact), 1, 4e-7 + 1e-7 * fabs(exact));
        assert_near(rl_lnf(expf(x)), log((double)expf(x)), 3e-7 + 2e-7 * fabs(exact));
        assert_near(rl_ln_gaussian_tail(x / 3), log(gaussian_tail(x / 3)), 1e-5 + 1e-7 * x * x);
        assert_near(rl_box_plus(x / 4, 3), 2 * atanh(tanh(exact / 8) * tanh(1.5)), 2e-6);
    }
}

/// BPSK through `hops` links of the model `first` and then of AWGN, all at one SNR.
static Errors through_relays(const char *first, bool soft, uint32_t hops, double db) {
    Errors errors = {0};
    RlLink links[] = {new_link(first, db, "s"), new_link("model: awgn", db, "r")};
    links[0].probability = 0.2;
    for (uint64_t frame = 0; frame < 40; frame++) {
        static RlBit bits[BITS], decisions[BITS];
        static float llr[BITS], samples[BITS];
        RlSignal signal = random_signal(1, frame, BITS, bits);
        for (uint32_t hop = 0; hop < hops; hop++) {
            RlLinkUse use = use_of(&links[hop > 0], &BPSK, &ONE_ANTENNA, frame);
            use.slot = hop;
            const double reliability = hear(&use, &signal, llr);
            signal = soft ? (RlSignal){.samples = samples} : (RlSignal){.bits = decisions};
            (soft ? rl_forward_soft : rl_forward_hard)(llr, BITS, reliability, &signal);
        }
        count_errors(&errors, llr, bits, BITS);
    }
    rl_link_release(&links[0]);
    return errors;
}

TEST(hard_relays_give_the_error_rate_of_a_cascade) {
    for (uint32_t hops = 2; hops <= 4; hops++) {
        const Errors errors = through_relays("model: awgn", false, hops, 0);
        assert_binomial(errors.wrong, errors.bits, (1 - pow(1 - erfc(1), hops)) / 2);
        assert_calibrated(errors, 0);
    }
}

TEST(a_soft_relay_gives_the_error_rate_that_quadrature_does) {
    const Errors errors = through_relays("model: awgn", true, 2, 0);
    assert_binomial(errors.wrong, errors.bits, 0.14353);
    assert_calibrated(errors, 0);
}

TEST(llrs_allow_for_a_relay_s_fades_and_erasures) {
    assert_calibrated(through_relays("model: qsf", false, 2, 5), 0);
    assert_calibrated(through_relays("model: qsf", true, 2, 5), 0);
    assert_calibrated(through_relays("model: bec", false, 2, 5), 0);
}

/// ln of the density of y given a relay's LLR of this mean, but for a constant, by brute force.
static double soft_log_likelihood(double y, double mean, double nu) {
    long double sum = 0;
    const double deviation = sqrt(2 * fabs(mean));
    const double reach = fabs(mean) + 12 * deviation;
    double llr = -reach;
    while (llr < reach) {
        const double step = fabs(llr) < 30 ? RL_MIN(reach, 30) / 8e3 : 0.004;
        const double z = (llr - mean) / deviation;
        const double miss = y - tanh(llr / 2);
        sum += exp(-z * z / 2 - nu * miss * miss / 4) * step * 8e3;
        llr += step;
    }
    return (double)logl(sum);
}

TEST(the_llr_through_a_soft_relay_is_the_exact_one) {
    RlDraws draws = rl_draws_for(1, "soft");
    for (int trial = 0; trial < 300; trial++) {
        const double mu = from_db(-15 + 35 * rl_draw_uniform(&draws));
        const double nu = from_db(-10 + 50 * rl_draw_uniform(&draws));
        // Every other one is from a relay that is as good as wrong.
        const double at_relay = (trial % 2 ? mu : 0) + sqrt(2 * mu) * rl_draw_gaussian(&draws);
        const double y = tanh(at_relay / 2) + sqrt(2 / nu) * rl_draw_gaussian(&draws);
        float llr = (float)(nu * y);
        rl_forwarded_llrs((RlSignalFormat){.decisions = RL_SOFT_DECISIONS, .reliability = mu}, nu,
                          1, &llr);
        const double exact = soft_log_likelihood(y, mu, nu) - soft_log_likelihood(y, -mu, nu);
        assert_near(llr, exact, 0.005 + 0.002 * fabs(exact));
    }
}

TEST(soft_symbols_have_unit_power_and_llrs_stay_finite_at_any_snr) {
    for (int step = -6; step <= 6; step++) {
        const double db = 15.0 * step;
        static RlBit bits[BITS];
        static float llr[BITS], samples[BITS];
        const RlLink link = new_link("model: awgn", db, "s");
        const RlLinkUse use = use_of(&link, &BPSK, &ONE_ANTENNA, 0);
        RlSignal signal = random_signal(1, 0, BITS, bits);
        const double reliability = hear(&use, &signal, llr);
        signal = (RlSignal){.samples = samples};
        rl_forward_soft(llr, BITS, reliability, &signal);
        double power = 0;
        for (size_t i = 0; i < BITS; i++)
            power += samples[i] * samples[i];
        assert_near(power / BITS, 1, 4 * sqrt(2.0 / BITS));
        for (int next = 0; next < 3; next++) {
            const RlLink onward =
                new_link(next ? "model: awgn" : "model: ideal", next * 120 - 180, "r");
            const RlLinkUse second = use_of(&onward, &BPSK, &ONE_ANTENNA, 0);
            Errors errors = {0};
            hear(&second, &signal, llr);
            count_errors(&errors, llr, bits, BITS);
            assert_calibrated(errors, 0);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_single_precision_functions_agree_with_libm),
        cmocka_unit_test(hard_relays_give_the_error_rate_of_a_cascade),
        cmocka_unit_test(a_soft_relay_gives_the_error_rate_that_quadrature_does),
        cmocka_unit_test(llrs_allow_for_a_relay_s_fades_and_erasures),
        cmocka_unit_test(the_llr_through_a_soft_relay_is_the_exact_one),
        cmocka_unit_test(soft_symbols_have_unit_power_and_llrs_stay_finite_at_any_snr),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
