/// Any file is refused at a place, or gives a trace of finite gains.
#include "base/bounds.h"
#include "fuzz.h"
#include "phy/trace_file.h"
#include "support/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    RlError error = {0};
    RlTrace trace;
    if (!rl_trace_parse("fuzz", (RlBlob){(char *)data, size}, &trace, &error)) {
        RL_REQUIRE(error.status == RL_BAD_INPUT && strncmp(error.message, "fuzz:", 5) == 0);
        return 0;
    }
    RL_REQUIRE(trace.length > 0 && trace.antennas > 0 && trace.antennas <= RL_MAX_ANTENNAS);
    for (size_t i = 0; i < 2 * trace.length * trace.antennas; i++)
        RL_REQUIRE(isfinite(trace.gains[i]));
    free(trace.gains);
    return 0;
}
