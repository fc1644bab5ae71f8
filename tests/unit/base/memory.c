#include "base/memory_limit.h"
#include "support/support.h"

static void allocate_too_much(void *steps) {
    ++*(int *)steps;
    free(rl_allocate(SIZE_MAX / 4, 8));
    ++*(int *)steps;
}

static void resize_too_far(void *steps) {
    ++*(int *)steps;
    free(rl_resize(NULL, SIZE_MAX / 4 + 2, 4)); // the product wraps round to 4
    ++*(int *)steps;
}

static void catch_one_and_fail_again(void *steps) {
    RlError inner = {0};
    assert_false(rl_catch_out_of_memory(allocate_too_much, steps, &inner));
    resize_too_far(steps);
}

static void allocate_little(void *steps) {
    free(rl_allocate(1, 1));
    ++*(int *)steps;
}

TEST(a_failed_allocation_ends_only_the_innermost_work) {
    int steps = 0;
    RlError error = {0};
    assert_false(rl_catch_out_of_memory(catch_one_and_fail_again, &steps, &error));
    assert_int_equal(steps, 2);
    assert_int_equal(error.status, RL_RUN_FAILED);
    assert_contains(error.message, "items of 4 bytes");
    assert_true(rl_catch_out_of_memory(allocate_little, &steps, &(RlError){0}));
    assert_int_equal(steps, 3);
}

TEST(a_size_beyond_the_limit_is_bad_input) {
    RlError error = {0};
    assert_true(rl_memory_fits(rl_memory_limit(), "this", &error));
    assert_false(rl_memory_fits(2000000000000000, "this", &error));
    assert_int_equal(error.status, RL_BAD_INPUT);
    assert_contains(error.message, "this needs 2000000.00 GB");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_ends_only_the_innermost_work),
        cmocka_unit_test(a_size_beyond_the_limit_is_bad_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
