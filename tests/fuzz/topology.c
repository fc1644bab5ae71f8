/// Any text is refused with a message, or resolves to a topology that reads back as itself. A
/// custom scheme with a short code is also built, and runs a frame.
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "engine/pipeline.h"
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

/// Other codes, and a compressing relay's, may take long to build.
static bool is_quick_to_run(const RlExperiment *experiment) {
    const RlPlan *plan = &experiment->plan;
    const RlMatrix *matrix = plan->code_design.ready.matrix;
    return plan->is_custom && !plan->varying_length && matrix && rl_matrix_columns(matrix) <= 600 &&
           plan->network.nodes[plan->network.coordinator].decoder.iterations <= 100;
}

static void run_a_frame(RlExperiment *experiment) {
    RlError error = {0};
    if (!rl_experiment_build(experiment, &error)) {
        RL_REQUIRE(error.status == RL_BAD_INPUT && error.message[0]);
        return;
    }
    RlPipeline *pipeline = rl_pipeline_create(&experiment->plan, NULL);
    rl_pipeline_start(pipeline, 0, (RlFrameId){0}, NULL);
    while (!rl_pipeline_take(pipeline))
        RL_REQUIRE(rl_pipeline_work(pipeline));
    rl_pipeline_destroy(pipeline);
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
    if (experiment && is_quick_to_run(experiment))
        run_a_frame(experiment);
    rl_experiment_destroy(experiment);
    free(assignment);
    return 0;
}
