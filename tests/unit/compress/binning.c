#include "plan/operations/compress/binning.h"
#include "support/support.h"

/// The bits of a random word that come back wrong or undecided, from a copy with some flipped.
static uint32_t bits_lost(RlBinning *binning, uint32_t count, double crossover, RlDraws *draws) {
    RlBit *word = RL_NEW(RlBit, count), *syndrome = RL_NEW(RlBit, rl_binning_checks(binning));
    float *llr = RL_NEW(float, count);
    for (uint32_t i = 0; i < count; i++) {
        word[i] = rl_draw_word(draws) & 1;
        const bool heard = word[i] ^ (rl_draw_uniform(draws) < crossover);
        llr[i] = (float)((heard ? -1 : 1) * log((1 - crossover) / crossover));
    }
    rl_binning_encode(binning, word, syndrome);
    rl_binning_decode(binning, syndrome, llr);
    uint32_t lost = 0;
    for (uint32_t i = 0; i < count; i++)
        lost += word[i] ? llr[i] >= 0 : llr[i] <= 0;
    free(word);
    free(syndrome);
    free(llr);
    return lost;
}

static double entropy(double p) {
    return -p * log2(p) - (1 - p) * log2(1 - p);
}

TEST(a_word_of_any_length_comes_back_from_a_syndrome_of_the_chosen_rate) {
    RlDraws draws = rl_draws_for(1, "test");
    const uint32_t counts[] = {400, 1001, 5000, 20011};
    const double crossovers[] = {0.001, 0.03, 0.11, 0.17};
    for (size_t c = 0; c < RL_COUNT(counts); c++) {
        for (size_t p = 0; p < RL_COUNT(crossovers); p++) {
            const uint32_t step = rl_binning_step(entropy(crossovers[p]), counts[c]);
            RlBinning *binning = rl_binning_at_step(counts[c], step);
            assert_near((double)rl_binning_checks(binning) / counts[c],
                        (double)step / RL_BINNING_STEPS, 0.02);
            assert_int_equal(bits_lost(binning, counts[c], crossovers[p], &draws), 0);
            rl_binning_destroy(binning);
        }
    }
}

TEST(no_word_comes_back_from_less_than_its_conditional_entropy) {
    RlDraws draws = rl_draws_for(2, "test");
    RlBinning *binning = rl_binning_at_step(5000, RL_BINNING_STEPS * 45 / 100);
    assert_true(bits_lost(binning, 5000, 0.11, &draws) > 100); // it needs 0.5 bits
    rl_binning_destroy(binning);
}

TEST(every_step_has_a_code_or_none_however_short_the_word) {
    RlDraws draws = rl_draws_for(3, "test");
    for (uint32_t count = 1; count < 200; count += count / 2 + 1) {
        for (uint32_t step = 1; step < RL_BINNING_STEPS; step += 7) {
            RlBinning *binning = rl_binning_at_step(count, step);
            if (binning)
                assert_true(rl_binning_checks(binning) <= count &&
                            bits_lost(binning, count, 1e-9, &draws) == 0);
            rl_binning_destroy(binning);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_word_of_any_length_comes_back_from_a_syndrome_of_the_chosen_rate),
        cmocka_unit_test(no_word_comes_back_from_less_than_its_conditional_entropy),
        cmocka_unit_test(every_step_has_a_code_or_none_however_short_the_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
