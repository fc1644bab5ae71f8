#include "decode/lane_interleaver.h"

#include "support/support.h"

enum { COUNT = 3 * RL_INTERLEAVER_STEP * 2, STRIDE = 4 * COUNT + 64 };

static uint8_t *random_bytes(RlDraws *draws, size_t count) {
    uint8_t *bytes = RL_NEW(uint8_t, count);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)rl_draw_word(draws);
    return bytes;
}

static void check_interleaver(RlLaneInterleaver interleaver, uint64_t chosen, RlDraws *draws) {
    const size_t size = interleaver.value_bytes;
    const size_t bytes = size * COUNT * interleaver.frames;
    const uint32_t pattern = size == 1 ? 0 : 0x3f800000;
    uint8_t *separate = random_bytes(draws, (size_t)STRIDE * interleaver.frames);
    uint8_t *before = random_bytes(draws, bytes);
    uint8_t *interleaved = rl_duplicate(before, bytes, 1);
    uint8_t *filled = rl_duplicate(before, bytes, 1);
    uint8_t *taken = RL_NEW(uint8_t, (size_t)STRIDE * interleaver.frames);
    rl_interleave_frames(interleaver, chosen, separate, interleaved);
    rl_deinterleave_frames(interleaver, chosen, before, taken);
    rl_fill_frames(interleaver, chosen, pattern, filled);
    for (size_t at = 0; at < bytes; at += size) {
        const size_t frame = at / size % interleaver.frames;
        const size_t own = frame * STRIDE + at / size / interleaver.frames * size;
        const bool is_chosen = chosen >> frame & 1;
        assert_memory_equal(interleaved + at, is_chosen ? separate + own : before + at, size);
        assert_memory_equal(filled + at, is_chosen ? (const uint8_t *)&pattern : before + at, size);
        if (is_chosen)
            assert_memory_equal(taken + own, before + at, size);
    }
    free(separate);
    free(before);
    free(interleaved);
    free(filled);
    free(taken);
}

TEST(the_chosen_frames_move_and_no_other_changes) {
    RlDraws draws = rl_draws_for(1, "interleaver");
    for (uint32_t size = 1; size <= 4; size *= 4) {
        for (uint32_t frames = 2; frames * size <= 64; frames *= 2) {
            const RlLaneInterleaver interleaver = {frames, size, COUNT, STRIDE};
            const uint64_t all = UINT64_MAX >> (64 - frames);
            const uint64_t some = (uint64_t)rl_draw_word(&draws) << 32 | rl_draw_word(&draws);
            const uint64_t choices[] = {0, 1, all ^ all >> 1, some & all, all};
            for (size_t i = 0; i < RL_COUNT(choices); i++)
                check_interleaver(interleaver, choices[i], &draws);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_chosen_frames_move_and_no_other_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
