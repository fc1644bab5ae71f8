#include "plan/operations/compress/nested.h"
#include "plan/operations/compress/curves.h"
#include "plan/operations/compress/defaults.h"
#include "plan/operations/compress/settings.h"
#include "plan/operations/compress/subset.h"
#include "support/support.h"

enum { SYMBOLS = 3000 };

static RlNestedCode default_code(RlErasures erasures) {
    RlRelayCodes codes = {.ldgm = rl_default_ldgm(erasures.relay, SYMBOLS)};
    codes.binning = rl_default_binning(&codes.ldgm, erasures, SYMBOLS);
    const RlNestedCode code = rl_nested_code_draw(&codes.ldgm, &codes.binning, SYMBOLS, 1);
    rl_relay_codes_release(&codes);
    return code;
}

static void broadcast(RlDraws *draws, RlErasures erasures, RlBit *at_relay, RlBit *at_destination) {
    for (uint32_t i = 0; i < SYMBOLS; i++) {
        const RlBit bit = rl_draw_word(draws) & 1;
        at_relay[i] = rl_draw_uniform(draws) < erasures.relay ? RL_ERASED : bit;
        at_destination[i] = rl_draw_uniform(draws) < erasures.direct ? RL_ERASED : bit;
    }
}

static RlBit sum_of(const RlMatrix *matrix, uint32_t row, const RlBit *word) {
    RlBit sum = 0;
    RL_FOR_ROW (block, matrix, row)
        sum ^= word[block->column];
    return sum;
}

TEST(the_quantised_word_with_its_flips_always_gives_the_relays_word) {
    // With the identity for a binning code, the message starts with the quantised word itself.
    RlLdgm ldgm = rl_default_ldgm(0.5, SYMBOLS);
    RlNestedCode code = default_code((RlErasures){0.5, 0.5});
    const uint32_t bits = code.ldgm->block_columns;
    RlMatrixBuilder identity = {.z = 1};
    for (uint32_t i = 0; i < bits; i++)
        rl_builder_add(&identity, i, i, 0);
    rl_matrix_destroy(code.binning);
    code.binning = rl_builder_finish(&identity);

    RlNestedEncoder *quantiser = rl_nested_encoder_create(&code);
    RlBit *message = RL_NEW(RlBit, rl_nested_capacity(&code));
    RlDraws draws = rl_draws_for(1, "test");
    for (uint32_t frame = 0; frame <= 20; frame++) {
        RlBit heard[SYMBOLS], unused[SYMBOLS], dither[2 * SYMBOLS], flips[2 * SYMBOLS];
        const double erasure = frame / 20.0;
        const RlStream stream = {.key = 7, .frame = frame};
        broadcast(&draws, (RlErasures){erasure, 1}, heard, unused);
        const size_t length = rl_nested_compress(quantiser, stream, heard, message);
        rl_subset_decode(message + bits, length - bits, 2 * SYMBOLS, flips);
        rl_random_bits(stream, sizeof dither, dither);
        uint32_t flipped = 0;
        for (uint32_t i = 0; i < SYMBOLS; i++) {
            RlBit pair[2];
            for (uint32_t j = 0, row = 2 * i; j < 2; j++, row++) {
                pair[j] = sum_of(code.ldgm, row, message) ^ dither[row] ^ flips[row];
                flipped += flips[row];
            }
            assert_int_equal(pair[0] ? RL_ERASED : pair[1], heard[i]);
        }
        // Only the sums beyond the number of bits can fail, and each does so half the time.
        assert_near(flipped, fmax(0, (2 - erasure - rl_ldgm_rate(&ldgm)) * SYMBOLS / 2), 70);
    }
    free(message);
    free(ldgm.lambda.shares);
    rl_nested_encoder_destroy(quantiser);
    rl_nested_code_release(&code);
}

/// The frames out of ten that come back, with a code made for `design`. None may come back wrong.
static unsigned frames_restored(RlErasures design, RlErasures erasures, size_t bits_cut) {
    RlNestedCode code = default_code(design);
    RlNestedEncoder *quantiser = rl_nested_encoder_create(&code);
    RlRestorer *restorer = rl_restorer_create(&code, 1000);
    RlBit *message = RL_NEW(RlBit, rl_nested_capacity(&code));
    RlDraws draws = rl_draws_for(2, "test");
    unsigned restored = 0;
    for (uint32_t frame = 0; frame < 10; frame++) {
        RlBit at_relay[SYMBOLS], at_destination[SYMBOLS];
        const RlStream dither = {.key = 7, .frame = frame};
        broadcast(&draws, erasures, at_relay, at_destination);
        const size_t length = rl_nested_compress(quantiser, dither, at_relay, message) - bits_cut;
        float biases[SYMBOLS];
        for (uint32_t i = 0; i < SYMBOLS; i++)
            biases[i] = at_destination[i] == RL_ERASED ? 0 : 1 - 2 * (float)at_destination[i];
        uint32_t iterations;
        const RlBit *word = rl_nested_restore(
            restorer, (RlNestedFrame){message, length, biases, dither, erasures.relay},
            &iterations);
        assert_true(iterations < 500);
        if (word)
            assert_memory_equal(word, at_relay, SYMBOLS);
        restored += word != NULL;
    }
    free(message);
    rl_nested_encoder_destroy(quantiser);
    rl_restorer_destroy(restorer);
    rl_nested_code_release(&code);
    return restored;
}

TEST(the_destination_restores_the_relays_word_on_equal_and_unequal_links) {
    static const RlErasures CASES[] = {{0.5, 0.5}, {0.2, 0.6}, {0.7, 0.3}};
    for (size_t i = 0; i < RL_COUNT(CASES); i++)
        assert_true(frames_restored(CASES[i], CASES[i], 0) >= 9);
}

TEST(with_too_little_side_information_or_half_a_message_it_gives_up) {
    const RlErasures design = {0.5, 0.2};
    assert_int_equal(frames_restored(design, (RlErasures){0.5, 0.9}, 0), 0);
    assert_int_equal(frames_restored(design, design, SYMBOLS / 2), 0);
}

TEST(the_side_information_is_the_papers) {
    const RlSideInformation side = rl_side_information((RlErasures){0.5, 0.5});
    assert_near(side.alone, 0.0472, 5e-5);
    assert_near(side.given_other, 0.2028, 5e-5);
    assert_near(rl_relay_equivocation((RlErasures){0.5, 0.5}), 1.25, 1e-12);
}

TEST(the_area_under_each_ebp_curve_is_its_rate) {
    enum { STEPS = 20000 };
    const RlErasures erasures = {0.5, 0.5};
    RlRelayCodes codes = {.ldgm = rl_default_ldgm(0.5, 100000)};
    codes.binning = rl_default_binning(&codes.ldgm, erasures, 100000);
    double areas[2] = {0};
    RlEbpPoint before[2] = {{0, 0}, {0, 0}};
    for (unsigned step = 0; step <= STEPS; step++) {
        const double x = fmin((double)step / STEPS, 1 - 1e-6);
        const RlEbpPoint now[2] = {rl_ldgm_ebp(&codes.ldgm, erasures, x),
                                   rl_binning_ebp(&codes.binning, x)};
        areas[0] += (now[0].from_binning - before[0].from_binning) *
                    (now[0].from_ldgm + before[0].from_ldgm) / 2;
        if (step > 0)
            areas[1] += (now[1].from_binning - before[1].from_binning) *
                        (now[1].from_ldgm + before[1].from_ldgm) / 2;
        memcpy(before, now, sizeof now);
    }
    // The two words share 1.5 - 1.25 bits for each symbol.
    assert_near(areas[0], 0.25 / rl_ldgm_rate(&codes.ldgm), 1e-3);
    assert_near(areas[1], 1 - rl_ldpc_redundancy(&codes.binning), 1e-3);
    rl_relay_codes_release(&codes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_quantised_word_with_its_flips_always_gives_the_relays_word),
        cmocka_unit_test(the_destination_restores_the_relays_word_on_equal_and_unequal_links),
        cmocka_unit_test(with_too_little_side_information_or_half_a_message_it_gives_up),
        cmocka_unit_test(the_side_information_is_the_papers),
        cmocka_unit_test(the_area_under_each_ebp_curve_is_its_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
