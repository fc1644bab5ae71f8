/// Any text is refused with a message, or resolves to a topology that reads back as itself.
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "fuzz.h"
#include "program/output.h"
#include "study/experiment.h"

static void require_fixed_point(const RlExperiment *experiment) {
    RlError error = {0};
    char *text = rl_json_text(experiment->resolved, false);
    RlExperiment *again = rl_experiment_parse("again", text, strlen(text), (RlWords){0}, &error);
    rl_error_report(&error);
    RL_REQUIRE(again && json_equal(again->resolved, experiment->resolved));
    rl_experiment_destroy(again);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    // It must not open whatever files the fuzzer makes up.
    if (memmem(data, size, "path:", 5) || memmem(data, size, "path\"", 5))
        return 0;
    // What follows a form feed is a --set.
    const uint8_t *feed = memchr(data, '\f', size);
    const size_t length = feed ? (size_t)(feed - data) : size;
    char *assignment = feed ? rl_text_format("%.*s", (int)(size - length - 1), feed + 1) : NULL;
    RlError error = {0};
    RlExperiment *experiment =
        rl_experiment_parse("fuzz.yaml", (const char *)data, length,
                            (RlWords){(const char **)&assignment, feed != NULL}, &error);
    if (experiment)
        require_fixed_point(experiment);
    else
        RL_REQUIRE(error.status == RL_BAD_INPUT && error.message[0]);
    rl_experiment_destroy(experiment);
    free(assignment);
    return 0;
}
