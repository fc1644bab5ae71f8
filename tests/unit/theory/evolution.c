#include "theory/evolution.h"
#include "analysis/information.h"
#include "support/support.h"
#include "theory/search.h"

typedef struct {
    RlEvolution *evolution;
    bool erasures;
    double joints_erased;
} Decoder;

/// At minus the erasure rate, or minus sigma. The last kind of bit may be the joints of a split.
static bool converges(void *context, double level) {
    const Decoder *decoder = context;
    const RlReception channel =
        decoder->erasures ? rl_with_erasures(-level) : rl_in_noise(0.5 / (level * level));
    return rl_evolution_converges(
        decoder->evolution, (RlReception[]){channel, rl_with_erasures(decoder->joints_erased)},
        (bool[]){true, false});
}

static RlMultiEdge regular(uint32_t dv, uint32_t dc, uint32_t parts) {
    const RlDegrees lambda = {&(RlDegreeShare){dv, 1}, 1}, rho = {&(RlDegreeShare){dc, 1}, 1};
    return rl_multi_edge_of_degrees(&lambda, &rho, parts, 0, 1);
}

/// It takes over the rules and the ensemble.
static double threshold(RlMessageRules *rules, RlMultiEdge ensemble, Decoder decoder) {
    decoder.evolution = rl_evolution_create(&ensemble, rules);
    const RlBracket range = {decoder.erasures ? -1 : -2, 0};
    const double level = rl_bisect(converges, &decoder, range, 2e-5).holds;
    rl_evolution_destroy(decoder.evolution);
    rules->destroy(rules);
    rl_multi_edge_release(&ensemble);
    return -level;
}

static double erasure_threshold(RlMultiEdge ensemble, double joints_erased) {
    return threshold(rl_rules_for_erasures(), ensemble, (Decoder){NULL, true, joints_erased});
}

TEST(regular_ensembles_have_their_published_noise_thresholds) {
    assert_near(threshold(rl_rules_for_densities(), regular(3, 6, 1), (Decoder){0}), 0.8809, 3e-4);
    assert_near(threshold(rl_rules_for_densities(), regular(4, 8, 1), (Decoder){0}), 0.8376, 1e-3);
    assert_near(threshold(rl_rules_for_information(), regular(3, 6, 1), (Decoder){0}), 0.8809,
                1e-3);
}

/// The least x / (1 - (1 - x)^(dc - 1))^(dv - 1), where the recursion first has a fixed point.
static double fixed_point_threshold(uint32_t dv, uint32_t dc) {
    double least = 1;
    for (int i = 1; i <= 10000; i++)
        least = fmin(least, i * 1e-4 / pow(1 - pow(1 - i * 1e-4, dc - 1), dv - 1));
    return least;
}

TEST(erasure_thresholds_are_those_of_the_fixed_point_equation) {
    RlDraws draws = rl_draws_for(1, "degrees");
    for (int trial = 0; trial < 20; trial++) {
        const uint32_t dv = 3 + rl_draw_below(&draws, 20), dc = dv + 1 + rl_draw_below(&draws, 60);
        assert_near(erasure_threshold(regular(dv, dc, 1), 1), fixed_point_threshold(dv, dc), 5e-5);
    }
}

TEST(densities_on_the_grid_treat_erasures_exactly) {
    assert_near(threshold(rl_rules_for_densities(), regular(3, 6, 1), (Decoder){.erasures = true}),
                fixed_point_threshold(3, 6), 5e-5);
}

TEST(a_split_is_the_whole_check_without_its_joints_and_small_checks_with_them) {
    assert_near(erasure_threshold(regular(3, 12, 2), 1), fixed_point_threshold(3, 12), 1e-4);
    assert_near(erasure_threshold(regular(3, 12, 2), 0), fixed_point_threshold(3, 6), 1e-4);
    assert_near(erasure_threshold(regular(3, 12, 3), 0), fixed_point_threshold(3, 4), 1e-4);
}

TEST(a_bits_exit_curve_is_the_information_of_the_summed_snrs) {
    RlMultiEdge ensemble = regular(4, 8, 1);
    RlMessageRules *rules = rl_rules_for_densities();
    RlEvolution *evolution = rl_evolution_create(&ensemble, rules);
    for (int i = 0; i <= 20; i++) {
        const double prior = 0.005 * i * i;
        assert_near(rl_evolution_transfer(evolution, (RlReception[]){rl_in_noise(0.3)}, RL_BITS,
                                          rl_in_noise(prior)),
                    rl_bpsk_information(0.3 + 3 * prior), 2e-4);
    }
    rl_evolution_destroy(evolution);
    rules->destroy(rules);
    rl_multi_edge_release(&ensemble);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(regular_ensembles_have_their_published_noise_thresholds),
        cmocka_unit_test(erasure_thresholds_are_those_of_the_fixed_point_equation),
        cmocka_unit_test(densities_on_the_grid_treat_erasures_exactly),
        cmocka_unit_test(a_split_is_the_whole_check_without_its_joints_and_small_checks_with_them),
        cmocka_unit_test(a_bits_exit_curve_is_the_information_of_the_summed_snrs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
