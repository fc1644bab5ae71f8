#include "theory/region.h"
#include "support/support.h"
#include "theory/predictor.h"
#include "theory/system.h"

/// Compares the map with EXIT analysis run at each of many pairs of SNRs.
static void check_map(const char *base) {
    enum { TRIALS = 4000 };
    char *text = rl_text_format(
        "{scheme: {type: coded-cooperation}, sweep: {ebn0_db: 1},"
        " code: {family: root-protograph, k: 1024, base: %s, frame_base: [[3, 3, 3]]},"
        " nodes: {s: {role: source}, d: {role: destination}},"
        " links: [{from: s, to: d, model: qsf}]}",
        base);
    RlError error = {0};
    RlExperiment *experiment =
        rl_experiment_parse("test", text, strlen(text), (RlWords){0}, &error);
    assert_non_null(experiment);
    RlSystem system;
    assert_true(rl_system_open(&system, experiment, (RlShaping){0, 1}, &error));
    RlRegion *region = rl_region_create(system.model);
    RlPredictor *predictor = rl_predictor_create(system.model, RL_EXIT, true);
    const RlJudge judge = rl_region_judge(region);

    RlDraws draws = rl_draws_for(1, "snrs");
    int failures = 0, misjudged = 0;
    double mapped = 0, exact = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const RlReception heard[] = {rl_in_noise(pow(10, 4 * rl_draw_uniform(&draws) - 2)),
                                     rl_in_noise(pow(10, 4 * rl_draw_uniform(&draws) - 2))};
        const double margin = judge.margin(judge.context, false, heard);
        const bool converges = rl_predictor_converges(predictor, heard, RL_INFORMATION_BITS);
        misjudged += converges != (margin >= 0);
        // The polygon cuts the corners of the true boundary.
        assert_true(converges == (margin >= 0) || fabs(margin) < 0.02);
        if (converges || margin >= 0)
            continue;
        failures++;
        exact += rl_predictor_bit_errors(predictor);
        mapped += judge.bit_errors(judge.context, heard);
    }
    assert_in_range(misjudged, 0, failures / 500);
    assert_in_range(failures, TRIALS / 10, TRIALS * 9 / 10);
    assert_near(mapped / exact, 1, 5e-3);

    rl_predictor_destroy(predictor);
    rl_region_destroy(region);
    rl_system_close(&system);
    rl_experiment_destroy(experiment);
    free(text);
}

TEST(the_map_of_a_root_code_agrees_with_exit_analysis) {
    check_map("[[1, 0, 2, 3], [2, 3, 1, 0]]");
}

TEST(the_map_of_a_code_that_needs_both_links_agrees_with_exit_analysis) {
    check_map("[[1, 1, 2, 2], [2, 2, 1, 1]]");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_map_of_a_root_code_agrees_with_exit_analysis),
        cmocka_unit_test(the_map_of_a_code_that_needs_both_links_agrees_with_exit_analysis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
