/// Sum-product in plain C: the specification of the vector kernels.
///
/// An input that is wrong with probability `error` has bias = 1 - 2 error. Combined with
/// others of error probability p, it gives error + bias * p, the probability that exactly one of
/// the two is wrong.
#include "decode/sum_product.h"

#include <string.h>

#include "base/exact_math.h"

enum { LANES = RL_FLOAT_LANES };

/// What the first pass keeps of one edge for the second.
typedef struct {
    float error[LANES];
    float bias[LANES];         ///< negative if the input says 1
    float error_before[LANES]; ///< of all earlier inputs together
} Input;

RL_KERNEL_PART void add_input(size_t lanes, const float *restrict beliefs,
                              const float *restrict messages, Input *restrict input,
                              float *restrict error, uint32_t *restrict sign) {
    for (size_t i = 0; i < lanes; i++) {
        const float lower = RL_MIN(beliefs[i], messages[i]);
        const float own = lower / (beliefs[i] + messages[i]);
        const float bias = 1 - (own + own);
        const uint32_t negative = rl_float_bits(beliefs[i] - messages[i]) & 0x80000000;
        input->error[i] = own;
        input->bias[i] = rl_float_from_bits(rl_float_bits(bias) | negative);
        input->error_before[i] = error[i];
        error[i] = own + bias * error[i];
        sign[i] ^= negative;
    }
}

/// `error` is that of all later inputs. An update that would take a belief out of range is left
/// out, so that a belief stays the product of its channel value and its messages.
RL_KERNEL_PART void send(size_t lanes, const Input *restrict input, float *restrict error,
                         const uint32_t *restrict sign, float *restrict messages,
                         const float *restrict before, float *restrict after) {
    for (size_t i = 0; i < lanes; i++) {
        const float earlier = input->error_before[i];
        const float exact = earlier + (1 - (earlier + earlier)) * error[i];
        const float wrong = RL_MAX(exact, RL_LEAST_ERROR);
        const float right = 1 - wrong;
        const bool says_one = (int32_t)(sign[i] ^ rl_float_bits(input->bias[i])) < 0;
        const float wanted =
            (says_one ? wrong : right) / ((says_one ? right : wrong) * messages[i]);
        const float belief = before[i] * wanted;
        const bool in_range = (belief < RL_LARGEST_BELIEF) & (belief > 1 / RL_LARGEST_BELIEF);
        const float change = in_range ? wanted : 1;
        messages[i] *= change;
        after[i] = before[i] * change;
        error[i] = input->error[i] + fabsf(input->bias[i]) * error[i];
    }
}

RL_KERNEL_PART float *floats(const uint8_t *bytes) {
    return (float *)bytes;
}

RL_KERNEL_PART void update_vector(size_t lanes, const RlKernelState *state, RlChecks checks,
                                  uint32_t degree) {
    Input *inputs = state->scratch;
    float *messages = floats(state->messages + checks.message);
    float error[LANES] = {0};
    uint32_t sign[LANES] = {0};
    for (size_t e = 0; e < degree; e++) {
        const uint8_t *beliefs =
            state->frozen ? state->frozen + checks.rest[e] : state->beliefs + checks.in[e];
        add_input(lanes, floats(beliefs), messages + e * lanes, &inputs[e], error, sign);
    }
    memset(error, 0, sizeof error);
    for (size_t e = degree; e-- > 0;) {
        float after[LANES];
        send(lanes, &inputs[e], error, sign, messages + e * lanes,
             floats(state->beliefs + checks.in[e]), after);
        memcpy(checks.target + checks.out[e], after, lanes * sizeof *after);
    }
}

RL_KERNEL_PART uint64_t check_vector(size_t lanes, const uint8_t *beliefs, const uint32_t *rest,
                                     uint32_t degree) {
    uint32_t odd[LANES] = {0};
    uint32_t unknown[LANES] = {0};
    for (size_t e = 0; e < degree; e++) {
        const float *values = floats(beliefs + rest[e]);
        for (size_t i = 0; i < lanes; i++) {
            odd[i] ^= values[i] < 1;
            unknown[i] |= values[i] == 1;
        }
    }
    uint32_t failing = 0;
    for (uint32_t i = 0; i < lanes; i++)
        failing |= (odd[i] | unknown[i]) << i;
    return failing;
}

RL_KERNEL_PART void update_all_lanes(const RlKernelState *state, RlChecks checks, uint32_t degree) {
    update_vector(LANES, state, checks, degree);
}

RL_KERNEL_PART uint64_t check_all_lanes(const uint8_t *beliefs, const uint32_t *rest,
                                        uint32_t degree) {
    return check_vector(LANES, beliefs, rest, degree);
}

static void update(const RlKernelState *state, uint32_t first, uint32_t end) {
    rl_update_rows(update_all_lanes, NULL, RL_FLOAT_VECTOR_BYTES, state, first, end);
}

static uint64_t check(const RlKernelState *state, uint32_t first, uint32_t end, uint64_t frames) {
    return rl_check_rows(check_all_lanes, state, first, end, frames);
}

RL_KERNEL_PART void update_one_lane(const RlKernelState *state, RlChecks checks, uint32_t degree) {
    update_vector(1, state, checks, degree);
}

RL_KERNEL_PART uint64_t check_one_lane(const uint8_t *beliefs, const uint32_t *rest,
                                       uint32_t degree) {
    return check_vector(1, beliefs, rest, degree);
}

static void update_single(const RlKernelState *state, uint32_t first, uint32_t end) {
    rl_update_rows(update_one_lane, NULL, sizeof(float), state, first, end);
}

static uint64_t check_single(const RlKernelState *state, uint32_t first, uint32_t end,
                             uint64_t frames) {
    return rl_check_rows(check_one_lane, state, first, end, frames);
}

static void quantise(const float *llr, size_t count, void *values) {
    rl_sum_product_quantise(llr, count, values);
}

static void decide(const void *values, const void *channel, size_t count, RlBit *bits) {
    rl_sum_product_decide(values, channel, count, bits);
}

void rl_sum_product_to_llrs(const void *values, size_t count, float *llr) {
    const float *ratios = values;
    for (size_t i = 0; i < count; i++)
        llr[i] = (float)rl_ln(ratios[i]);
}

const RlKernels rl_sum_product_plain = {
    .value_bytes = sizeof(float),
    .vector_bytes = RL_FLOAT_VECTOR_BYTES,
    .zero_llr = RL_ONE_AS_BITS,
    .quantise = quantise,
    .update = update,
    .check = check,
    .decide = decide,
    .to_llrs = rl_sum_product_to_llrs,
};

const RlKernels rl_sum_product_single_lane = {
    .value_bytes = sizeof(float),
    .vector_bytes = sizeof(float),
    .zero_llr = RL_ONE_AS_BITS,
    .quantise = quantise,
    .update = update_single,
    .check = check_single,
    .decide = decide,
    .to_llrs = rl_sum_product_to_llrs,
};
