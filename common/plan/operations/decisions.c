/// A relay's decisions on each bit, hard or soft, without decoding.
#include "base/memory.h"
#include "phy/forwarding.h"
#include "plan/operations/table.h"

static float *llr_buffer(const RlWork *work) {
    if (!*work->workspace)
        *work->workspace = RL_NEW(float, work->transmission->bits);
    return *work->workspace;
}

static void forward_hard(const RlWork *work, RlSignal *signal) {
    float *llr = llr_buffer(work);
    const double reliability = rl_combine_inputs(work, llr);
    rl_forward_hard(llr, work->transmission->bits, reliability, signal);
}

static void forward_soft(const RlWork *work, RlSignal *signal) {
    float *llr = llr_buffer(work);
    const double reliability = rl_combine_inputs(work, llr);
    rl_forward_soft(llr, work->transmission->bits, reliability, signal);
}

const RlOperation rl_send_hard = {
    .name = "hard",
    .help = "The sign of each LLR.",
    .action = "sent hard decisions",
    .keys = rl_forwarding_keys,
    .decides = true,
    .check = rl_require_binary_known_signals,
    .forward = forward_hard,
    .destroy_workspace = free,
};

const RlOperation rl_send_soft = {
    .name = "soft",
    .help = "tanh(LLR / 2) of each bit, at unit power.",
    .action = "sent soft decisions",
    .keys = rl_forwarding_keys,
    .sends_samples = true,
    .decides = true,
    .check = rl_require_binary_known_signals,
    .forward = forward_soft,
    .destroy_workspace = free,
};
