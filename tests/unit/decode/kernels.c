/// Every vector kernel against plain C, and the two layouts against each other. It is built a
/// second time with emulated AVX-512, so that those kernels are checked on any machine.
#include <xxhash.h>

#include "decode/circulants.h"
#include "phy/bpsk.h"
#include "support/support.h"

enum { FRAMES = 70 };

static RlSimd best_level(void) {
#ifdef RL_EMULATE_VECTORS
    return RL_SIMD_AVX512;
#else
    return rl_simd_level();
#endif
}

static bool can_run(RlSimd level) {
    return level <= rl_simd_level() || level == best_level();
}

typedef struct {
    uint64_t hash, soft_hash;
    uint32_t iterations, checks_hold;
} Result;

static void decode_all(RlDecoder *decoder, const float *llr, uint32_t n, Result *results) {
    float *soft = RL_NEW(float, n);
    for (size_t loaded = 0, done = 0; done < FRAMES;) {
        RlDecision decision;
        if (loaded < FRAMES && rl_decoder_frames(decoder) < rl_decoder_lanes(decoder)) {
            rl_decoder_load(decoder, llr + loaded * n, &results[loaded]);
            loaded++;
            continue;
        }
        Result *result = rl_decoder_step(decoder, &decision);
        if (result) {
            rl_decoder_soft_output(decoder, soft);
            *result =
                (Result){rl_bits_hash(decision.word, n, 0), XXH3_64bits(soft, n * sizeof *soft),
                         decision.iterations, decision.checks_hold};
            done++;
        }
    }
    free(soft);
    rl_decoder_destroy(decoder);
}

/// As a replay does.
static void decode_alone(RlCirculants layout, const float *llr, uint32_t n, Result *results) {
    float *soft = RL_NEW(float, n);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        uint32_t iterations = 0;
        rl_circulants_load(&layout, 0, llr + frame * n);
        const bool holds =
            rl_circulants_iterate(&layout, layout.passing.settings.iterations, &iterations);
        rl_circulants_soft_output(&layout, 0, soft);
        results[frame] = (Result){rl_bits_hash(rl_circulants_decide(&layout, 0), n, 0),
                                  XXH3_64bits(soft, n * sizeof *soft), iterations, holds};
    }
    free(soft);
    rl_circulants_release(&layout);
}

/// From hopeless to saturated, with bits that have no belief and bits that are certain.
static float *random_llrs(RlDraws *draws, uint32_t n) {
    float *llr = RL_NEW(float, (size_t)FRAMES *n + RL_RANDOM_GROUP);
    rl_random_kernels(RL_SIMD_SCALAR)
        ->gaussians((RlStream){.key = rl_draw_word(draws)}, (size_t)FRAMES * n, llr);
    for (size_t i = 0; i < (size_t)FRAMES * n; i++) {
        const float mean = 0.1F * powf(1.1F, floorf((float)i / (float)n));
        const uint32_t odd = rl_draw_below(draws, 200);
        llr[i] = odd == 0                 ? 0
                 : odd == 1               ? 1e15F
                 : odd == 2 && i % 5 == 0 ? -50
                                          : mean + sqrtf(2 * mean) * llr[i];
    }
    return llr;
}

static RlDecoderSettings variant(uint32_t index) {
    RlDecoderSettings settings = rl_decoder_defaults();
    settings.iterations = 6;
    settings.algorithm = index % 5 < 3    ? RL_MIN_SUM
                         : index % 5 == 3 ? RL_SUM_PRODUCT
                                          : RL_SELF_CORRECTED_MIN_SUM;
    settings.auto_offset = index % 5 == 0;
    settings.scale = index % 5 == 1 ? 0.8 : index % 10 == 0 && index > 0 ? 0.2 : 1;
    settings.offset = index % 5 == 2 ? 0.5 : 0;
    settings.schedule = index / 5 % 2 ? RL_FLOODING : RL_LAYERED;
    settings.early_stop = index % 7 != 6;
    return settings;
}

TEST(every_kernel_in_either_layout_gives_the_bits_of_plain_c) {
    const uint32_t sizes[] = {1, 5, 16, 24, 32, 33, 64, 70, 96, 130, 17, 3, 27};
    RlDraws draws = rl_draws_for(1, "kernels");
    uint32_t converged = 0;
    // Each size with two variants, and then twice with the default, which has kernels of its own.
    const uint32_t trials = 4 * RL_COUNT(sizes);
    for (uint32_t trial = 0; trial < trials; trial++) {
        RlMatrix *matrix =
            random_matrix(&draws, sizes[trial % RL_COUNT(sizes)], 5, 10, 0.2 + 0.1 * (trial % 7));
        const uint32_t n = rl_matrix_columns(matrix);
        const RlDecoderSettings settings = variant(trial < trials / 2 ? trial : 0);
        float *llr = random_llrs(&draws, n);
        Result expected[FRAMES];
        Result found[FRAMES];
        decode_all(rl_decoder_across_frames(matrix, &settings, RL_SIMD_SCALAR), llr, n, expected);
        for (RlSimd level = RL_SIMD_SCALAR; level <= best_level(); level++) {
            for (int layout = 0; layout < 2 && can_run(level); layout++) {
                decode_all((layout ? rl_decoder_across_frames
                                   : rl_decoder_across_circulants)(matrix, &settings, level),
                           llr, n, found);
                assert_memory_equal(found, expected, sizeof expected);
            }
        }
        decode_all(rl_decoder_create_compact(matrix, &settings, best_level()), llr, n, found);
        assert_memory_equal(found, expected, sizeof expected);
        decode_alone(rl_circulants_create(matrix, &settings, best_level(), 1), llr, n, found);
        assert_memory_equal(found, expected, sizeof expected);
        for (size_t frame = 0; frame < FRAMES; frame++)
            converged += expected[frame].checks_hold;
        free(llr);
        rl_matrix_destroy(matrix);
    }
    assert_in_range(converged, trials * FRAMES / 10, trials * FRAMES * 9 / 10);
}

TEST(every_kernel_quantises_the_edges_of_the_range_as_documented) {
    const float llr[] = {0, 1e-42F, 0.08F, 0.24F, 0.26F, 1,        7.9F,
                         8, 42,     43,    1e15F, 3e38F, INFINITY, NAN};
    const int steps[] = {0, 1, 1, 1, 2, 6, 47, 48, 48, 127, 127, 127, 127, 1};
    enum { COUNT = 5 * 2 * RL_COUNT(llr) };
    float values[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        values[i] = i % 2 ? -llr[i / 2 % RL_COUNT(llr)] : llr[i / 2 % RL_COUNT(llr)];
    for (RlSimd level = RL_SIMD_SCALAR; level <= best_level(); level++) {
        int8_t found[COUNT];
        if (!can_run(level))
            continue;
        rl_kernels(RL_MIN_SUM, level)->quantise(values, COUNT, found);
        for (size_t i = 0; i < COUNT; i++)
            assert_int_equal(found[i], (i % 2 ? -1 : 1) * steps[i / 2 % RL_COUNT(llr)]);
    }
}

TEST(every_random_kernel_gives_the_bits_of_plain_c) {
    enum { COUNT = 20000 };
    static uint32_t expected[2][COUNT + RL_RANDOM_GROUP];
    static uint32_t found[2][COUNT + RL_RANDOM_GROUP];
    const RlStream stream = {0xfedcba9876543210, 0x1234567890, 0xabcdef};
    for (RlSimd level = RL_SIMD_SCALAR; level <= best_level(); level++) {
        if (!can_run(level))
            continue;
        uint32_t(*into)[COUNT + RL_RANDOM_GROUP] = level == RL_SIMD_SCALAR ? expected : found;
        rl_random_kernels(level)->words(stream, COUNT, into[0]);
        rl_random_kernels(level)->gaussians(stream, COUNT, (float *)into[1]);
        assert_memory_equal(into, expected, sizeof expected);
    }
    uint32_t block[4];
    rl_random_block(stream, 16 * 3 + 5, block);
    assert_int_equal(expected[0][64 * 3 + 16 * 2 + 5], block[2]);
}

TEST(every_bpsk_kernel_gives_the_bits_of_plain_c_and_stays_in_its_range) {
    enum { SIZE = 2 * RL_RANDOM_GROUP };
    RlBit bits[SIZE];
    rl_random_bits((RlStream){.key = 1}, SIZE, bits);
    for (size_t count = 0; count < SIZE; count++) {
        float found[2][2][SIZE];
        for (RlSimd level = RL_SIMD_SCALAR; level <= best_level(); level++) {
            if (!can_run(level))
                continue;
            float(*arrays)[SIZE] = found[level != RL_SIMD_SCALAR];
            for (uint32_t i = 0; i < 2; i++)
                rl_random_kernels(RL_SIMD_SCALAR)->gaussians((RlStream){2, 0, i}, SIZE, arrays[i]);
            rl_bpsk_kernels(level)->modulate_onto_noise(bits, 0.9F, 0.7F, count, arrays[0]);
            // A weight of 0 makes -0 of negative samples, which the addition must turn into 0.
            rl_bpsk_kernels(level)->add_weighted(arrays[0], (float)(count % 3) / 3, count,
                                                 count % 2, arrays[1]);
            assert_memory_equal(arrays, found[0], sizeof found[0]);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_in_either_layout_gives_the_bits_of_plain_c),
        cmocka_unit_test(every_kernel_quantises_the_edges_of_the_range_as_documented),
        cmocka_unit_test(every_random_kernel_gives_the_bits_of_plain_c),
        cmocka_unit_test(every_bpsk_kernel_gives_the_bits_of_plain_c_and_stays_in_its_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
