#include "support/model_network.h"

static uint64_t dropped(const ModelNetwork *network, RlDrop reason) {
    uint64_t sum = 0;
    for (uint32_t index = 0; index < 5; index++)
        sum += model_network_endpoint(network, index)->port.counters.dropped[reason];
    return sum;
}

TEST(no_schedule_of_loss_repeats_reordering_pauses_and_restarts_changes_a_count) {
    const char *const schemes[] = {"decode-forward", "decode-forward, harq: true",
                                   "amplify-forward", "bilayer, fallback: silence"};
    RlDraws draws = rl_draws_for(1, "schedules");
    for (size_t s = 0; s < RL_COUNT(schemes); s++) {
        RlExperiment *experiment = model_experiment(schemes[s], 96, 9);
        RlResults expected = model_run_alone(experiment);
        assert_true(expected.tallies[0].frame_errors > 0);
        for (uint64_t seed = 0; seed < rounds(500); seed++) {
            const Weather weather = {.loss = 0.4 * rl_draw_uniform(&draws),
                                     .repeats = 0.3 * rl_draw_uniform(&draws),
                                     .delay = 0.05 * rl_draw_uniform(&draws),
                                     .restarts = seed % 2 ? 0.006 : 0,
                                     .pauses = seed % 7 ? 0 : 0.002,
                                     .stalls = seed % 4 < 2 ? 0 : 0.8 * rl_draw_uniform(&draws),
                                     .mtu = seed % 3 ? 576 : 0,
                                     .capacity = 8192U << seed % 5,
                                     .keyed = seed % 16 == 0};
            ModelNetwork *network = model_network_create(experiment, weather, seed);
            model_network_finish_and_compare(network, &expected);
            model_network_destroy(network);
        }
        rl_results_release(&expected);
        rl_experiment_destroy(experiment);
    }
}

TEST(a_slot_far_larger_than_a_socket_buffer_completes_under_loss) {
    RlExperiment *experiment = model_experiment("amplify-forward", 30000, 3);
    RlResults expected = model_run_alone(experiment);
    ModelNetwork *network = model_network_create(
        experiment, (Weather){.loss = 0.2, .delay = 0.002, .mtu = 1280, .capacity = 1 << 15}, 1);
    model_network_finish_and_compare(network, &expected);
    model_network_destroy(network);
    rl_results_release(&expected);
    rl_experiment_destroy(experiment);
}

TEST(on_a_clean_network_a_small_buffer_never_overflows_and_nothing_is_sent_twice) {
    RlExperiment *experiment = model_experiment("decode-forward", 1000, 600);
    RlResults expected = model_run_alone(experiment);
    ModelNetwork *network = model_network_create(experiment, (Weather){.capacity = 40000}, 1);
    model_network_finish_and_compare(network, &expected);
    assert_int_equal(model_network_overflows(network), 0);
    assert_int_equal(dropped(network, RL_DROP_REPEATED), 0);
    model_network_destroy(network);
    rl_results_release(&expected);
    rl_experiment_destroy(experiment);
}

typedef struct {
    uint8_t bytes[4000][600];
    size_t sizes[4000];
    size_t count;
} Tape;

static size_t record(void *context, uint8_t *bytes, size_t size, size_t capacity) {
    (void)capacity;
    Tape *tape = context;
    memcpy(tape->bytes[tape->count], bytes, size);
    tape->sizes[tape->count++] = size;
    return size;
}

TEST(replayed_and_forged_datagrams_are_counted_and_neither_redirect_nor_end_a_run) {
    RlExperiment *experiment = model_experiment("decode-forward", 96, 30);
    RlResults expected = model_run_alone(experiment);
    const Weather weather = {.mtu = 576, .capacity = 1 << 16, .keyed = true};
    Tape *tape = RL_NEW(Tape, 1);
    for (int run = 0; run < 2; run++) {
        // The second run hears all of the first, its end included, and its own start.
        ModelNetwork *network = model_network_create(experiment, weather, 1);
        model_network_rewrite(network, record, tape);
        for (int step = 0; step < 6; step++)
            assert_false(model_network_step(network));
        for (size_t i = 0, count = tape->count; run == 1 && i < count; i++) {
            model_network_inject(network, tape->bytes[i], tape->sizes[i]);
            tape->bytes[i][tape->sizes[i] / 2] ^= 1;
            model_network_inject(network, tape->bytes[i], tape->sizes[i]);
        }
        model_network_finish_and_compare(network, &expected);
        assert_int_equal(dropped(network, RL_DROP_OTHER_RUN) > 100, run);
        assert_int_equal(dropped(network, RL_DROP_OTHER_ADDRESS) > 10, run);
        assert_int_equal(dropped(network, RL_DROP_BAD_TAG) > 100, run);
        model_network_destroy(network);
    }
    free(tape);
    rl_results_release(&expected);
    rl_experiment_destroy(experiment);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            no_schedule_of_loss_repeats_reordering_pauses_and_restarts_changes_a_count),
        cmocka_unit_test(a_slot_far_larger_than_a_socket_buffer_completes_under_loss),
        cmocka_unit_test(
            on_a_clean_network_a_small_buffer_never_overflows_and_nothing_is_sent_twice),
        cmocka_unit_test(
            replayed_and_forged_datagrams_are_counted_and_neither_redirect_nor_end_a_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
