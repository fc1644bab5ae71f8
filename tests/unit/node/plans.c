#include "support/model_network.h"
#include "support/random_plan.h"

/// The plans have few codes between them.
static RlCache codes;

static RlExperiment *build(const char *text, RlError *error) {
    RlExperiment *experiment = rl_experiment_parse("plan", text, strlen(text), (RlWords){0}, error);
    if (experiment)
        experiment->cache.shared = &codes;
    if (experiment && rl_experiment_build(experiment, error))
        return experiment;
    rl_experiment_destroy(experiment);
    return NULL;
}

static RlExperiment *build_valid(uint64_t seed) {
    char *text = random_plan(seed, NULL);
    RlError error = {0};
    RlExperiment *experiment = build(text, &error);
    if (!experiment)
        fail_msg("%s\n%s", error.message, text);
    free(text);
    return experiment;
}

static void compare_with_daemons(const RlResults *expected, Weather weather, uint64_t seed) {
    ModelNetwork *network = model_network_create(expected->experiment, weather, seed);
    model_network_finish_and_compare(network, expected);
    model_network_destroy(network);
}

TEST(a_valid_plan_has_no_errors_on_clean_links) {
    uint64_t noisy_errors = 0;
    for (uint64_t seed = 0; seed < rounds(400); seed++) {
        RlExperiment *experiment = build_valid(seed);
        RlResults results = model_run_alone(experiment);
        noisy_errors += results.tallies[0].frame_errors;
        if (results.tallies[1].frame_errors > 0)
            fail_msg("%s", random_plan(seed, NULL));
        rl_results_release(&results);
        rl_experiment_destroy(experiment);
    }
    assert_true(noisy_errors > rounds(400));
}

TEST(a_valid_plan_has_the_same_counts_through_daemons_with_loss_and_restarts) {
    RlDraws draws = rl_draws_for(1, "weather");
    for (uint64_t seed = 0; seed < rounds(150); seed++) {
        RlExperiment *experiment = build_valid(seed);
        RlResults expected = model_run_alone(experiment);
        const Weather weather = {.loss = 0.2 * rl_draw_uniform(&draws),
                                 .repeats = 0.2 * rl_draw_uniform(&draws),
                                 .delay = 0.01 * rl_draw_uniform(&draws),
                                 .restarts = seed % 2 ? 0.006 : 0,
                                 .stalls = 0.5 * rl_draw_uniform(&draws),
                                 .mtu = seed % 3 ? 0 : 576,
                                 .capacity = 1 << 17};
        compare_with_daemons(&expected, weather, seed);
        rl_results_release(&expected);
        rl_experiment_destroy(experiment);
    }
}

TEST(one_bad_slot_gets_a_valid_plan_refused_at_that_line) {
    const char *const slots[] = {
        "{from: nobody, of: f0}",
        "{from: hub, of: f9}",
        "{from: hub, of: [f0, f0]}",
        "{from: [hub, hub], of: f0}",
        "{from: [], of: f0}",
        "{of: f0}",
        "{from: hub, of: f0, pick: max-min}",
        "{from: hub, of: f0, part: [1/2, 1/2]}",
        "{from: hub, of: f0, part: [0, 1e-6]}",
        "{from: hub, of: f0, heard: 0}",
        "{from: hub, of: f0, send: hard, heard: 63}",
        "{from: hub, of: f0, send: soft, forward_if: always}",
        "{from: hub, of: f0, send: compressed, levels: 5}",
        "{from: hub, of: f0, layer: 2}",
        "{from: hub, of: f0, if: {link: hub-hub, min_db: 0}}",
        "{from: hub, of: f0, if: {link: hub-n1}}",
        "{from: hub, of: f0, else: {from: hub, of: f0, unless_decoded: n1}}",
        ("{from: hub, of: f0, send: bilayer, dv: 2,"
         " else: {from: hub, of: f0, send: bilayer, dv: 3}}"),
        "{together: [{from: hub, of: f0}]}",
        "{together: [{from: hub, of: f0}, {from: hub, of: f0}]}",
        "{together: [{from: hub, of: f0}, {from: n1, of: f0, part: [0, 1/2]}]}",
        "hub",
    };
    for (uint64_t seed = 0; seed < 10 * RL_COUNT(slots); seed++) {
        char *text = random_plan(seed, slots[seed % RL_COUNT(slots)]);
        RlError error = {0};
        if (build(text, &error) || error.status != RL_BAD_INPUT ||
            strncmp(error.message, "plan:2:", 7) != 0)
            fail_msg("%s\n%s", error.message, text);
        free(text);
    }
}

TEST(an_arbitrary_plan_is_refused_with_its_place_or_runs_alike_through_daemons) {
    const unsigned plans = rounds(2000);
    unsigned valid = 0;
    for (uint64_t seed = 0; seed < plans; seed++) {
        char *text = arbitrary_plan(seed);
        RlError error = {0};
        RlExperiment *experiment = build(text, &error);
        free(text);
        if (!experiment) {
            assert_int_equal(error.status, RL_BAD_INPUT);
            assert_memory_equal(error.message, "plan:1:", 7);
            continue;
        }
        RlResults expected = model_run_alone(experiment);
        compare_with_daemons(&expected, (Weather){.capacity = 1 << 17}, seed);
        rl_results_release(&expected);
        rl_experiment_destroy(experiment);
        valid++;
    }
    assert_in_range(valid, plans / 20, plans / 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_valid_plan_has_no_errors_on_clean_links),
        cmocka_unit_test(a_valid_plan_has_the_same_counts_through_daemons_with_loss_and_restarts),
        cmocka_unit_test(one_bad_slot_gets_a_valid_plan_refused_at_that_line),
        cmocka_unit_test(an_arbitrary_plan_is_refused_with_its_place_or_runs_alike_through_daemons),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    rl_cache_release(&codes);
    return failed;
}
