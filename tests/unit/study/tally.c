#include "support/support.h"

#include "study/sequencer.h"

static RlExperiment *weighted_experiment(void) {
    static const char TEXT[] =
        "{scheme: {type: decode-forward}, code: {family: uncoded, k: 8}, sampling: importance,"
        " nodes: {s: {role: source}, r: {role: relay}, d: {role: destination}},"
        " links: [{from: s, to: r, model: qsf}, {from: r, to: d, model: qsf}],"
        " sweep: {ebn0_db: [0, 1]}, stop: {frame_errors: 30}}";
    RlError error = {0};
    RlExperiment *experiment =
        rl_experiment_parse("test.yaml", TEXT, strlen(TEXT), (RlWords){0}, &error);
    assert_true(experiment && rl_experiment_build(experiment, &error));
    return experiment;
}

static RlOutcome outcome_of(uint64_t frame) {
    RlDraws draws = rl_draws((RlStream){.key = 1, .frame = frame});
    RlOutcome outcome = {.frame = frame, .symbols = 16, .weighted = true};
    outcome.hash = (uint64_t)rl_draw_word(&draws) << 32;
    outcome.bit_errors = rl_draw_below(&draws, 4) ? 0 : rl_draw_below(&draws, 9);
    outcome.flow_bit_errors[0] = outcome.bit_errors;
    outcome.made[0] = 1 + 2 * rl_draw_below(&draws, 2);
    outcome.iterations = rl_draw_below(&draws, 50);
    outcome.relays_decoded = 2 * rl_draw_below(&draws, 2);
    outcome.weight = exp(-40 * rl_draw_uniform(&draws));
    return outcome;
}

TEST(the_interval_of_81_in_263_is_wilsons) {
    // (p + z^2/2n -+ z sqrt(p (1 - p) / n + z^2/4n^2)) / (1 + z^2/n), to four places.
    const RlRate rate = rl_tally_fer(&(RlTally){.frames = 263, .frame_errors = 81});
    assert_near(rate.low, 0.2553, 5e-5);
    assert_near(rate.high, 0.3662, 5e-5);
}

TEST(shards_merge_to_the_tally_of_all_frames) {
    for (uint32_t shards = 1; shards < 20; shards += 3) {
        RlTally whole = {0};
        RlTally merged = {0};
        RlTally *parts = RL_NEW(RlTally, shards);
        for (uint64_t frame = 0; frame < 25 * (uint64_t)shards; frame++) {
            const RlOutcome outcome = outcome_of(frame);
            rl_tally_add(&whole, &outcome);
            rl_tally_add(&parts[frame % shards], &outcome);
        }
        for (uint32_t shard = shards; shard > 0; shard--)
            rl_tally_merge(&merged, &parts[shard - 1]);
        assert_memory_equal(&merged, &whole, sizeof whole);
        free(parts);
    }
}

TEST(a_tally_survives_its_json) {
    RlExperiment *experiment = weighted_experiment();
    RlTally tally = {.seconds = 1.25};
    for (uint64_t frame = 0; frame < 100; frame++) {
        const RlOutcome outcome = outcome_of(frame);
        rl_tally_add(&tally, &outcome);
    }
    json_t *point = rl_point_json(experiment, 1, &tally);
    RlTally back;
    assert_true(rl_tally_from_json(experiment, point, &back));
    assert_memory_equal(&back, &tally, sizeof tally);
    assert_int_equal(rl_point_of_json(experiment, point), 1);
    json_object_del(json_object_get(point, "weighted"), "symbols");
    assert_false(rl_tally_from_json(experiment, point, &back));
    json_decref(point);
    rl_experiment_destroy(experiment);
}

TEST(a_sequencer_counts_a_shards_frames_in_order_however_they_arrive) {
    enum { WINDOW = 16 };
    RlExperiment *experiment = weighted_experiment();
    RlResults results = rl_results_create(experiment);
    rl_results_set_shard(&results, (RlShard){2, 3});
    RlSequencer sequencer = rl_sequencer_create(&results, WINDOW, 0);
    RlDraws draws = rl_draws_for(3, "arrival");
    while (!rl_results_complete(&results)) {
        RlTicket tickets[WINDOW];
        RlFrameId frames[WINDOW];
        uint32_t order[WINDOW];
        const uint32_t count = rl_sequencer_room(&sequencer);
        for (uint32_t i = 0; i < count; i++)
            tickets[order[i] = i] = rl_sequencer_issue(&sequencer, &frames[i]);
        rl_draw_shuffle(&draws, order, count);
        for (uint32_t i = 0; i < count; i++) {
            const RlOutcome outcome = outcome_of(frames[order[i]].number);
            rl_sequencer_record(&sequencer, tickets[order[i]], &outcome, 0);
        }
    }
    RlTally expected = {0};
    for (uint64_t frame = 1; expected.frame_errors < 10; frame += 3) {
        const RlOutcome outcome = outcome_of(frame);
        rl_tally_add(&expected, &outcome);
    }
    assert_memory_equal(&results.tallies[0], &expected, sizeof expected);
    assert_memory_equal(&results.tallies[1], &expected, sizeof expected);
    rl_sequencer_release(&sequencer);
    rl_results_release(&results);
    rl_experiment_destroy(experiment);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_interval_of_81_in_263_is_wilsons),
        cmocka_unit_test(shards_merge_to_the_tally_of_all_frames),
        cmocka_unit_test(a_tally_survives_its_json),
        cmocka_unit_test(a_sequencer_counts_a_shards_frames_in_order_however_they_arrive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
