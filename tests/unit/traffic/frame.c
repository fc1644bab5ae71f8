#include "traffic/frame.h"
#include "support/support.h"

typedef struct {
    RlCode code;
    RlPlan plan;
    RlFrameCodec codec;
    RlBit *message;
    uint8_t *data;
} Bench;

static Bench *bench_create(uint32_t k, uint32_t crc_bits) {
    Bench *bench = RL_NEW(Bench, 1);
    bench->code.k = k;
    bench->plan.code = &bench->code;
    if (crc_bits > 0)
        bench->plan.crc = rl_crc_create(crc_bits);
    bench->codec = rl_frame_codec_create(&bench->plan);
    bench->message = RL_NEW(RlBit, k);
    bench->data = RL_NEW(uint8_t, k);
    return bench;
}

static void bench_destroy(Bench *bench) {
    rl_frame_codec_release(&bench->codec);
    free(bench->message);
    free(bench->data);
    free(bench);
}

static bool is_good(Bench *bench, uint64_t frame) {
    return rl_frame_parse(&bench->codec, frame, bench->message, &(RlFrameData){0});
}

TEST(a_payload_comes_back_as_it_went_in_at_every_size_of_field) {
    const struct {
        uint32_t k, crc_bits, capacity;
    } cases[] = {{56, 0, 1},     {79, 16, 1},    {1152, 0, 138},     {1152, 32, 134},
                 {2047, 0, 249}, {2048, 0, 248}, {524287, 0, 65527}, {1 << 21, 24, 262131}};
    RlDraws draws = rl_draws_for(1, "frames");
    for (size_t i = 0; i < RL_COUNT(cases); i++) {
        Bench *bench = bench_create(cases[i].k, cases[i].crc_bits);
        assert_int_equal(bench->codec.capacity, cases[i].capacity);
        for (uint32_t at = 0; at < cases[i].capacity; at++)
            bench->data[at] = (uint8_t)rl_draw_word(&draws);
        for (uint32_t halves = 0; halves <= 2; halves++) {
            const uint32_t length = cases[i].capacity * halves / 2;
            const RlFrameData sent = {bench->data, length, rl_draw_below(&draws, length + 1)};
            RlFrameData got;
            rl_frame_write(&bench->codec, halves, sent, bench->message);
            assert_true(rl_crc_holds(&bench->plan.crc, bench->message, cases[i].k));
            assert_true(rl_frame_parse(&bench->codec, halves, bench->message, &got));
            assert_int_equal(got.length, length);
            assert_int_equal(got.continued, sent.continued);
            assert_memory_equal(got.bytes, sent.bytes, length);
        }
        bench_destroy(bench);
    }
}

TEST(any_wrong_or_erased_bit_is_noticed) {
    for (uint32_t crc_bits = 0; crc_bits <= 32; crc_bits += 16) {
        Bench *bench = bench_create(203, crc_bits);
        rl_frame_write(&bench->codec, 7, (RlFrameData){bench->data, 3, 0}, bench->message);
        for (RlBit *bit = bench->message; bit < bench->message + 203; bit++) {
            const RlBit right = *bit;
            *bit = !right;
            assert_false(is_good(bench, 7));
            *bit = RL_ERASED;
            assert_false(is_good(bench, 7));
            *bit = right;
        }
        assert_true(is_good(bench, 7));
        assert_false(is_good(bench, 8));
        bench_destroy(bench);
    }
}

TEST(zeros_go_on_the_air_as_even_bits) {
    Bench *bench = bench_create(40000, 0);
    rl_frame_write(&bench->codec, 0, (RlFrameData){bench->data, 4000, 0}, bench->message);
    assert_binomial(rl_bits_differences(bench->message, bench->data, 40000), 40000, 0.5);
    bench_destroy(bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_payload_comes_back_as_it_went_in_at_every_size_of_field),
        cmocka_unit_test(any_wrong_or_erased_bit_is_noticed),
        cmocka_unit_test(zeros_go_on_the_air_as_even_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
