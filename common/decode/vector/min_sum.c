/// Min-sum on vectors of bytes. ../min_sum.c is the specification, and explains each step.
#include "decode/min_sum.h"

#include "base/vector.h"

/// Fixed for each copy of the loop, so that it holds no test of them.
typedef struct {
    bool corrected, flooding, self_corrected;
    bool unscaled; ///< the scale is 1 and the offset 0
    bool unrolled; ///< the commonest degrees have code of their own
    enum { NO_LANES, SOME_LANES, ALL_LANES } restarted; ///< where the messages are taken as 0
} Variant;

/// For sizes up to 128. Beyond that, in a check with a single input, the result goes unused.
RL_KERNEL_PART Bytes combine(Bytes a, Bytes b, Variant variant) {
    const Bytes low = v_min(a, b);
    if (!variant.corrected)
        return low;
    const Bytes high = v_larger(a, b, low) + (uint8_t)RL_TABLE_START;
    return low + v_look_up(RL_CORRECTION, v_add_up_to_255(high, low)) -
           v_look_up(RL_CORRECTION, high - low);
}

RL_KERNEL_PART Bytes combine_roughly(Bytes a, Bytes b, Variant variant) {
    const Bytes low = v_min(a, b);
    if (!variant.corrected)
        return low;
    return v_min(low, v_subtract_down_to_0(v_mean(a, b), v_bytes(RL_ROUGH_CORRECTION)));
}

RL_KERNEL_PART Shorts scaled(Shorts sizes, uint16_t scale) {
    return (sizes * scale + 64) >> 7;
}

RL_KERNEL_PART Bytes outgoing(const RlKernelState *state, Bytes size, Variant variant) {
    if (variant.unscaled)
        return v_min(size, v_bytes(RL_LARGEST_MESSAGE));
    if (state->scale != 128)
        size = (Bytes)(scaled((Shorts)size & 0xff, state->scale) |
                       scaled((Shorts)size >> 8, state->scale) << 8);
    return v_min(v_subtract_down_to_0(size, v_bytes(state->offset)), v_bytes(RL_LARGEST_MESSAGE));
}

/// What a check reads of one edge.
typedef struct {
    Bytes belief, message;
    Bytes input, size;
} Edge;

RL_KERNEL_PART Bytes read_message(const RlKernelState *state, RlChecks checks, size_t e,
                                  Variant variant) {
    if (variant.restarted == ALL_LANES)
        return v_bytes(0);
    const Bytes stored = v_load(state->messages + checks.message + e * RL_VECTOR_BYTES);
    return variant.restarted == SOME_LANES ? stored & ~v_load(state->new_lanes) : stored;
}

/// Self-correction leaves the input in `previous`, where a second reading finds it.
RL_KERNEL_PART Edge read_edge(const RlKernelState *state, RlChecks checks, size_t e, bool again,
                              Variant variant) {
    const size_t message = checks.message + e * RL_VECTOR_BYTES;
    Edge edge = {.belief = v_load(state->beliefs + checks.in[e]),
                 .message = read_message(state, checks, e, variant)};
    edge.input = variant.flooding ? v_load(state->frozen + checks.rest[e]) : edge.belief;
    if (variant.restarted != ALL_LANES)
        edge.input = v_subtract_saturated(edge.input, edge.message);
    if (variant.self_corrected && again) {
        edge.input = v_load(state->previous + message);
    } else if (variant.self_corrected) {
        const Bytes previous = v_load(state->previous + message);
        const Bytes unless_flipped =
            v_where_negative(previous ^ edge.input, v_bytes(0), edge.input);
        edge.input = v_where_equal(previous, v_bytes(0), edge.input, unless_flipped);
        v_store(state->previous + message, edge.input);
    }
    edge.size = v_abs(edge.input);
    return edge;
}

/// What a check keeps of its inputs.
typedef struct {
    Bytes sign, weakest, others;
} Summary;

/// The first two inputs need no combining.
RL_KERNEL_PART Summary add_input(Summary summary, Edge edge, size_t e, Variant variant) {
    if (e == 0)
        return (Summary){edge.input, edge.size, v_bytes(UINT8_MAX)};
    const Bytes weakest = v_min(edge.size, summary.weakest);
    const Bytes stronger = v_larger(edge.size, summary.weakest, weakest);
    return (Summary){summary.sign ^ edge.input, weakest,
                     e == 1 ? stronger : combine_roughly(summary.others, stronger, variant)};
}

/// The messages have the sign of all inputs together.
typedef struct {
    Bytes weakest, to_weakest, to_rest;
} Outputs;

RL_KERNEL_PART Outputs outputs_of(const RlKernelState *state, Summary summary, Variant variant) {
    const Bytes all = combine(summary.others, summary.weakest, variant);
    return (Outputs){
        summary.weakest,
        v_negate_where_negative(summary.sign, outgoing(state, summary.others, variant)),
        v_negate_where_negative(summary.sign, outgoing(state, all, variant))};
}

RL_KERNEL_PART void send(const RlKernelState *state, RlChecks checks, size_t e, Edge edge,
                         Outputs outputs) {
    const Bytes fresh = v_negate_where_negative(
        edge.input, v_where_equal(edge.size, outputs.weakest, outputs.to_weakest, outputs.to_rest));
    const Bytes belief = v_add_saturated(edge.belief, fresh - edge.message);
    v_store(state->messages + checks.message + e * RL_VECTOR_BYTES,
            belief + (edge.message - edge.belief));
    v_store(checks.target + checks.out[e], belief);
}

RL_KERNEL_PART void update_any(const RlKernelState *state, RlChecks checks, uint32_t degree,
                               Variant variant) {
    Summary summary =
        add_input((Summary){0}, read_edge(state, checks, 0, false, variant), 0, variant);
    if (degree > 1)
        summary = add_input(summary, read_edge(state, checks, 1, false, variant), 1, variant);
    for (size_t e = 2; e < degree; e++)
        summary = add_input(summary, read_edge(state, checks, e, false, variant), 2, variant);
    const Outputs outputs = outputs_of(state, summary, variant);
    for (size_t e = 0; e < degree; e++)
        send(state, checks, e, read_edge(state, checks, e, true, variant), outputs);
}

/// For a small degree that the compiler knows, so that the edges stay in registers.
RL_KERNEL_PART void update_small(const RlKernelState *state, RlChecks checks, uint32_t degree,
                                 Variant variant) {
    Edge edges[8];
    Summary summary = {0};
#pragma GCC unroll 8
    for (size_t e = 0; e < degree; e++) {
        edges[e] = read_edge(state, checks, e, false, variant);
        summary = add_input(summary, edges[e], e, variant);
    }
    const Outputs outputs = outputs_of(state, summary, variant);
#pragma GCC unroll 8
    for (size_t e = 0; e < degree; e++) {
        // Loading these again is cheaper than spilling them.
        if (RL_VECTOR_REGISTERS < 32 && variant.restarted != ALL_LANES) {
            edges[e].belief = v_load(state->beliefs + checks.in[e]);
            edges[e].message = read_message(state, checks, e, variant);
        }
        send(state, checks, e, edges[e], outputs);
    }
}

#define DEFINE_VARIANT(name, ...)                                                                  \
    RL_KERNEL_PART void name##_any(const RlKernelState *state, RlChecks checks, uint32_t degree) { \
        update_any(state, checks, degree, (Variant){__VA_ARGS__});                                 \
    }                                                                                              \
    RL_KERNEL_PART void name##_small(const RlKernelState *state, RlChecks checks,                  \
                                     uint32_t degree) {                                            \
        update_small(state, checks, degree, (Variant){__VA_ARGS__});                               \
    }                                                                                              \
    static void name(const RlKernelState *state, uint32_t first, uint32_t end) {                   \
        rl_update_rows(name##_any, (Variant){__VA_ARGS__}.unrolled ? name##_small : NULL,          \
                       RL_VECTOR_BYTES, state, first, end);                                        \
    }

#define DEFAULT_RULE .corrected = true, .unscaled = true, .unrolled = true

DEFINE_VARIANT(default_rule, DEFAULT_RULE)
DEFINE_VARIANT(restart_some, DEFAULT_RULE, .restarted = SOME_LANES)
DEFINE_VARIANT(restart_all, DEFAULT_RULE, .restarted = ALL_LANES)
DEFINE_VARIANT(layered, .unrolled = true)
DEFINE_VARIANT(flooding, .flooding = true)
DEFINE_VARIANT(layered_corrected, .corrected = true)
DEFINE_VARIANT(flooding_corrected, .corrected = true, .flooding = true)
DEFINE_VARIANT(layered_self_corrected, .self_corrected = true)
DEFINE_VARIANT(flooding_self_corrected, .self_corrected = true, .flooding = true)

static void update(const RlKernelState *state, uint32_t first, uint32_t end) {
    if (state->previous)
        (state->frozen ? flooding_self_corrected : layered_self_corrected)(state, first, end);
    else if (rl_is_default_rule(state))
        default_rule(state, first, end);
    else if (state->auto_offset)
        (state->frozen ? flooding_corrected : layered_corrected)(state, first, end);
    else
        (state->frozen ? flooding : layered)(state, first, end);
}

static void restart(const RlKernelState *state, uint32_t first, uint32_t end) {
    (state->new_lanes ? restart_some : restart_all)(state, first, end);
}

RL_KERNEL_PART uint64_t check_edges(const uint8_t *beliefs, const uint32_t *rest, uint32_t degree) {
    Bytes sign = v_bytes(0);
    Bytes lowest = v_bytes(1);
    for (size_t e = 0; e < degree; e++) {
        const Bytes values = v_load(beliefs + rest[e]);
        sign ^= values;
        lowest = v_min(lowest, values);
    }
    return v_negative_bytes(sign | (lowest - 1));
}

/// The commonest degrees are unrolled.
RL_KERNEL_PART uint64_t check_vector(const uint8_t *beliefs, const uint32_t *rest,
                                     uint32_t degree) {
    return degree == 6   ? check_edges(beliefs, rest, 6)
           : degree == 7 ? check_edges(beliefs, rest, 7)
           : degree == 8 ? check_edges(beliefs, rest, 8)
           : degree == 5 ? check_edges(beliefs, rest, 5)
                         : check_edges(beliefs, rest, degree);
}

static uint64_t check(const RlKernelState *state, uint32_t first, uint32_t end, uint64_t frames) {
    return rl_check_rows(check_vector, state, first, end, frames);
}

RL_KERNEL_PART Bytes quantise_vector(const float *llr) {
    Ints steps[4];
    Ints signs[4];
    for (size_t i = 0; i < 4; i++) {
        const Floats value = v_load_floats(llr + i * RL_VECTOR_WORDS);
        const Floats exact = v_abs_floats(value) * (float)RL_STEPS_PER_LLR + 0.5F;
        steps[i] = v_truncate(v_min_floats(v_floats(RL_CERTAIN_STEPS), exact));
        // As an integer a float has the same sign, once this has made 0 of -0.
        signs[i] = (Ints)(value + 0.0F);
    }
    const Bytes size = v_narrow_unsigned(steps);
    const Bytes sign = v_narrow(signs);
    const Bytes least = v_min(sign, v_bytes(1));
    const Bytes limited = v_min(v_max(size, least), v_bytes(RL_LARGEST_CHANNEL_VALUE));
    return v_negate_where_negative(
        sign, v_where_equal(size, v_bytes(RL_CERTAIN_STEPS), v_bytes(INT8_MAX), limited));
}

static void quantise(const float *llr, size_t count, void *values) {
    int8_t *bytes = values;
    size_t done = 0;
    for (; done + RL_VECTOR_BYTES <= count; done += RL_VECTOR_BYTES)
        v_store(bytes + done, quantise_vector(llr + done));
    rl_min_sum_quantise(llr + done, count - done, bytes + done);
}

static void decide(const void *values, const void *channel, size_t count, RlBit *bits) {
    const int8_t *beliefs = values;
    const int8_t *received = channel;
    const Bytes zero = v_bytes(0);
    size_t done = 0;
    for (; done + RL_VECTOR_BYTES <= count; done += RL_VECTOR_BYTES) {
        const Bytes belief = v_load(beliefs + done);
        const Bytes value = belief | (v_load(received + done) & (Bytes)(belief == zero));
        v_store(bits + done,
                v_min(value & 0x80, v_bytes(1)) | ((Bytes)(value == zero) & RL_ERASED));
    }
    rl_min_sum_decide(beliefs + done, received + done, count - done, bits + done);
}

const RlKernels RL_FOR_LEVEL(rl_min_sum) = {
    .value_bytes = 1,
    .vector_bytes = RL_VECTOR_BYTES,
    .quantise = quantise,
    .update = update,
    .restart = restart,
    .check = check,
    .decide = decide,
    .to_llrs = rl_min_sum_to_llrs,
};
