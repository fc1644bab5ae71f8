/// Min-sum in plain C: the specification of the vector kernels, and written in short loops over
/// lanes so that a compiler can vectorise it for any other CPU.
#include "decode/min_sum.h"

#include <string.h>

enum { LANES = 32 };

/// What a check keeps of its inputs. It sends `others` to the weakest input, and one shared
/// magnitude to the rest.
typedef struct {
    uint8_t weakest[LANES];
    uint8_t others[LANES]; ///< all inputs but the weakest, combined
    int8_t sign[LANES];    ///< negative if an odd number of inputs is
} Summary;

RL_KERNEL_PART int8_t saturate(int value) {
    return (int8_t)RL_MAX(INT8_MIN, RL_MIN(INT8_MAX, (int16_t)value));
}

RL_KERNEL_PART uint8_t magnitude(int8_t value) {
    return (uint8_t)(value < 0 ? -value : value);
}

/// RL_CORRECTION by comparisons, because compilers do not vectorise a look-up.
RL_KERNEL_PART uint8_t correction(uint8_t steps) {
    return (uint8_t)((steps < 2) + (steps < 4) + (steps < 8) + (steps < 15));
}

RL_KERNEL_PART uint8_t combine(uint8_t a, uint8_t b, bool corrected) {
    const uint8_t low = RL_MIN(a, b);
    const uint8_t high = RL_MAX(a, b);
    if (!corrected)
        return low;
    const uint8_t sum = (uint8_t)(RL_MIN(low, 15) + RL_MIN(high, 15));
    const uint8_t raised = (uint8_t)(low + correction(sum));
    return (uint8_t)(raised - RL_MIN(raised, correction((uint8_t)(high - low))));
}

RL_KERNEL_PART uint8_t combine_roughly(uint8_t a, uint8_t b, bool corrected) {
    const uint8_t low = RL_MIN(a, b);
    const uint8_t mean = (uint8_t)((a + b + 1) >> 1);
    const uint8_t lowered = (uint8_t)(mean - RL_MIN(mean, RL_ROUGH_CORRECTION));
    return corrected ? RL_MIN(low, lowered) : low;
}

RL_KERNEL_PART uint8_t outgoing(const RlKernelState *state, uint8_t size) {
    const uint8_t scaled = (uint8_t)((uint16_t)(size * state->scale + 64) >> 7);
    return RL_MIN((uint8_t)(scaled - RL_MIN(scaled, state->offset)), RL_LARGEST_MESSAGE);
}

/// The variable-to-check message: the belief without that check's own message.
RL_KERNEL_PART void read_inputs(size_t lanes, const RlKernelState *state, RlChecks checks, size_t e,
                                int8_t *restrict inputs) {
    const int8_t *beliefs = (const int8_t *)(state->frozen ? state->frozen + checks.rest[e]
                                                           : state->beliefs + checks.in[e]);
    const int8_t *messages = (const int8_t *)state->messages + checks.message + e * lanes;
    for (size_t i = 0; i < lanes; i++)
        inputs[i] = saturate(beliefs[i] - messages[i]);
}

/// Savin's self-correction: an input whose sign has just changed is not trusted yet.
RL_KERNEL_PART void erase_flipped(size_t lanes, int8_t *restrict inputs,
                                  int8_t *restrict previous) {
    for (size_t i = 0; i < lanes; i++) {
        const bool flipped = (previous[i] != 0) & ((int8_t)(previous[i] ^ inputs[i]) < 0);
        inputs[i] = previous[i] = (int8_t)(flipped ? 0 : inputs[i]);
    }
}

RL_KERNEL_PART void add_input(size_t lanes, Summary *restrict summary,
                              const int8_t *restrict inputs, bool corrected) {
    for (size_t i = 0; i < lanes; i++) {
        const uint8_t size = magnitude(inputs[i]);
        summary->sign[i] = (int8_t)(summary->sign[i] ^ inputs[i]);
        summary->others[i] =
            combine_roughly(summary->others[i], RL_MAX(size, summary->weakest[i]), corrected);
        summary->weakest[i] = RL_MIN(size, summary->weakest[i]);
    }
}

RL_KERNEL_PART void send(size_t lanes, const Summary *summary, const uint8_t *shared,
                         const int8_t *inputs, int8_t *restrict messages,
                         int8_t *restrict beliefs) {
    for (size_t i = 0; i < lanes; i++) {
        const uint8_t to_weakest = summary->others[i];
        const uint8_t to_rest = shared[i];
        const uint8_t size = magnitude(inputs[i]) == summary->weakest[i] ? to_weakest : to_rest;
        const int8_t fresh = (int8_t)((int8_t)(summary->sign[i] ^ inputs[i]) < 0 ? -size : size);
        const int8_t belief = saturate(beliefs[i] + (int8_t)(fresh - messages[i]));
        messages[i] = (int8_t)(messages[i] + belief - beliefs[i]);
        beliefs[i] = belief;
    }
}

RL_KERNEL_PART void update_vector(size_t lanes, const RlKernelState *state, RlChecks checks,
                                  uint32_t degree, bool corrected) {
    Summary summary = {0};
    int8_t inputs[LANES];
    memset(summary.weakest, UINT8_MAX, lanes);
    memset(summary.others, UINT8_MAX, lanes);
    for (size_t e = 0; e < degree; e++) {
        read_inputs(lanes, state, checks, e, inputs);
        if (state->previous)
            erase_flipped(lanes, inputs, (int8_t *)state->previous + checks.message + e * lanes);
        if (corrected && e > 1) // the first two inputs need no combining
            add_input(lanes, &summary, inputs, true);
        else
            add_input(lanes, &summary, inputs, false);
    }

    uint8_t shared[LANES];
    for (size_t i = 0; i < lanes; i++) {
        shared[i] = outgoing(state, combine(summary.others[i], summary.weakest[i], corrected));
        summary.others[i] = outgoing(state, summary.others[i]);
    }

    for (size_t e = 0; e < degree; e++) {
        int8_t beliefs[LANES];
        if (state->previous)
            memcpy(inputs, state->previous + checks.message + e * lanes, lanes);
        else
            read_inputs(lanes, state, checks, e, inputs);
        memcpy(beliefs, state->beliefs + checks.in[e], lanes);
        send(lanes, &summary, shared, inputs,
             (int8_t *)state->messages + checks.message + e * lanes, beliefs);
        memcpy(checks.target + checks.out[e], beliefs, lanes);
    }
}

RL_KERNEL_PART void update_either(size_t lanes, const RlKernelState *state, RlChecks checks,
                                  uint32_t degree) {
    if (state->auto_offset)
        update_vector(lanes, state, checks, degree, true);
    else
        update_vector(lanes, state, checks, degree, false);
}

RL_KERNEL_PART uint64_t check_vector(size_t lanes, const uint8_t *beliefs, const uint32_t *rest,
                                     uint32_t degree) {
    RlBit odd[LANES] = {0};
    RlBit unknown[LANES] = {0};
    for (size_t e = 0; e < degree; e++) {
        const uint8_t *values = beliefs + rest[e];
        for (size_t i = 0; i < lanes; i++) {
            odd[i] ^= values[i] >> 7;
            unknown[i] |= values[i] == 0;
        }
    }
    for (size_t i = 0; i < lanes; i++)
        odd[i] |= unknown[i];
    if (lanes == 1)
        return odd[0];
    uint32_t failing = 0;
    rl_bits_pack(odd, LANES, (uint8_t *)&failing);
    return failing;
}

RL_KERNEL_PART void update_all_lanes(const RlKernelState *state, RlChecks checks, uint32_t degree) {
    update_either(LANES, state, checks, degree);
}

RL_KERNEL_PART uint64_t check_all_lanes(const uint8_t *beliefs, const uint32_t *rest,
                                        uint32_t degree) {
    return check_vector(LANES, beliefs, rest, degree);
}

static void update(const RlKernelState *state, uint32_t first, uint32_t end) {
    rl_update_rows(update_all_lanes, NULL, LANES, state, first, end);
}

static uint64_t check(const RlKernelState *state, uint32_t first, uint32_t end, uint64_t frames) {
    return rl_check_rows(check_all_lanes, state, first, end, frames);
}

RL_KERNEL_PART void update_one_lane(const RlKernelState *state, RlChecks checks, uint32_t degree) {
    update_either(1, state, checks, degree);
}

RL_KERNEL_PART uint64_t check_one_lane(const uint8_t *beliefs, const uint32_t *rest,
                                       uint32_t degree) {
    return check_vector(1, beliefs, rest, degree);
}

static void update_single(const RlKernelState *state, uint32_t first, uint32_t end) {
    rl_update_rows(update_one_lane, NULL, 1, state, first, end);
}

static uint64_t check_single(const RlKernelState *state, uint32_t first, uint32_t end,
                             uint64_t frames) {
    return rl_check_rows(check_one_lane, state, first, end, frames);
}

static void quantise(const float *llr, size_t count, void *values) {
    rl_min_sum_quantise(llr, count, values);
}

static void decide(const void *values, const void *channel, size_t count, RlBit *bits) {
    rl_min_sum_decide(values, channel, count, bits);
}

RL_VECTORISED void rl_min_sum_to_llrs(const void *values, size_t count, float *restrict llr) {
    const int8_t *restrict steps = values;
    for (size_t i = 0; i < count; i++)
        llr[i] = (float)steps[i] / RL_STEPS_PER_LLR;
}

const RlKernels rl_min_sum_plain = {
    .value_bytes = 1,
    .vector_bytes = LANES,
    .quantise = quantise,
    .update = update,
    .check = check,
    .decide = decide,
    .to_llrs = rl_min_sum_to_llrs,
};

const RlKernels rl_min_sum_single_lane = {
    .value_bytes = 1,
    .vector_bytes = 1,
    .quantise = quantise,
    .update = update_single,
    .check = check_single,
    .decide = decide,
    .to_llrs = rl_min_sum_to_llrs,
};
