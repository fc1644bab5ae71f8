#include "plan/operation.h"

#include <string.h>

const RlKeySpec rl_message_keys[] = {
    {"forward_if", "Whether a relay sends only if its own parity checks hold.",
     RL_CHOICE("checks", "always"), .by_default = "checks"},
    {0},
};

const RlKeySpec rl_forwarding_keys[] = {
    {"heard",
     "The slots to forward, from 0; by default every earlier one that it heard of the flow. They "
     "carry the same bits, and are combined at maximal ratio.",
     RL_EITHER({RL_INTEGER(0, RL_MAX_SLOTS - 1)},
               {RL_LIST_OF(RL_INTEGER(0, RL_MAX_SLOTS - 1)), .min = 1, .distinct = true})},
    {0},
};

RlVariant rl_operation_variant(size_t index) {
    const RlOperation *operation = rl_operations[index];
    if (!operation)
        return (RlVariant){0};
    return (RlVariant){.name = operation->name, .help = operation->help, .keys = operation->keys};
}

double rl_combine_inputs(const RlWork *work, float *sum) {
    const RlTransmission *transmission = work->transmission;
    double reliability = 0;
    memset(sum, 0, transmission->bits * sizeof *sum);
    for (const RlInput *input = work->inputs; input < work->inputs + work->input_count; input++) {
        for (size_t i = 0; i < transmission->bits; i++)
            sum[i] += input->llr[transmission->first_bit + i];
        reliability += input->reliability;
    }
    return reliability;
}

void rl_require_known_receivers(const RlPlan *plan, RlTransmission *transmission, RlError *error) {
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        if (plan->network.nodes[node].receiver.learns &&
            (node == transmission->sender || rl_listens_to(plan, transmission, node)))
            rl_error_set_at(error, transmission->place,
                            "'send: %s' needs receivers that know the fades, and that of '%s' is "
                            "rls; give it the type known",
                            transmission->operation->name, plan->network.nodes[node].name);
}

void rl_require_binary_known_signals(const RlPlan *plan, RlTransmission *transmission,
                                     RlError *error) {
    rl_require_known_receivers(plan, transmission, error);
    bool is_binary = transmission->waveform.bits_per_symbol <= 2;
    RL_FOR_PLAN (input, plan)
        is_binary &=
            !rl_is_input(plan, transmission, input) || input->waveform.bits_per_symbol <= 2;
    if (!is_binary)
        rl_error_set_at(error, transmission->place,
                        "'send: %s' needs BPSK or QPSK, in what it hears and in what it sends",
                        transmission->operation->name);
}
