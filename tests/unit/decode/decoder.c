#include "decode/decoder.h"
#include "support/support.h"

static RlDecision decode(RlDecoder *decoder, const float *llr) {
    RlDecision decision;
    rl_decoder_load(decoder, llr, decoder);
    while (!rl_decoder_step(decoder, &decision))
        continue;
    return decision;
}

/// Checks {0, 1, 2}, {2, 3, 4} and {4, 5, 6, 7}: a tree, on which sum-product is exact.
static RlMatrix *tree(void) {
    RlMatrixBuilder builder = {.z = 1};
    for (uint32_t row = 0; row < 3; row++)
        for (uint32_t column = 2 * row; column < 2 * row + 3 + (row == 2); column++)
            rl_builder_add(&builder, row, column, 0);
    return rl_builder_finish(&builder);
}

/// Each bit's LLR, by summing over all code words, or by taking the best of each kind.
static void brute_force(const RlMatrix *matrix, const float *llr, bool best_only,
                        double *posterior) {
    double mass[8][2] = {{0}};
    for (unsigned pattern = 0; pattern < 256; pattern++) {
        RlBit word[8];
        double weight = 1;
        for (unsigned i = 0; i < 8; i++) {
            word[i] = pattern >> i & 1;
            weight *= word[i] ? exp(-(double)llr[i]) : 1;
        }
        for (unsigned i = 0; i < 8 && satisfies(matrix, word); i++)
            mass[i][word[i]] =
                best_only ? fmax(mass[i][word[i]], weight) : mass[i][word[i]] + weight;
    }
    for (unsigned i = 0; i < 8; i++)
        posterior[i] = log(mass[i][0] / mass[i][1]);
}

static void compare_on_tree(RlDecoderSettings settings, bool best_only, double margin) {
    RlMatrix *matrix = tree();
    settings.early_stop = false;
    settings.iterations = 5;
    RlDraws draws = rl_draws_for(1, "tree");
    for (settings.schedule = RL_LAYERED; settings.schedule <= RL_FLOODING; settings.schedule++) {
        RlDecoder *decoder = rl_decoder_create(matrix, &settings, rl_simd_level());
        for (int trial = 0; trial < 1000; trial++) {
            float llr[8];
            double posterior[8];
            for (int i = 0; i < 8; i++)
                llr[i] = (float)((int)rl_draw_below(&draws, 37) - 18) / 6;
            brute_force(matrix, llr, best_only, posterior);
            const RlDecision decision = decode(decoder, llr);
            float soft[8];
            rl_decoder_soft_output(decoder, soft);
            for (int i = 0; i < 8; i++) {
                assert_near(soft[i], posterior[i], margin);
                if (fabs(posterior[i]) > margin)
                    assert_int_equal(decision.word[i], posterior[i] < 0);
            }
        }
        rl_decoder_destroy(decoder);
    }
    rl_matrix_destroy(matrix);
}

TEST(on_a_tree_sum_product_decides_each_bit_by_its_exact_posterior) {
    RlDecoderSettings settings = rl_decoder_defaults();
    settings.algorithm = RL_SUM_PRODUCT;
    compare_on_tree(settings, false, 1e-4);
}

TEST(on_a_tree_plain_min_sum_finds_the_likeliest_word) {
    RlDecoderSettings settings = rl_decoder_defaults();
    settings.auto_offset = false;
    compare_on_tree(settings, true, 1e-4);
}

TEST(silence_is_not_the_all_zero_word) {
    RlCode *code = code_from_yaml("{family: wimax, n: 576, rate: 1/2}", NULL);
    const float silence[576] = {0};
    RlDecoderSettings settings = rl_decoder_defaults();
    for (int kind = 0; kind < 4; kind++) {
        settings.algorithm = (RlAlgorithm)(kind % 3);
        RlDecoder *decoder = kind < 3 ? rl_decoder_create(code->matrix, &settings, rl_simd_level())
                                      : rl_decoder_for_erasures(code->matrix, false);
        const RlDecision decision = decode(decoder, silence);
        assert_false(decision.checks_hold);
        for (int i = 0; i < 576; i++)
            assert_int_equal(decision.word[i], RL_ERASED);
        rl_decoder_destroy(decoder);
    }
    rl_code_destroy(code);
}

TEST(a_saturated_decoder_keeps_its_word_however_long_it_runs) {
    RlCode *code = code_from_yaml("{family: nr, k: 440, n: 1320}", NULL);
    RlDraws draws = rl_draws_for(1, "saturation");
    RlBit *word = random_word(code, &draws);
    float *llr = RL_NEW(float, code->n);
    for (uint32_t i = 0; i < code->n; i++)
        llr[i] = (word[i] ? -1.0F : 1.0F) * (i % 50 ? 30 : -7.5F);
    RlDecoderSettings settings = rl_decoder_defaults();
    settings.early_stop = false;
    settings.iterations = 300;
    for (settings.algorithm = RL_MIN_SUM; settings.algorithm <= RL_SELF_CORRECTED_MIN_SUM;
         settings.algorithm++) {
        RlDecoder *decoder = rl_decoder_create(code->matrix, &settings, rl_simd_level());
        const RlDecision decision = decode(decoder, llr);
        assert_true(decision.checks_hold);
        assert_int_equal(decision.iterations, 300);
        assert_memory_equal(decision.word, word, code->n);
        rl_decoder_destroy(decoder);
    }
    free(llr);
    free(word);
    rl_code_destroy(code);
}

TEST(a_slow_frame_holds_up_no_other_lane) {
    RlMatrix *matrix = tree();
    const RlDecoderSettings settings = rl_decoder_defaults();
    RlDecoder *decoder = rl_decoder_across_frames(matrix, &settings, rl_simd_level());
    float hopeless[8] = {0};
    float clean[8] = {5, 5, 5, 5, 5, 5, 5, 5};
    RlDecision decision;
    rl_decoder_load(decoder, hopeless, hopeless);
    for (int frame = 0; frame < 49; frame++) {
        rl_decoder_load(decoder, clean, clean);
        assert_ptr_equal(rl_decoder_step(decoder, &decision), clean);
        assert_int_equal(decision.iterations, 1);
    }
    assert_ptr_equal(rl_decoder_step(decoder, &decision), hopeless);
    assert_int_equal(decision.iterations, 50);
    rl_decoder_destroy(decoder);
    rl_matrix_destroy(matrix);
}

/// The union of all stopping sets among the erased bits, by trying every subset.
static uint32_t largest_stopping_set(const RlMatrix *matrix, uint32_t erased) {
    uint32_t largest = 0;
    for (uint32_t subset = erased; subset; subset = (subset - 1) & erased) {
        bool stops = true;
        for (uint32_t row = 0; row < matrix->block_rows; row++) {
            unsigned inside = 0;
            RL_FOR_ROW (one, matrix, row)
                inside += subset >> one->column & 1;
            stops &= inside != 1;
        }
        largest |= stops ? subset : 0;
    }
    return largest;
}

TEST(peeling_leaves_exactly_the_largest_stopping_set) {
    RlDraws draws = rl_draws_for(1, "peeling");
    for (int trial = 0; trial < 300; trial++) {
        RlBlueprint blueprint = {.matrix = random_matrix(&draws, 1, 8, 14, 0.3)};
        RlCode *code = rl_code_create(&blueprint, (RlPlace){0}, &(RlError){0});
        RlBit *word = random_word(code, &draws);
        const uint32_t erased = rl_draw_word(&draws) & 0x3fff;
        float llr[14];
        for (int i = 0; i < 14; i++)
            llr[i] = erased >> i & 1 ? 0 : word[i] ? -1 : 1;
        RlDecoder *decoder = rl_decoder_for_erasures(code->matrix, false);
        const RlDecision decision = decode(decoder, llr);
        const uint32_t stuck = largest_stopping_set(code->matrix, erased);
        for (int i = 0; i < 14; i++)
            assert_int_equal(decision.word[i], stuck >> i & 1 ? RL_ERASED : word[i]);
        rl_decoder_destroy(decoder);
        free(word);
        rl_code_destroy(code);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_a_tree_sum_product_decides_each_bit_by_its_exact_posterior),
        cmocka_unit_test(on_a_tree_plain_min_sum_finds_the_likeliest_word),
        cmocka_unit_test(silence_is_not_the_all_zero_word),
        cmocka_unit_test(a_saturated_decoder_keeps_its_word_however_long_it_runs),
        cmocka_unit_test(a_slow_frame_holds_up_no_other_lane),
        cmocka_unit_test(peeling_leaves_exactly_the_largest_stopping_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
