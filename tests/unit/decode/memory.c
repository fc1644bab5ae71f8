#include <malloc.h>

#include "decode/decoder.h"
#include "support/support.h"

static size_t allocated(void) {
    const struct mallinfo2 info = mallinfo2();
    return info.uordblks + info.hblkhd;
}

static RlDecoder *create(RlDecoderType type, const RlMatrix *matrix,
                         const RlDecoderSettings *settings) {
    if (type == RL_DECODER_ERASURES)
        return rl_decoder_for_erasures(matrix, true);
    if (type == RL_DECODER_WINDOW)
        return rl_decoder_with_window(
            matrix, settings, (RlChain){10, 2, false, rl_matrix_rows(matrix)}, rl_simd_level());
    return (type == RL_DECODER_FAST ? rl_decoder_create
                                    : rl_decoder_create_compact)(matrix, settings, rl_simd_level());
}

/// About 20,000 columns, and six ones in a row.
static RlMatrix *sparse_matrix(RlDraws *draws, uint32_t z) {
    const uint32_t rows = 10000 / z;
    RlMatrixBuilder builder = {.z = z, .block_columns = 2 * rows};
    for (uint32_t row = 0; row < rows; row++)
        for (uint32_t edge = 0; edge < 6; edge++)
            rl_builder_add(&builder, row, (2 * row + 5 * edge) % (2 * rows),
                           rl_draw_below(draws, z));
    return rl_builder_finish(&builder);
}

TEST(a_decoder_and_its_estimate_report_the_bytes_that_malloc_counts) {
    const uint32_t sizes[] = {1, 3, 8, 27, 384};
    RlDraws draws = rl_draws_for(1, "memory");
    for (uint32_t trial = 0; trial < 6 * RL_COUNT(sizes); trial++) {
        RlMatrix *matrix = sparse_matrix(&draws, sizes[trial / 6]);
        RlDecoderSettings settings = rl_decoder_defaults();
        settings.algorithm = trial % 3;
        settings.schedule = trial % 2;
        for (RlDecoderType type = RL_DECODER_FAST; type <= RL_DECODER_ERASURES; type++) {
            const size_t before = allocated();
            RlDecoder *decoder = create(type, matrix, &settings);
            const double counted = (double)(allocated() - before);
            assert_int_equal(rl_decoder_bytes(decoder),
                             rl_decoder_estimate_bytes(type, rl_matrix_size(matrix), &settings,
                                                       rl_simd_level()));
            if (counted > 0) // a sanitizer's allocator does not count
                assert_near((double)rl_decoder_bytes(decoder), counted, 0.05 * counted + 16384);
            rl_decoder_destroy(decoder);
        }
        rl_matrix_destroy(matrix);
    }
}

TEST(a_compact_decoder_without_circulants_takes_under_eight_bytes_for_each_edge) {
    RlDraws draws = rl_draws_for(1, "compact");
    RlMatrix *matrix = sparse_matrix(&draws, 1);
    const RlDecoderSettings settings = rl_decoder_defaults();
    RlDecoder *decoder = create(RL_DECODER_COMPACT, matrix, &settings);
    assert_int_equal(rl_decoder_lanes(decoder), 1);
    assert_true(rl_decoder_bytes(decoder) < 8 * rl_matrix_ones(matrix));
    rl_decoder_destroy(decoder);
    rl_matrix_destroy(matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_decoder_and_its_estimate_report_the_bytes_that_malloc_counts),
        cmocka_unit_test(
            a_compact_decoder_without_circulants_takes_under_eight_bytes_for_each_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
