/// Sum-product on vectors of floats. ../sum_product.c is the specification, and explains each step.
#include "decode/sum_product.h"

#include "base/vector.h"

/// The machine's vectors in one of the layout's.
enum { PARTS = RL_FLOAT_VECTOR_BYTES / RL_VECTOR_BYTES };

/// What the first pass keeps of one edge for the others.
typedef struct {
    Floats error, bias;
    union {
        Floats error_before;
        Floats wanted; ///< the factor by which the message should change
    };
} Input;

typedef struct {
    Floats error;
    Words sign;
} Summary;

RL_KERNEL_PART Floats bias_of(Floats error) {
    return 1 - (error + error);
}

RL_KERNEL_PART Summary add_input(Floats belief, Floats message, Input *input, Summary summary) {
    const Floats error = v_min_floats(belief, message) / (belief + message);
    const Floats bias = bias_of(error);
    const Words sign = (Words)(belief - message);
    *input = (Input){error, v_flip_signs(sign, bias), {summary.error}};
    return (Summary){error + bias * summary.error, summary.sign ^ sign};
}

/// `later` has the error probability of the later inputs. Returns that with this input.
RL_KERNEL_PART Floats find_message(Input *input, Summary later, Floats old_message) {
    const Floats exact = input->error_before + bias_of(input->error_before) * later.error;
    const Floats wrong = v_max_floats(exact, v_floats(RL_LEAST_ERROR));
    const Floats right = 1 - wrong;
    const Words says_one = later.sign ^ (Words)input->bias;
    input->wanted = v_floats_where_negative(says_one, wrong, right) /
                    (v_floats_where_negative(says_one, right, wrong) * old_message);
    return input->error + v_abs_floats(input->bias) * later.error;
}

RL_KERNEL_PART void send(Floats wanted, uint8_t *messages, const uint8_t *in, uint8_t *out) {
    const Floats before = v_load_floats(in);
    // Positive floats are ordered like their bits, so two differences tell if one is in range.
    const Words belief = (Words)(before * wanted);
    const Words in_range = (belief - rl_float_bits(RL_LARGEST_BELIEF)) &
                           (rl_float_bits(1 / RL_LARGEST_BELIEF) - belief);
    const Floats change = v_floats_where_negative(in_range, wanted, v_floats(1));
    v_store_floats(messages, v_load_floats(messages) * change);
    v_store_floats(out, before * change);
}

RL_KERNEL_PART void update_vector(const RlKernelState *state, RlChecks checks, uint32_t degree) {
    Input *inputs = state->scratch;
    uint8_t *messages = state->messages + checks.message;
    Summary summaries[PARTS] = {0};
    for (size_t e = 0; e < degree; e++) {
        const uint8_t *beliefs =
            state->frozen ? state->frozen + checks.rest[e] : state->beliefs + checks.in[e];
        for (size_t p = 0, i = e * PARTS; p < PARTS; p++, i++)
            summaries[p] =
                add_input(v_load_floats(beliefs + p * RL_VECTOR_BYTES),
                          v_load_floats(messages + i * RL_VECTOR_BYTES), &inputs[i], summaries[p]);
    }
    for (size_t p = 0; p < PARTS; p++)
        summaries[p].error = v_floats(0);
    for (size_t e = degree; e-- > 0;)
        for (size_t p = 0, i = e * PARTS; p < PARTS; p++, i++)
            summaries[p].error = find_message(&inputs[i], summaries[p],
                                              v_load_floats(messages + i * RL_VECTOR_BYTES));
    // In a loop of its own, so that no step waits long for a division.
    for (size_t e = degree; e-- > 0;) {
        const uint8_t *in = state->beliefs + checks.in[e];
        uint8_t *out = checks.target + checks.out[e];
        for (size_t p = 0, i = e * PARTS; p < PARTS; p++, i++)
            send(inputs[i].wanted, messages + i * RL_VECTOR_BYTES, in + p * RL_VECTOR_BYTES,
                 out + p * RL_VECTOR_BYTES);
    }
}

static void update(const RlKernelState *state, uint32_t first, uint32_t end) {
    rl_update_rows(update_vector, NULL, RL_FLOAT_VECTOR_BYTES, state, first, end);
}

RL_KERNEL_PART uint64_t check_vector(const uint8_t *beliefs, const uint32_t *rest,
                                     uint32_t degree) {
    uint64_t failing = 0;
    for (size_t p = 0; p < PARTS; p++) {
        Words odd = v_words(0);
        Words nearest = v_words(1);
        for (size_t e = 0; e < degree; e++) {
            const Words past_one =
                v_load_words(beliefs + rest[e] + p * RL_VECTOR_BYTES) - (uint32_t)RL_ONE_AS_BITS;
            odd ^= past_one;
            nearest = v_min_words(nearest, past_one);
        }
        failing |= v_negative_words(odd | (nearest - 1)) << p * RL_VECTOR_WORDS;
    }
    return failing;
}

static uint64_t check(const RlKernelState *state, uint32_t first, uint32_t end, uint64_t frames) {
    return rl_check_rows(check_vector, state, first, end, frames);
}

static void quantise(const float *llr, size_t count, void *values) {
    rl_sum_product_quantise(llr, count, values);
}

static void decide(const void *values, const void *channel, size_t count, RlBit *bits) {
    rl_sum_product_decide(values, channel, count, bits);
}

const RlKernels RL_FOR_LEVEL(rl_sum_product) = {
    .value_bytes = sizeof(float),
    .vector_bytes = RL_FLOAT_VECTOR_BYTES,
    .zero_llr = RL_ONE_AS_BITS,
    .quantise = quantise,
    .update = update,
    .check = check,
    .decide = decide,
    .to_llrs = rl_sum_product_to_llrs,
};
