#include "phy/trace_file.h"
#include "support/support.h"

static bool parse(const char *text, RlTrace *trace, RlError *error) {
    return rl_trace_parse("t.csv", (RlBlob){(char *)text, strlen(text)}, trace, error);
}

TEST(each_way_to_write_complex_gains_gives_the_same_trace) {
    const char *const texts[] = {
        "0.5,-2\n-0.001,0\n3,0.25\n",
        "\xef\xbb\xbfre;im\r\n0.5;-2\r\n-1e-3;0\r\n\r\n3;.25",
        "# from numpy.savetxt\n (5.0e-01-2.0e+00j)\n (-1.0e-03+0.0e+00j)\n (3.0e+00+2.5e-01j)\n",
        "0.5, -2,\n-0.001, 0,\n3, 0.25,\n",
        "(0.5+-2j)\n-0.001\n3+0.25J\n",
        "0.5-2i,-0.001+0i,3+0.25i\n",
        ",h\n0,(0.5-2j)\n1,(-0.001+0j)\n2,(3+0.25j)\n",
        "\"I\"\t\"Q\"\n0.5\t-2\n-0.001\t0\n3\t0.25\n",
    };
    const float expected[] = {0.5F, -2, -0.001F, 0, 3, 0.25F};
    for (size_t t = 0; t < RL_COUNT(texts); t++) {
        RlTrace trace;
        RlError error = {0};
        parse(texts[t], &trace, &error);
        assert_string_equal(error.message, "");
        assert_true(trace.length == 3 && trace.antennas == 1);
        assert_memory_equal(trace.gains, expected, sizeof expected);
        free(trace.gains);
    }
}

TEST(columns_are_real_gains_or_antennas) {
    RlTrace trace;
    assert_true(parse("gain\n2\n-3\n", &trace, &(RlError){0}));
    assert_true(trace.length == 2 && trace.antennas == 1);
    assert_memory_equal(trace.gains, ((float[]){2, 0, -3, 0}), 4 * sizeof(float));
    free(trace.gains);
    for (int i = 0; i < 2; i++) {
        assert_true(parse(i ? "1,2,3,4\n5,6,0,8\n" : "1+2j 3+4j\n5+6j 8j", &trace, &(RlError){0}));
        assert_true(trace.length == 2 && trace.antennas == 2);
        assert_memory_equal(trace.gains, ((float[]){1, 2, 3, 4, 5, 6, 0, 8}), 8 * sizeof(float));
        free(trace.gains);
    }
}

TEST(a_bad_trace_is_refused_with_its_place) {
    const char *const scenes[][2] = {
        {"", "t.csv: the trace is empty"},
        {"re,im\n", "t.csv: the trace is empty"},
        {"1,0\n1,nan\n", "t.csv:2:3: a gain must be a finite number"},
        {"NaN\n1\n", "t.csv:1:1: a gain must be a finite number"},
        {"1\n1e99\n", "t.csv:2:1: a gain must be a finite number"},
        {"1,0\n0.5,0.5\n0.2", "t.csv:3:1: this row has 1 number"},
        {"(1+2j)\n(1+", "t.csv:2:1: a gain must be"},
        {"0,1,0\n1,1,0\n", "t.csv: a row has 3 numbers"},
        {"mag,phase\n1,0\n", "t.csv:1:5: the column 'phase' would be misread"},
        {"1,0\n,\n1,0\n", "t.csv:3:1: a cell before this one is empty"},
        {"re;im\n0,5;1,25\n1,5;2,5\n", "t.csv:2:1: this row has 4 numbers"},
    };
    for (size_t s = 0; s < RL_COUNT(scenes); s++) {
        RlTrace trace;
        RlError error = {0};
        assert_false(parse(scenes[s][0], &trace, &error));
        assert_contains(error.message, scenes[s][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_way_to_write_complex_gains_gives_the_same_trace),
        cmocka_unit_test(columns_are_real_gains_or_antennas),
        cmocka_unit_test(a_bad_trace_is_refused_with_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
