#include "code/cache.h"

#include "support/support.h"

static RlCache sent_to_another_process(const RlCache *cache) {
    const RlBlob packed = rl_cache_pack(cache);
    RlCache received = {0};
    assert_true(rl_cache_unpack(&received, packed, &(RlError){0}));
    free(packed.bytes);
    return received;
}

static void assert_same_words(const RlCode *found, const RlCode *built) {
    RlDraws draws = rl_draws_for(1, "words");
    RlBit *message = RL_NEW(RlBit, built->k);
    RlBit *words = RL_NEW(RlBit, 2 * built->n);
    uint8_t *scratch = RL_NEW(uint8_t, rl_solver_scratch_size(built->encoder));
    for (uint32_t i = 0; i < built->k; i++)
        message[i] = (RlBit)rl_draw_below(&draws, 2);
    rl_code_encode(built, message, words, scratch);
    rl_code_encode(found, message, words + built->n, scratch);
    assert_memory_equal(words, words + built->n, built->n);
    free(message);
    free(words);
    free(scratch);
}

TEST(a_code_crosses_the_wire_with_its_encoder) {
    const char *const codes[] = {
        "{family: wimax, n: 576, rate: 1/2}",
        "{family: nr, k: 100, n: 900}",
        "{family: uncoded, k: 9}",
        "{family: coupled, dv: 3, dc: 6, columns: 12, lift: 50}",
        "{family: ensemble, n: 5000, lambda: {3: 1}, rho: {6: 1}}",
    };
    for (size_t i = 0; i < RL_COUNT(codes); i++) {
        RlCode *built = code_from_yaml(codes[i], NULL);
        RlCache cache = {0};
        rl_cache_add_code(&cache, 7, built);
        RlCache received = sent_to_another_process(&cache);
        RlCode *found = rl_cache_find_code(&received, 7);
        rl_cache_release(&cache);
        rl_cache_release(&received);
        assert_int_equal(found->hash, built->hash);
        assert_int_equal(found->rank, built->rank);
        assert_same_words(found, built);
        rl_code_destroy(built);
        rl_code_destroy(found);
    }
}

TEST(entries_are_found_by_kind_and_key_in_any_order) {
    RlDraws draws = rl_draws_for(1, "cache");
    RlMatrix *matrix = random_matrix(&draws, 7, 5, 9, 0.4);
    const uint16_t parts[] = {0, 2, 1};
    RlCache cache = {0};
    rl_cache_add_split(&cache, 1, parts, 3);
    rl_cache_add_matrix(&cache, 2, matrix);
    RlCache received = sent_to_another_process(&cache);
    assert_null(rl_cache_find_matrix(&received, 1));
    assert_null(rl_cache_find_code(&received, 2));
    assert_null(rl_cache_find_split(&received, 1, 4));
    RlMatrix *found = rl_cache_find_matrix(&received, 2);
    uint16_t *split = rl_cache_find_split(&received, 1, 3);
    assert_int_equal(found->z, 7);
    assert_int_equal(rl_matrix_hash(found), rl_matrix_hash(matrix));
    assert_memory_equal(split, parts, sizeof parts);
    free(split);
    rl_matrix_destroy(found);
    rl_matrix_destroy(matrix);
    rl_cache_release(&cache);
    rl_cache_release(&received);
}

TEST(a_case_takes_from_the_shared_cache_only_what_it_asks_for) {
    RlCode *code = code_from_yaml("{family: wimax, n: 576, rate: 1/2}", NULL);
    RlCache shared = {0};
    RlCache first = {.shared = &shared};
    RlCache second = {.shared = &shared};
    rl_cache_add_code(&first, 1, code);
    rl_cache_add_matrix(&first, 2, code->matrix);
    rl_cache_release(&first);
    RlCode *found = rl_cache_find_code(&second, 1);
    assert_ptr_equal(found, code);
    rl_cache_release(&shared);
    RlCache received = sent_to_another_process(&second);
    assert_int_equal(received.count, 1);
    rl_cache_release(&second);
    rl_cache_release(&received);
    rl_code_destroy(found);
    rl_code_destroy(code);
}

TEST(a_cache_that_is_cut_short_is_refused) {
    RlCode *code = code_from_yaml("{family: wimax, n: 576, rate: 1/2}", NULL);
    RlCache cache = {0};
    rl_cache_add_code(&cache, 1, code);
    const RlBlob packed = rl_cache_pack(&cache);
    rl_cache_release(&cache);
    for (size_t size = 1; size < packed.size; size++) {
        RlError error = {0};
        assert_false(rl_cache_unpack(&cache, (RlBlob){packed.bytes, size}, &error));
        assert_contains(error.message, "damaged");
    }
    free(packed.bytes);
    rl_code_destroy(code);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_code_crosses_the_wire_with_its_encoder),
        cmocka_unit_test(entries_are_found_by_kind_and_key_in_any_order),
        cmocka_unit_test(a_case_takes_from_the_shared_cache_only_what_it_asks_for),
        cmocka_unit_test(a_cache_that_is_cut_short_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
