/// A histogram of delays. Its buckets are 9% wide, from a quarter of a millisecond to half a
/// minute.
#pragma once

#include <jansson.h>
#include <stdint.h>

enum { RL_BUCKETS_PER_OCTAVE = 8, RL_DELAY_BUCKETS = 17 * RL_BUCKETS_PER_OCTAVE + 1 };

/// The first bucket takes all shorter delays too, and the last all longer ones.
typedef struct {
    uint64_t counts[RL_DELAY_BUCKETS];
} RlDelays;

/// The longest delay of a bucket, in seconds.
double rl_delay_bound(size_t bucket);

void rl_delays_add(RlDelays *delays, double seconds);
void rl_delays_merge(RlDelays *delays, const RlDelays *other);

/// Those that were added since it was `earlier`.
RlDelays rl_delays_since(const RlDelays *delays, const RlDelays *earlier);

uint64_t rl_delays_count(const RlDelays *delays);

/// The delay that this share of them keeps within; 0 if there are none.
double rl_delays_quantile(const RlDelays *delays, double share);

/// A list with `[bound, count]` for each bucket that is not empty.
json_t *rl_delays_json(const RlDelays *delays);
RlDelays rl_delays_from_json(const json_t *json);
