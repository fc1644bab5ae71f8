/// Sum-product on vectors of floats. ../sum_product.c is the specification, and explains each step.
#include "decode/sum_product.h"

#include "base/x86/vector.h"

/// The machine's vectors in one of the layout's.
enum { PARTS = RL_FLOAT_VECTOR_BYTES / RL_VECTOR_BYTES };

typedef struct {
    Floats doubt, trust;
    union {
        Floats doubt_before, wanted;
    };
} Note;

typedef struct {
    Floats doubt;
    Vector sign;
} Summary;

RL_KERNEL_PART Floats trust_of(Floats doubt) {
    return V(sub_ps)(v_floats(1), V(add_ps)(doubt, doubt));
}

RL_KERNEL_PART Floats take_in(Floats doubt, Floats trust, Floats others) {
    return V(add_ps)(doubt, V(mul_ps)(trust, others));
}

RL_KERNEL_PART Summary absorb(Floats belief, Floats message, Note *note, Summary summary) {
    const Floats own = V(div_ps)(V(min_ps)(belief, message), V(add_ps)(belief, message));
    const Floats trust = trust_of(own);
    const Vector negative = V_WHOLE(and)(v_bits(V(sub_ps)(belief, message)), v_words(0x80000000));
    *note = (Note){own, v_from_bits(v_xor(v_bits(trust), negative)), {summary.doubt}};
    return (Summary){take_in(own, trust, summary.doubt), v_xor(summary.sign, negative)};
}

/// Leaves in the note the factor by which the message should change.
RL_KERNEL_PART Floats answer(Note *note, Summary summary, Floats stale) {
    const Floats exact = take_in(note->doubt_before, trust_of(note->doubt_before), summary.doubt);
    const Floats wrong = V(max_ps)(exact, v_floats(RL_LEAST_DOUBT));
    const Floats right = V(sub_ps)(v_floats(1), wrong);
    const Vector says_one = v_xor(summary.sign, v_bits(note->trust));
    note->wanted = V(div_ps)(v_floats_where_negative(says_one, wrong, right),
                             V(mul_ps)(v_floats_where_negative(says_one, right, wrong), stale));
    const Floats trust = v_from_bits(V_WHOLE(and)(v_bits(note->trust), v_words(0x7fffffff)));
    return take_in(note->doubt, trust, summary.doubt);
}

RL_KERNEL_PART void send(Floats wanted, uint8_t *messages, const uint8_t *in, uint8_t *out) {
    const Floats before = v_load_floats(in);
    // Positive floats are ordered like their bits, so two differences tell if one is in range.
    const Vector belief = v_bits(V(mul_ps)(before, wanted));
    const Vector in_range =
        V_WHOLE(and)(V(sub_epi32)(belief, v_bits(v_floats(RL_LARGEST_BELIEF))),
                     V(sub_epi32)(v_bits(v_floats(1 / RL_LARGEST_BELIEF)), belief));
    const Floats change = v_floats_where_negative(in_range, wanted, v_floats(1));
    v_store(messages, v_bits(V(mul_ps)(v_load_floats(messages), change)));
    v_store(out, v_bits(V(mul_ps)(before, change)));
}

RL_KERNEL_PART void update_vector(const RlSweep *sweep, RlChecks checks, uint32_t degree) {
    Note *notes = sweep->scratch;
    uint8_t *messages = sweep->messages + checks.message;
    Summary summaries[PARTS] = {0};
    for (size_t e = 0; e < degree; e++) {
        const uint8_t *beliefs =
            sweep->frozen ? sweep->frozen + checks.rest[e] : sweep->beliefs + checks.in[e];
        for (size_t p = 0, note = e * PARTS; p < PARTS; p++, note++)
            summaries[p] = absorb(v_load_floats(beliefs + p * RL_VECTOR_BYTES),
                                  v_load_floats(messages + note * RL_VECTOR_BYTES), &notes[note],
                                  summaries[p]);
    }
    for (size_t p = 0; p < PARTS; p++)
        summaries[p].doubt = v_floats(0);
    for (size_t e = degree; e-- > 0;)
        for (size_t p = 0, note = e * PARTS; p < PARTS; p++, note++)
            summaries[p].doubt = answer(&notes[note], summaries[p],
                                        v_load_floats(messages + note * RL_VECTOR_BYTES));
    // In a loop of its own, so that no step waits long for a division.
    for (size_t e = degree; e-- > 0;) {
        const uint8_t *in = sweep->beliefs + checks.in[e];
        uint8_t *out = checks.target + checks.out[e];
        for (size_t p = 0, note = e * PARTS; p < PARTS; p++, note++)
            send(notes[note].wanted, messages + note * RL_VECTOR_BYTES, in + p * RL_VECTOR_BYTES,
                 out + p * RL_VECTOR_BYTES);
    }
}

static void update(const RlSweep *sweep, uint32_t first, uint32_t end) {
    rl_update_rows(update_vector, NULL, RL_FLOAT_VECTOR_BYTES, sweep, first, end);
}

RL_KERNEL_PART uint64_t check_vector(const uint8_t *beliefs, const uint32_t *rest,
                                     uint32_t degree) {
    uint64_t failing = 0;
    for (size_t p = 0; p < PARTS; p++) {
        Vector odd = v_words(0);
        Vector nearest = v_words(1);
        for (size_t e = 0; e < degree; e++) {
            const Vector past_one = V(sub_epi32)(v_load(beliefs + rest[e] + p * RL_VECTOR_BYTES),
                                                 v_words(RL_ONE_AS_BITS));
            odd = v_xor(odd, past_one);
            nearest = V(min_epu32)(nearest, past_one);
        }
        failing |= v_negative_words(V_WHOLE(or)(odd, V(sub_epi32)(nearest, v_words(1))))
                   << p * RL_VECTOR_BYTES / sizeof(float);
    }
    return failing;
}

static uint64_t check(const RlSweep *sweep, uint32_t first, uint32_t end, uint64_t frames) {
    return rl_check_rows(check_vector, sweep, first, end, frames);
}

static void quantise(const float *llr, size_t count, void *values) {
    rl_sum_product_quantise(llr, count, values);
}

static void decide(const void *values, const void *channel, size_t count, RlBit *bits) {
    rl_sum_product_decide(values, channel, count, bits);
}

const RlKernels RL_FOR_LEVEL(rl_sum_product) = {
    sizeof(float), RL_FLOAT_VECTOR_BYTES, RL_ONE_AS_BITS, quantise, update, check,
    decide,        rl_sum_product_to_llrs};
