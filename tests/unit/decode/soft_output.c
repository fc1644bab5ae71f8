#include "decode/decoder.h"
#include "support/support.h"

enum { Z = 16, ROWS = 4, COLUMNS = 8, N = Z * COLUMNS, ITERATIONS = 3 };

/// Layered sum-product by the tanh rule, in double precision.
static void reference(const RlMatrix *matrix, const float *llr, double *posterior) {
    RlMatrix *h = rl_matrix_expand(matrix);
    double *messages = RL_NEW(double, rl_matrix_blocks(h));
    for (size_t column = 0; column < N; column++)
        posterior[column] = llr[column];
    for (uint32_t step = 0; step < ITERATIONS * h->block_rows; step++) {
        const uint32_t row = step % h->block_rows;
        RL_FOR_ROW (edge, h, row)
            posterior[edge->column] -= messages[edge - h->blocks];
        RL_FOR_ROW (edge, h, row) {
            double product = 1;
            RL_FOR_ROW (other, h, row)
                product *= other == edge ? 1 : tanh(posterior[other->column] / 2);
            messages[edge - h->blocks] = 2 * atanh(product);
        }
        RL_FOR_ROW (edge, h, row)
            posterior[edge->column] += messages[edge - h->blocks];
    }
    free(messages);
    rl_matrix_destroy(h);
}

static void decode(RlDecoder *decoder, const float *llr, float *soft) {
    RlDecision decision;
    rl_decoder_load(decoder, llr, decoder);
    while (!rl_decoder_step(decoder, &decision))
        continue;
    rl_decoder_soft_output(decoder, soft);
    rl_decoder_destroy(decoder);
}

TEST(sum_product_gives_the_llrs_of_the_tanh_rule_in_every_layout) {
    RlDraws draws = rl_draws_for(1, "soft output");
    RlDecoderSettings settings = rl_decoder_defaults();
    settings.algorithm = RL_SUM_PRODUCT;
    settings.iterations = ITERATIONS;
    settings.early_stop = false;
    // A window that covers a chain of one position decodes the whole matrix at once.
    const RlChain chain = {1, 1, false, Z * ROWS};
    settings.window.columns = settings.window.step = settings.window.laps = 1;
    for (int trial = 0; trial < 20; trial++) {
        RlMatrix *matrix = random_matrix(&draws, Z, ROWS, COLUMNS, 0.8);
        float llr[N];
        double expected[N];
        for (size_t column = 0; column < N; column++)
            llr[column] = (float)rl_draw_below(&draws, 1000) / 200 - 2;
        reference(matrix, llr, expected);
        RlDecoder *decoders[] = {rl_decoder_across_circulants(matrix, &settings, rl_simd_level()),
                                 rl_decoder_across_frames(matrix, &settings, rl_simd_level()),
                                 rl_decoder_create_compact(matrix, &settings, rl_simd_level()),
                                 rl_decoder_with_window(matrix, &settings, chain, rl_simd_level())};
        for (size_t d = 0; d < RL_COUNT(decoders); d++) {
            float soft[N];
            decode(decoders[d], llr, soft);
            for (size_t column = 0; column < N; column++)
                assert_near(soft[column], expected[column], 1e-3);
        }
        rl_matrix_destroy(matrix);
    }
}

TEST(the_erasure_decoder_is_certain_of_solved_bits_and_gives_zero_for_the_rest) {
    RlMatrixBuilder builder = {.z = 1}; // checks {0, 1, 2} and {2, 3, 4}
    for (uint32_t edge = 0; edge < 6; edge++)
        rl_builder_add(&builder, edge / 3, edge - edge / 3, 0);
    RlMatrix *matrix = rl_builder_finish(&builder);
    const float known = RL_KNOWN_BIT_LLR;
    const float expected[] = {known, -known, -known, 0, 0};
    float soft[5];
    decode(rl_decoder_for_erasures(matrix, false), (float[]){known, -known, 0, 0, 0}, soft);
    assert_memory_equal(soft, expected, sizeof soft);
    rl_matrix_destroy(matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sum_product_gives_the_llrs_of_the_tanh_rule_in_every_layout),
        cmocka_unit_test(the_erasure_decoder_is_certain_of_solved_bits_and_gives_zero_for_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
