/// The bias and the weights, without any decoder: a frame "fails" by its fades alone.
#include "support/support.h"

#include "base/text.h"
#include "study/tally.h"

typedef struct {
    unsigned relays, antennas, m;
    double esn0_db;
    bool relays_hear_each_other;
} Shape;

/// The Es/N0 below which a receiver fails: 2 dB above the limit of the rate-1/2 code.
static const double NEED = 0.8;

static RlExperiment *experiment_of(Shape shape) {
    char text[8192] = "";
    rl_text_append(text, sizeof text,
                   "scheme: {type: decode-forward}\ncode: {family: wimax, n: 576, rate: 1/2}\n"
                   "sampling: importance\nsweep: {esn0_db: %g}\nnodes:\n  n0: {role: source}\n",
                   shape.esn0_db);
    for (unsigned node = 1; node <= shape.relays + 1; node++)
        rl_text_append(text, sizeof text, "  n%u: {role: %s, antennas: %u}\n", node,
                       node <= shape.relays ? "relay" : "destination", shape.antennas);
    rl_text_append(text, sizeof text, "links:\n");
    for (unsigned to = 1; to <= shape.relays + 1; to++)
        for (unsigned from = 0; from < to; from++)
            if (from == 0 || to > shape.relays || shape.relays_hear_each_other)
                rl_text_append(text, sizeof text, "  - {from: n%u, to: n%u, model: qsf, m: %u}\n",
                               from, to, shape.m);
    RlError error = {0};
    RlExperiment *experiment =
        rl_experiment_parse("test.yaml", text, strlen(text), (RlWords){0}, &error);
    assert_true(experiment && rl_experiment_build(experiment, &error));
    return experiment;
}

/// The chance that the SNRs of so many links add up to less than NEED: a gamma distribution's.
static double outage(Shape shape, unsigned links) {
    const double x = NEED * shape.m / pow(10, shape.esn0_db / 10);
    double sum = 0;
    for (unsigned i = links * shape.antennas * shape.m, terms = 0; terms < 200; i++, terms++)
        sum += exp(i * log(x) - x - lgamma(i + 1));
    return sum;
}

/// Of a network in which each node adds up the SNRs from the earlier ones that have not failed.
static double outage_from(Shape shape, unsigned relay, unsigned active) {
    if (relay == shape.relays)
        return outage(shape, 1 + active);
    const double fails = outage(shape, 1 + (shape.relays_hear_each_other ? active : 0));
    return fails * outage_from(shape, relay + 1, active) +
           (1 - fails) * outage_from(shape, relay + 1, active + 1);
}

static bool fails(const RlNetwork *network, RlFrameId frame) {
    bool failed[RL_MAX_NODES] = {false};
    for (uint32_t to = 1; to <= network->coordinator; to++) {
        double snr = 0;
        for (uint32_t from = 0; from < to; from++) {
            const RlLinkSettings *link = network->between[from][to];
            for (uint32_t a = 0; link && !failed[from] && a < network->nodes[to].receiver.antennas;
                 a++)
                snr += link->at_point->esn0 *
                       rl_link_fade_power(&(RlLinkUse){.link = link->at_point, .frame = frame}, a);
        }
        failed[to] = snr < NEED;
    }
    return failed[network->coordinator];
}

static void check_shape(Shape shape) {
    enum { FRAMES = 20000 };
    RlExperiment *experiment = experiment_of(shape);
    RlTally tally = {0};
    for (RlFrameId frame = {0}; frame.number < FRAMES; frame.number++) {
        const double weight =
            rl_importance_weight(experiment->importance, &experiment->plan, frame);
        assert_true(weight >= 0 && weight <= RL_LARGEST_WEIGHT);
        rl_tally_add(&tally, &(RlOutcome){.bit_errors = fails(&experiment->plan.network, frame),
                                          .weighted = true,
                                          .weight = weight});
    }
    // A weight from 0 to 10 with mean 1 has a variance of 9 at most.
    assert_near(rl_wide_value(&tally.weighted_sums[RL_WEIGHTED_FRAMES]) / FRAMES, 1,
                4 * 3 / sqrt(FRAMES));
    const RlRate rate = rl_tally_fer(&tally);
    const double width = log(rate.high / rate.low); // 3.9 standard errors
    assert_near(log(rate.value / outage_from(shape, 0, 0)), 0, width);
    assert_true(width < 1);
    rl_experiment_destroy(experiment);
}

TEST(weighted_outage_is_the_true_one_for_any_antennas_and_m) {
    check_shape((Shape){0, 1, 1, 90, false});
    check_shape((Shape){0, 16, 1, 0, false});
    check_shape((Shape){0, 2, 30, 0, false});
    check_shape((Shape){1, 4, 2, 5, false});
}

TEST(weighted_outage_is_the_true_one_for_any_number_of_relays) {
    check_shape((Shape){1, 1, 1, 40, false});
    check_shape((Shape){4, 1, 1, 20, false});
    check_shape((Shape){3, 1, 1, 20, true});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weighted_outage_is_the_true_one_for_any_antennas_and_m),
        cmocka_unit_test(weighted_outage_is_the_true_one_for_any_number_of_relays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
