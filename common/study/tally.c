#include "study/tally.h"

#include <string.h>

#include "base/exact_math.h"
#include "base/memory.h"

static const double Z_95 = 1.959963984540054;

static void add_weighted(RlTally *tally, const RlOutcome *outcome) {
    const double weight = outcome->weight;
    const double failed = outcome->bit_errors > 0 ? weight : 0;
    const double wrong = weight * outcome->bit_errors;
    const double terms[RL_WEIGHTED_SUMS] = {
        [RL_WEIGHTED_FRAMES] = weight,
        [RL_WEIGHTED_FRAME_ERRORS] = failed,
        [RL_WEIGHTED_FRAME_ERRORS_SQUARED] = failed * failed,
        [RL_WEIGHTED_BIT_ERRORS] = wrong,
        [RL_WEIGHTED_BIT_ERRORS_SQUARED] = wrong * wrong,
        [RL_WEIGHTED_ITERATIONS] = weight * outcome->iterations,
        [RL_WEIGHTED_SYMBOLS] = weight * outcome->symbols,
        [RL_WEIGHTED_RELAY_BITS] = weight * outcome->relay_bits,
    };
    tally->weighted = true;
    for (RlWeightedSum sum = 0; sum < RL_WEIGHTED_SUMS; sum++)
        rl_wide_add(&tally->weighted_sums[sum], terms[sum]);
}

static void add_flow_errors(RlFlowTally *flow, uint32_t bit_errors, const RlOutcome *outcome) {
    flow->frame_errors++;
    flow->bit_errors += bit_errors;
    const double weight = outcome->weight;
    const double terms[RL_FLOW_WEIGHTED_SUMS] = {weight, weight * weight, weight * bit_errors};
    for (size_t sum = 0; outcome->weighted && sum < RL_FLOW_WEIGHTED_SUMS; sum++)
        rl_wide_add(&flow->weighted_sums[sum], terms[sum]);
}

static void add_to_batches(RlTally *tally, const RlOutcome *outcome) {
    tally->memory = outcome->memory;
    rl_batches_add(&tally->batches, outcome->frame, outcome->bit_errors);
    for (uint32_t flow = 0; flow < outcome->flow_count; flow++)
        rl_batches_add(&tally->flows[flow].batches, outcome->frame, outcome->flow_bit_errors[flow]);
}

void rl_tally_add(RlTally *tally, const RlOutcome *outcome) {
    if (outcome->weighted)
        add_weighted(tally, outcome);
    if (outcome->memory > 0)
        add_to_batches(tally, outcome);
    tally->frames++;
    tally->digest += outcome->hash;
    tally->iterations += outcome->iterations;
    tally->symbols += outcome->symbols;
    tally->relay_bits += outcome->relay_bits;
    RL_FOR_EACH (node, outcome->relays_decoded)
        tally->relay_decoded[node]++;
    RL_FOR_EACH (node, outcome->relays_wrong)
        tally->relay_wrong[node]++;
    for (size_t word = 0; word < RL_COUNT(outcome->made); word++)
        RL_FOR_EACH (bit, outcome->made[word])
            tally->transmissions[64 * word + bit]++;
    if (outcome->bit_errors == 0)
        return;
    for (uint32_t flow = 0; flow < RL_MAX_FLOWS; flow++)
        if (outcome->flow_bit_errors[flow] > 0)
            add_flow_errors(&tally->flows[flow], outcome->flow_bit_errors[flow], outcome);
    if (tally->frame_errors < RL_FAILED_FRAMES_LISTED)
        tally->failed_frames[tally->frame_errors] = outcome->frame;
    tally->frame_errors++;
    tally->undetected += outcome->undetected;
    tally->bit_errors += outcome->bit_errors;
    tally->bit_errors_squared += (uint64_t)outcome->bit_errors * outcome->bit_errors;
}

static void merge_failed_frames(RlTally *tally, const RlTally *other) {
    const size_t ours = RL_MIN(tally->frame_errors, RL_FAILED_FRAMES_LISTED);
    const size_t theirs = RL_MIN(other->frame_errors, RL_FAILED_FRAMES_LISTED);
    uint64_t first[RL_FAILED_FRAMES_LISTED] = {0};
    for (size_t a = 0, b = 0; a + b < RL_MIN(ours + theirs, RL_FAILED_FRAMES_LISTED);) {
        uint64_t *next = &first[a + b];
        const bool is_ours =
            b == theirs || (a < ours && tally->failed_frames[a] < other->failed_frames[b]);
        *next = is_ours ? tally->failed_frames[a++] : other->failed_frames[b++];
    }
    memcpy(tally->failed_frames, first, sizeof first);
}

void rl_tally_merge(RlTally *tally, const RlTally *other) {
    merge_failed_frames(tally, other);
    tally->frames += other->frames;
    tally->frame_errors += other->frame_errors;
    tally->undetected += other->undetected;
    tally->bit_errors += other->bit_errors;
    tally->bit_errors_squared += other->bit_errors_squared;
    tally->iterations += other->iterations;
    tally->symbols += other->symbols;
    tally->relay_bits += other->relay_bits;
    tally->digest += other->digest;
    tally->seconds += other->seconds;
    for (uint32_t relay = 0; relay < RL_MAX_NODES; relay++) {
        tally->relay_decoded[relay] += other->relay_decoded[relay];
        tally->relay_wrong[relay] += other->relay_wrong[relay];
    }
    tally->weighted |= other->weighted;
    for (RlWeightedSum sum = 0; sum < RL_WEIGHTED_SUMS; sum++)
        rl_wide_merge(&tally->weighted_sums[sum], &other->weighted_sums[sum]);
    for (uint32_t flow = 0; flow < RL_MAX_FLOWS; flow++) {
        tally->flows[flow].frame_errors += other->flows[flow].frame_errors;
        tally->flows[flow].bit_errors += other->flows[flow].bit_errors;
        for (size_t sum = 0; sum < RL_FLOW_WEIGHTED_SUMS; sum++)
            rl_wide_merge(&tally->flows[flow].weighted_sums[sum],
                          &other->flows[flow].weighted_sums[sum]);
    }
    if (other->memory > 0) {
        tally->memory = other->memory;
        rl_batches_merge(&tally->batches, &other->batches);
        for (uint32_t flow = 0; flow < RL_MAX_FLOWS; flow++)
            rl_batches_merge(&tally->flows[flow].batches, &other->flows[flow].batches);
    }
    tally->lacks_transmissions |= other->lacks_transmissions;
    for (size_t i = 0; i < RL_MAX_TRANSMISSIONS; i++)
        tally->transmissions[i] += other->transmissions[i];
}

void rl_tally_of_flow(const RlTally *tally, uint32_t flow, RlTally *own) {
    *own = *tally;
    if (flow < RL_MAX_DIRECTIONS)
        own->frames -= RL_MIN(tally->traffic[flow].received.idle_frames, own->frames);
    own->frame_errors = tally->flows[flow].frame_errors;
    own->bit_errors = tally->flows[flow].bit_errors;
    own->batches = tally->flows[flow].batches;
    memcpy(&own->weighted_sums[RL_WEIGHTED_FRAME_ERRORS], tally->flows[flow].weighted_sums,
           sizeof tally->flows[flow].weighted_sums);
}

static double sum_of(const RlTally *tally, uint64_t plain, RlWeightedSum weighted) {
    return tally->weighted ? rl_wide_value(&tally->weighted_sums[weighted]) : (double)plain;
}

RlMoments rl_tally_frame_moments(const RlTally *tally) {
    return (RlMoments){sum_of(tally, tally->frame_errors, RL_WEIGHTED_FRAME_ERRORS),
                       sum_of(tally, tally->frame_errors, RL_WEIGHTED_FRAME_ERRORS_SQUARED)};
}

RlMoments rl_tally_bit_moments(const RlTally *tally) {
    return (RlMoments){sum_of(tally, tally->bit_errors, RL_WEIGHTED_BIT_ERRORS),
                       sum_of(tally, tally->bit_errors_squared, RL_WEIGHTED_BIT_ERRORS_SQUARED)};
}

double rl_tally_mean(const RlTally *tally, uint64_t plain, RlWeightedSum weighted) {
    const double frames = sum_of(tally, tally->frames, RL_WEIGHTED_FRAMES);
    return frames > 0 ? sum_of(tally, plain, weighted) / frames : 0;
}

double rl_tally_effective_frames(const RlTally *tally) {
    return tally->memory > 0 ? rl_batches_effective_frames(&tally->batches, tally->memory)
                             : (double)tally->frames;
}

/// The variance of a mean over its square. While every frame has failed, it is as if one had not.
static double relative_variance(RlMoments moments, uint64_t frames) {
    if (moments.squares == 0 || moments.sum == 0)
        return INFINITY;
    const double n = (double)frames;
    return RL_MAX(moments.squares / moments.sum / moments.sum - 1 / n, 1 / (n * n));
}

/// The frames that `relative_error` asks for, over those so far.
static double precision_shortfall(const RlTally *tally, const RlStop *stop) {
    if (stop->relative_error == 0 || tally->frame_errors == 0)
        return INFINITY;
    const double shortfall = relative_variance(rl_tally_frame_moments(tally), tally->frames) /
                             (stop->relative_error * stop->relative_error);
    return RL_MAX(shortfall * ((double)tally->frames / rl_tally_effective_frames(tally)),
                  tally->weighted ? RL_FEWEST_WEIGHTED_ERRORS / (double)tally->frame_errors : 0);
}

bool rl_tally_is_complete(const RlTally *tally, const RlStop *stop) {
    return tally->frames >= stop->frames || tally->traffic->received.files_out > 0 ||
           (stop->frame_errors > 0 && tally->frame_errors >= stop->frame_errors) ||
           (stop->seconds > 0 && tally->frames > 0 && tally->seconds >= stop->seconds) ||
           precision_shortfall(tally, stop) <= 1;
}

double rl_tally_frames_left(const RlTally *tally, const RlStop *stop) {
    if (rl_tally_is_complete(tally, stop))
        return 0;
    const double frames = (double)tally->frames + 1;
    double left = (double)(stop->frames - tally->frames);
    if (stop->frame_errors > 0)
        left = RL_MIN(left, (double)(stop->frame_errors - tally->frame_errors) * frames /
                                (double)(tally->frame_errors + 1));
    if (stop->seconds > 0 && tally->frames > 0 && tally->seconds > 0)
        left = RL_MIN(left, frames * (stop->seconds / tally->seconds - 1));
    return RL_MIN(left, frames * (precision_shortfall(tally, stop) - 1));
}

/// Without errors there is no variance to go by, but the weights are bounded.
static RlRate weighted_rate(const RlTally *tally, RlMoments moments, double most) {
    const double n = (double)tally->frames;
    const double rate = RL_MIN(moments.sum / n / most, 1);
    if (moments.squares == 0)
        return (RlRate){rate, 0, RL_MIN(1, RL_LARGEST_WEIGHT * Z_95 * Z_95 / n)};
    const double factor = rl_exp(Z_95 * sqrt(relative_variance(moments, tally->frames)));
    return (RlRate){rate, rate / factor, RL_MIN(rate * factor, 1)};
}

static RlRate wilson_rate(double p, double n) {
    const double pull = Z_95 * Z_95 / n;
    const double centre = (p + pull / 2) / (1 + pull);
    const double reach = Z_95 * sqrt(p * (1 - p) / n + pull / (4 * n)) / (1 + pull);
    return (RlRate){p, p == 0 ? 0 : centre - reach, p == 1 ? 1 : centre + reach};
}

RlRate rl_tally_fer(const RlTally *tally) {
    const double n = (double)tally->frames;
    if (tally->frames == 0)
        return (RlRate){0, 0, 1};
    if (!tally->weighted)
        return wilson_rate((double)tally->frame_errors / n, rl_tally_effective_frames(tally));
    RlRate rate = weighted_rate(tally, rl_tally_frame_moments(tally), 1);
    // Where successes are the rare event, deeper fades cannot know more than plain ones.
    if (rate.value > 0.5)
        rate.low = RL_MIN(rate.low, wilson_rate(rate.value, n).low);
    return rate;
}

RlRate rl_tally_ber(const RlTally *tally, uint32_t message_bits) {
    const uint32_t k = message_bits;
    if (tally->weighted && tally->frames > 0)
        return weighted_rate(tally, rl_tally_bit_moments(tally), k);
    const double n = (double)tally->frames;
    const double mean = tally->frames ? (double)tally->bit_errors / n : 0;
    // Without errors, or with one frame, there is no variance to go by; but BER <= FER.
    if (tally->frame_errors == 0 || tally->frames == 1)
        return (RlRate){mean / k, 0, rl_tally_fer(tally).high};
    const double variance = ((double)tally->bit_errors_squared - n * mean * mean) / (n - 1);
    double reach = Z_95 * sqrt(RL_MAX(variance, 0) / n);
    double most = k;
    if (tally->memory > 0) {
        reach = fmax(reach, rl_batches_bit_error_reach(&tally->batches, tally->memory));
        most *= rl_tally_fer(tally).high;
    }
    return (RlRate){mean / k, RL_MAX(mean - reach, 0) / k, RL_MIN(mean + reach, most) / k};
}
