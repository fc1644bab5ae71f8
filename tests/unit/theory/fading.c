#include <gsl/gsl_cdf.h>

#include "support/support.h"
#include "theory/fading.h"
#include "theory/system.h"

/// A receiver decodes when the SNRs of all its slots add up to 1, for which there are closed forms.
static double sum_margin(void *context, bool is_relay, const RlReception *heard) {
    (void)is_relay;
    const RlLayout *layout = context;
    double sum = 0;
    for (uint32_t i = 0; i < layout->interval_count; i++)
        sum += heard[i].snr;
    return fmin(sum, 1e100) - 1;
}

static double first_slot_bit_errors(void *context, const RlReception *heard) {
    (void)context;
    return exp(-heard[0].snr);
}

/// Node 0 is the source, and the one after the relays the destination.
typedef struct {
    unsigned relays;
    char links[4096];
    RlExperiment *experiment;
    RlSystem system;
    RlFrameSetting setting;
} Network;

/// Without a `shape` it does not fade.
static void add_link(Network *network, unsigned from, unsigned to, double snr, double shape) {
    char model[64] = "awgn";
    if (shape > 0)
        snprintf(model, sizeof model, "qsf, m: %g", shape);
    rl_text_append(network->links, sizeof network->links,
                   "{from: n%u, to: n%u, esn0_db: %.15g, model: %s}, ", from, to, 10 * log10(snr),
                   model);
}

static void open_network(Network *network, const char *scheme) {
    char nodes[1024] = "";
    for (unsigned relay = 1; relay <= network->relays; relay++)
        rl_text_append(nodes, sizeof nodes, "n%u: {role: relay}, ", relay);
    char *text = rl_text_format(
        "{scheme: {type: %s}, code: {family: protograph, n: 64, base: [[3, 3]]}, links: [%s],"
        " nodes: {n0: {role: source}, %s n%u: {role: destination}}}",
        network->relays > 0 ? scheme : "direct", network->links, nodes, network->relays + 1);
    RlError error = {0};
    network->experiment = rl_experiment_parse("test", text, strlen(text), (RlWords){0}, &error);
    assert_non_null(network->experiment);
    assert_true(rl_system_open(&network->system, network->experiment, (RlShaping){0, 1}, &error));
    network->setting = rl_system_setting(
        &network->system, 0, (RlJudge){sum_margin, .context = &network->system.model->layout});
    free(text);
}

static void close_network(Network *network) {
    rl_system_close(&network->system);
    rl_experiment_destroy(network->experiment);
}

static const char SILENT[] = "decode-forward, fallback: silence";

static void open_parallel(Network *network, unsigned relays, double snr, double shape) {
    *network = (Network){.relays = relays};
    add_link(network, 0, relays + 1, snr, shape);
    for (unsigned relay = 1; relay <= relays; relay++) {
        add_link(network, 0, relay, snr, shape);
        add_link(network, relay, relays + 1, snr, shape);
    }
    open_network(network, SILENT);
}

/// The relays that decode are binomial, and equal gamma variables add their shapes.
static double parallel_outage(unsigned relays, double snr, double shape) {
    const double silent = gsl_cdf_gamma_P(1, shape, snr / shape);
    double outage = 0, ways = 1;
    for (unsigned sending = 0; sending <= relays; sending++) {
        outage += ways * pow(silent, relays - sending) * pow(1 - silent, sending) *
                  gsl_cdf_gamma_P(1, shape * (sending + 1), snr / shape);
        ways *= (double)(relays - sending) / (sending + 1);
    }
    return outage;
}

TEST(quadrature_gives_the_closed_form_at_any_depth_and_shape) {
    const double shapes[] = {0.5, 1, 2.5, 16}, snrs[] = {0.01, 0.4, 3, 100, 1e5};
    for (unsigned relays = 0; relays <= 2; relays++) {
        for (size_t i = 0; i < RL_COUNT(shapes) * RL_COUNT(snrs); i++) {
            const double shape = shapes[i / RL_COUNT(snrs)], snr = snrs[i % RL_COUNT(snrs)];
            Network network;
            open_parallel(&network, relays, snr, shape);
            assert_true(rl_fading_suits_quadrature(&network.setting));
            assert_near(rl_fading_integrate(&network.setting, &(double){0}).fer /
                            parallel_outage(relays, snr, shape),
                        1, 2e-4);
            close_network(&network);
        }
    }
}

TEST(quadrature_weights_bit_errors_over_the_failures) {
    // The integral of e^-x times the density e^(-x / 10) / 10, from 0 to 1.
    Network network;
    open_parallel(&network, 0, 10, 1);
    network.setting.judge.bit_errors = first_slot_bit_errors;
    assert_near(rl_fading_integrate(&network.setting, &(double){0}).ber / (-expm1(-1.1) / 11), 1,
                1e-3);
    close_network(&network);
}

TEST(sampling_states_a_small_and_true_error_for_rare_outages) {
    const struct {
        unsigned relays;
        double snr, shape;
    } cases[] = {{3, 40, 1}, {3, 1e4, 1}, {4, 300, 0.5}, {3, 2.5, 8}, {8, 5, 1}, {16, 2, 1}};
    for (size_t i = 0; i < RL_COUNT(cases); i++) {
        Network network;
        open_parallel(&network, cases[i].relays, cases[i].snr, cases[i].shape);
        const double exact = parallel_outage(cases[i].relays, cases[i].snr, cases[i].shape);
        const RlFadingRates rates = rl_fading_sample(&network.setting, 1, 3e6);
        assert_true(exact < 1e-5);
        assert_near(rates.fer, exact, 4 * rates.fer_error);
        assert_near(rates.fer_error / exact, 0, 0.03);
        close_network(&network);
    }
}

TEST(a_long_chain_fails_with_any_of_its_hops) {
    Network network = {.relays = 16};
    for (unsigned hop = 0; hop <= 16; hop++)
        add_link(&network, hop, hop + 1, 1e7, 1);
    open_network(&network, SILENT);
    const RlFadingRates rates = rl_fading_sample(&network.setting, 1, 1e6);
    assert_near(rates.fer, -expm1(-17e-7), 4 * rates.fer_error);
    assert_near(rates.fer_error / rates.fer, 0, 0.03);
    close_network(&network);
}

static void open_at_random(Network *network, RlDraws *draws) {
    static const char *const SCHEMES[] = {"amplify-forward", SILENT, "decode-forward",
                                          "decode-forward, harq: true"};
    const unsigned scheme = rl_draw_below(draws, RL_COUNT(SCHEMES));
    *network = (Network){.relays = 1 + rl_draw_below(draws, 3)};
    for (unsigned to = 1; to <= network->relays + 1; to++) {
        for (unsigned from = 0; from < to; from++) {
            const double snr = pow(10, 3 * rl_draw_uniform(draws) - 0.5);
            // An amplifier's noise may reach a node by one path only.
            if (from == to - 1 || ((scheme > 0 || from == 0) && rl_draw_below(draws, 3) > 0))
                add_link(network, from, to, snr, rl_draw_below(draws, 6) / 2.0);
        }
    }
    open_network(network, SCHEMES[scheme]);
    network->setting.judge.bit_errors = first_slot_bit_errors;
}

TEST(sampling_and_quadrature_agree_on_random_networks) {
    RlDraws draws = rl_draws_for(1, "networks");
    for (unsigned compared = 0; compared < rounds(30);) {
        Network network;
        open_at_random(&network, &draws);
        if (rl_fading_suits_quadrature(&network.setting)) {
            double air_time = 0;
            const RlFadingRates exact = rl_fading_integrate(&network.setting, &air_time);
            const RlFadingRates sampled = rl_fading_sample(&network.setting, 1, 2e5);
            assert_near(sampled.fer, exact.fer, 4 * sampled.fer_error + 2e-4 * exact.fer);
            assert_near(sampled.ber, exact.ber, 4 * sampled.ber_error + 1e-2 * exact.ber);
            assert_near(rl_fading_sample_air_time(&network.setting, 2e5) / air_time, 1, 5e-3);
            compared++;
        }
        close_network(&network);
    }
}

TEST(a_rician_distribution_is_the_integral_of_its_density) {
    const RlFadeLaw laws[] = {{1, 0.01}, {1, 10}, {4, 12}, {16, 160}, {2, 1e4}};
    for (size_t i = 0; i < RL_COUNT(laws); i++) {
        const double step = 2e-3 / sqrt(rl_fade_steadiness(laws[i]));
        const double gains[] = {exp(-3 / sqrt(rl_fade_steadiness(laws[i]))), 1,
                                rl_fade_highest(laws[i])};
        for (size_t j = 0; j < RL_COUNT(gains); j++) {
            double sum = 0;
            for (int node = 0; node < 20000; node++)
                sum += step * rl_fade_density_of_log(laws[i], gains[j] * exp(-(node + 0.5) * step));
            assert_near(rl_fade_below(laws[i], gains[j]) / sum, 1, 1e-4);
        }
        assert_near(rl_fade_below(laws[i], rl_fade_highest(laws[i])), 1, 1e-6);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quadrature_gives_the_closed_form_at_any_depth_and_shape),
        cmocka_unit_test(quadrature_weights_bit_errors_over_the_failures),
        cmocka_unit_test(sampling_states_a_small_and_true_error_for_rare_outages),
        cmocka_unit_test(a_long_chain_fails_with_any_of_its_hops),
        cmocka_unit_test(sampling_and_quadrature_agree_on_random_networks),
        cmocka_unit_test(a_rician_distribution_is_the_integral_of_its_density),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
