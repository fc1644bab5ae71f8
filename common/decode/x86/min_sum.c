/// Min-sum on vectors of bytes. ../min_sum.c is the specification, and explains each step.
#include "decode/min_sum.h"

#include "base/x86/vector.h"

/// Fixed for each copy of the loop, so that it holds no test of them.
typedef struct {
    bool corrected, flooding, self_corrected;
    bool as_it_is; ///< the scale is 1 and the offset 0
    bool unrolled; ///< the commonest degrees have code of their own
} Variant;

/// For sizes up to 128. Beyond that, in a check with a single input, the result goes unused.
RL_KERNEL_PART Vector combine(Vector a, Vector b, Variant variant) {
    const Vector low = V(min_epu8)(a, b);
    if (!variant.corrected)
        return low;
    // With 0x70 added, an index of 16 or more has its top bit set, which makes the shuffle give 0.
    const Vector high = V(add_epi8)(v_larger(a, b, low), v_bytes(0x70));
    const Vector table = v_repeat_table(RL_CORRECTION);
    const Vector raised = V(add_epi8)(low, V(shuffle_epi8)(table, V(adds_epu8)(high, low)));
    return V(sub_epi8)(raised, V(shuffle_epi8)(table, V(sub_epi8)(high, low)));
}

RL_KERNEL_PART Vector combine_roughly(Vector a, Vector b, Variant variant) {
    const Vector low = V(min_epu8)(a, b);
    if (!variant.corrected)
        return low;
    return V(min_epu8)(low, V(subs_epu8)(V(avg_epu8)(a, b), v_bytes(RL_ROUGH_CORRECTION)));
}

RL_KERNEL_PART Vector scale_pairs(Vector sizes, uint8_t scale) {
    const Vector product = V(mullo_epi16)(sizes, V(set1_epi16)(scale));
    return V(srli_epi16)(V(add_epi16)(product, V(set1_epi16)(64)), 7);
}

RL_KERNEL_PART Vector outgoing(const RlSweep *sweep, Vector size, Variant variant) {
    if (variant.as_it_is)
        return V(min_epu8)(size, v_bytes(RL_LARGEST_MESSAGE));
    if (sweep->scale != 128) {
        const Vector even = scale_pairs(V_WHOLE(and)(size, V(set1_epi16)(0xff)), sweep->scale);
        const Vector odd = scale_pairs(V(srli_epi16)(size, 8), sweep->scale);
        size = V_WHOLE(or)(even, V(slli_epi16)(odd, 8));
    }
    return V(min_epu8)(V(subs_epu8)(size, v_bytes(sweep->offset)), v_bytes(RL_LARGEST_MESSAGE));
}

/// What a check reads of one edge.
typedef struct {
    Vector belief, message;
    Vector input, size;
} Edge;

/// Self-correction leaves the input in `previous`, where a second reading finds it.
RL_KERNEL_PART Edge read_edge(const RlSweep *sweep, RlChecks checks, size_t e, bool again,
                              Variant variant) {
    const size_t message = checks.message + e * RL_VECTOR_BYTES;
    Edge edge = {.belief = v_load(sweep->beliefs + checks.in[e]),
                 .message = v_load(sweep->messages + message)};
    edge.input = V(subs_epi8)(
        variant.flooding ? v_load(sweep->frozen + checks.rest[e]) : edge.belief, edge.message);
    if (variant.self_corrected && again) {
        edge.input = v_load(sweep->previous + message);
    } else if (variant.self_corrected) {
        const Vector previous = v_load(sweep->previous + message);
        const Vector unless_flipped =
            v_where_negative(v_xor(previous, edge.input), v_bytes(0), edge.input);
        edge.input = v_where_equal(previous, v_bytes(0), edge.input, unless_flipped);
        v_store(sweep->previous + message, edge.input);
    }
    edge.size = V(abs_epi8)(edge.input);
    return edge;
}

/// What a check keeps of its inputs.
typedef struct {
    Vector sign, weakest, others;
} Summary;

/// The first two inputs need no combining.
RL_KERNEL_PART Summary absorb(Summary summary, Edge edge, size_t e, Variant variant) {
    if (e == 0)
        return (Summary){edge.input, edge.size, v_bytes(UINT8_MAX)};
    const Vector weakest = V(min_epu8)(edge.size, summary.weakest);
    const Vector stronger = v_larger(edge.size, summary.weakest, weakest);
    return (Summary){v_xor(summary.sign, edge.input), weakest,
                     e == 1 ? stronger : combine_roughly(summary.others, stronger, variant)};
}

/// The messages have the sign of all inputs together.
typedef struct {
    Vector weakest, to_weakest, to_rest;
} Verdict;

RL_KERNEL_PART Verdict conclude(const RlSweep *sweep, Summary summary, Variant variant) {
    const Vector all = combine(summary.others, summary.weakest, variant);
    return (Verdict){
        summary.weakest,
        v_negate_where_negative(summary.sign, outgoing(sweep, summary.others, variant)),
        v_negate_where_negative(summary.sign, outgoing(sweep, all, variant))};
}

RL_KERNEL_PART void send(const RlSweep *sweep, RlChecks checks, size_t e, Edge edge,
                         Verdict verdict) {
    const Vector fresh = v_negate_where_negative(
        edge.input, v_where_equal(edge.size, verdict.weakest, verdict.to_weakest, verdict.to_rest));
    const Vector belief = V(adds_epi8)(edge.belief, V(sub_epi8)(fresh, edge.message));
    v_store(sweep->messages + checks.message + e * RL_VECTOR_BYTES,
            V(add_epi8)(belief, V(sub_epi8)(edge.message, edge.belief)));
    v_store(checks.target + checks.out[e], belief);
}

RL_KERNEL_PART void update_any(const RlSweep *sweep, RlChecks checks, uint32_t degree,
                               Variant variant) {
    Summary summary = absorb((Summary){0}, read_edge(sweep, checks, 0, false, variant), 0, variant);
    if (degree > 1)
        summary = absorb(summary, read_edge(sweep, checks, 1, false, variant), 1, variant);
    for (size_t e = 2; e < degree; e++)
        summary = absorb(summary, read_edge(sweep, checks, e, false, variant), 2, variant);
    const Verdict verdict = conclude(sweep, summary, variant);
    for (size_t e = 0; e < degree; e++)
        send(sweep, checks, e, read_edge(sweep, checks, e, true, variant), verdict);
}

/// For a small degree that the compiler knows, so that the edges stay in registers.
RL_KERNEL_PART void update_small(const RlSweep *sweep, RlChecks checks, uint32_t degree,
                                 Variant variant) {
    Edge edges[8];
    Summary summary = {0};
#pragma GCC unroll 8
    for (size_t e = 0; e < degree; e++) {
        edges[e] = read_edge(sweep, checks, e, false, variant);
        summary = absorb(summary, edges[e], e, variant);
    }
    const Verdict verdict = conclude(sweep, summary, variant);
#pragma GCC unroll 8
    for (size_t e = 0; e < degree; e++) {
        if (RL_VECTOR_REGISTERS < 32) { // loading these again is cheaper than spilling them
            edges[e].belief = v_load(sweep->beliefs + checks.in[e]);
            edges[e].message = v_load(sweep->messages + checks.message + e * RL_VECTOR_BYTES);
        }
        send(sweep, checks, e, edges[e], verdict);
    }
}

#define DEFINE_VARIANT(name, ...)                                                                  \
    RL_KERNEL_PART void name##_any(const RlSweep *sweep, RlChecks checks, uint32_t degree) {       \
        update_any(sweep, checks, degree, (Variant){__VA_ARGS__});                                 \
    }                                                                                              \
    RL_KERNEL_PART void name##_small(const RlSweep *sweep, RlChecks checks, uint32_t degree) {     \
        update_small(sweep, checks, degree, (Variant){__VA_ARGS__});                               \
    }                                                                                              \
    static void name(const RlSweep *sweep, uint32_t first, uint32_t end) {                         \
        rl_update_rows(name##_any, (Variant){__VA_ARGS__}.unrolled ? name##_small : NULL,          \
                       RL_VECTOR_BYTES, sweep, first, end);                                        \
    }

DEFINE_VARIANT(by_default, .corrected = true, .as_it_is = true, .unrolled = true)
DEFINE_VARIANT(layered, .unrolled = true)
DEFINE_VARIANT(flooding, .flooding = true)
DEFINE_VARIANT(layered_corrected, .corrected = true)
DEFINE_VARIANT(flooding_corrected, .corrected = true, .flooding = true)
DEFINE_VARIANT(layered_self_corrected, .self_corrected = true)
DEFINE_VARIANT(flooding_self_corrected, .self_corrected = true, .flooding = true)

static void update(const RlSweep *sweep, uint32_t first, uint32_t end) {
    if (sweep->previous)
        (sweep->frozen ? flooding_self_corrected : layered_self_corrected)(sweep, first, end);
    else if (sweep->auto_offset && !sweep->frozen && sweep->scale == 128 && sweep->offset == 0)
        by_default(sweep, first, end);
    else if (sweep->auto_offset)
        (sweep->frozen ? flooding_corrected : layered_corrected)(sweep, first, end);
    else
        (sweep->frozen ? flooding : layered)(sweep, first, end);
}

RL_KERNEL_PART uint64_t check_vector(const uint8_t *beliefs, const uint32_t *rest,
                                     uint32_t degree) {
    Vector sign = v_bytes(0);
    Vector lowest = v_bytes(1);
    for (size_t e = 0; e < degree; e++) {
        const Vector values = v_load(beliefs + rest[e]);
        sign = v_xor(sign, values);
        lowest = V(min_epu8)(lowest, values);
    }
    return v_negative_bytes(sign) | v_zero_bytes(lowest);
}

static uint64_t check(const RlSweep *sweep, uint32_t first, uint32_t end, uint64_t frames) {
    return rl_check_rows(check_vector, sweep, first, end, frames);
}

/// In 256 bits at either level: so many wider multiplications slow some cores' clock for a while.
RL_KERNEL_PART __m256i quantise_32(const float *llr) {
    __m256i steps[4];
    __m256i signs[4];
    for (size_t i = 0; i < 4; i++) {
        const __m256 value = _mm256_loadu_ps(llr + 8 * i);
        const __m256 size = _mm256_andnot_ps(_mm256_set1_ps(-0.0F), value);
        const __m256 exact = _mm256_add_ps(_mm256_mul_ps(size, _mm256_set1_ps(RL_STEPS_PER_LLR)),
                                           _mm256_set1_ps(0.5F));
        steps[i] = _mm256_cvttps_epi32(_mm256_min_ps(_mm256_set1_ps(RL_CERTAIN_STEPS), exact));
        // As an integer a float has the same sign, once this has made 0 of -0.
        signs[i] = _mm256_castps_si256(_mm256_add_ps(value, _mm256_setzero_ps()));
    }
    const __m256i size = _mm256_packus_epi16(_mm256_packs_epi32(steps[0], steps[1]),
                                             _mm256_packs_epi32(steps[2], steps[3]));
    const __m256i sign = _mm256_packs_epi16(_mm256_packs_epi32(signs[0], signs[1]),
                                            _mm256_packs_epi32(signs[2], signs[3]));
    const __m256i least = _mm256_min_epu8(sign, _mm256_set1_epi8(1));
    const __m256i limited =
        _mm256_min_epu8(_mm256_max_epu8(size, least), _mm256_set1_epi8(RL_LARGEST_CHANNEL_VALUE));
    const __m256i is_certain = _mm256_cmpeq_epi8(size, _mm256_set1_epi8((char)RL_CERTAIN_STEPS));
    const __m256i packed =
        _mm256_sign_epi8(_mm256_blendv_epi8(limited, _mm256_set1_epi8(INT8_MAX), is_certain), sign);
    return _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

static void quantise(const float *llr, size_t count, void *values) {
    int8_t *bytes = values;
    size_t done = 0;
    for (; done + 32 <= count; done += 32)
        _mm256_storeu_si256((void *)(bytes + done), quantise_32(llr + done));
    rl_min_sum_quantise(llr + done, count - done, bytes + done);
}

static void decide(const void *values, const void *channel, size_t count, RlBit *bits) {
    rl_min_sum_decide(values, channel, count, bits);
}

const RlKernels RL_FOR_LEVEL(rl_min_sum) = {1,      RL_VECTOR_BYTES, 0,      quantise,
                                            update, check,           decide, rl_min_sum_to_llrs};
