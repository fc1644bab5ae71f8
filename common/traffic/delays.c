#include "traffic/delays.h"

#include <math.h>

#include "base/memory.h"

static const double FIRST_BOUND = 250e-6;

double rl_delay_bound(size_t bucket) {
    return FIRST_BOUND * exp2((double)bucket / RL_BUCKETS_PER_OCTAVE);
}

static size_t bucket_of(double seconds) {
    const double steps = ceil(RL_BUCKETS_PER_OCTAVE * log2(seconds / FIRST_BOUND));
    return steps > 0 ? (size_t)RL_MIN(steps, RL_DELAY_BUCKETS - 1) : 0;
}

void rl_delays_add(RlDelays *delays, double seconds) {
    delays->counts[bucket_of(seconds)]++;
}

void rl_delays_merge(RlDelays *delays, const RlDelays *other) {
    for (size_t i = 0; i < RL_DELAY_BUCKETS; i++)
        delays->counts[i] += other->counts[i];
}

RlDelays rl_delays_since(const RlDelays *delays, const RlDelays *earlier) {
    RlDelays added;
    for (size_t i = 0; i < RL_DELAY_BUCKETS; i++)
        added.counts[i] = delays->counts[i] - RL_MIN(earlier->counts[i], delays->counts[i]);
    return added;
}

uint64_t rl_delays_count(const RlDelays *delays) {
    uint64_t count = 0;
    for (size_t i = 0; i < RL_DELAY_BUCKETS; i++)
        count += delays->counts[i];
    return count;
}

double rl_delays_quantile(const RlDelays *delays, double share) {
    double rank = share * (double)rl_delays_count(delays);
    for (size_t i = 0; i < RL_DELAY_BUCKETS; i++) {
        const double count = (double)delays->counts[i];
        const double low = i > 0 ? rl_delay_bound(i - 1) : 0;
        if (count > 0 && rank <= count)
            return round(1e6 * (low + (rl_delay_bound(i) - low) * rank / count)) / 1e6;
        rank -= count;
    }
    return 0;
}

json_t *rl_delays_json(const RlDelays *delays) {
    json_t *json = json_array();
    for (size_t i = 0; i < RL_DELAY_BUCKETS; i++)
        if (delays->counts[i] > 0)
            json_array_append_new(json, json_pack("[fI]", round(1e6 * rl_delay_bound(i)) / 1e6,
                                                  (json_int_t)delays->counts[i]));
    return json;
}

RlDelays rl_delays_from_json(const json_t *json) {
    RlDelays delays = {0};
    for (size_t i = 0; i < json_array_size(json); i++) {
        const json_t *pair = json_array_get(json, i);
        // The bound was rounded, so look just inside the bucket.
        delays.counts[bucket_of(0.97 * json_number_value(json_array_get(pair, 0)))] +=
            (uint64_t)json_integer_value(json_array_get(pair, 1));
    }
    return delays;
}
