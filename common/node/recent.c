#include "node/recent.h"

#include "base/memory.h"
#include "config/json.h"

enum { SAMPLES = 128, SCALES = 3, BY_SECONDS = 1, STRIP_SECONDS = 60 };

static const double SPACINGS[SCALES] = {0.1, 1, 30};

typedef struct {
    double seconds;
    double lag; ///< the most since the sample before
    uint64_t frames, frame_errors, lost_late;
    RlTrafficCounts traffic;
} Sample;

typedef struct {
    Sample ring[SAMPLES];
    size_t count; ///< ever taken
    double lag;   ///< the most since the last
} Scale;

struct RlRecent {
    Scale scales[SCALES];
};

RlRecent *rl_recent_create(void) {
    return RL_NEW(RlRecent, 1);
}

static Sample sample_of(const RlResults *results, double seconds, double lag) {
    const RlTally *tally = results->tallies;
    return (Sample){seconds,
                    lag,
                    tally->frames,
                    tally->frame_errors,
                    results->history.lost_late,
                    rl_traffic_total(tally->traffic)};
}

/// 0 is the latest.
static const Sample *sample_back(const Scale *scale, size_t age) {
    return &scale->ring[(scale->count - 1 - age) % SAMPLES];
}

void rl_recent_note(RlRecent *recent, const RlResults *results, double seconds, double lag) {
    for (size_t i = 0; i < SCALES; i++) {
        Scale *scale = &recent->scales[i];
        scale->lag = fmax(scale->lag, lag);
        if (scale->count > 0 &&
            floor(seconds / SPACINGS[i]) <= floor(sample_back(scale, 0)->seconds / SPACINGS[i]))
            continue;
        scale->ring[scale->count++ % SAMPLES] = sample_of(results, seconds, scale->lag);
        scale->lag = 0;
    }
}

static json_int_t growth(uint64_t before, uint64_t after) {
    return (json_int_t)((after - RL_MIN(before, after)) & INT64_MAX);
}

static double ratio(double part, double whole) {
    return whole > 0 ? part / whole : 0;
}

static double delay_sum(const RlSentCounts *sent) {
    return (double)rl_delays_count(&sent->delays) * (double)sent->mean_delay_microseconds / 1e6;
}

/// A delay is null if no datagram was settled.
static json_t *span_json(const Sample *from, const Sample *to) {
    const RlTrafficCounts *a = &from->traffic;
    const RlTrafficCounts *b = &to->traffic;
    const double seconds = fmax(to->seconds - from->seconds, 0);
    const json_int_t frames = growth(from->frames, to->frames);
    const json_int_t errors = growth(from->frame_errors, to->frame_errors);
    const json_int_t bytes = growth(a->received.bytes_out, b->received.bytes_out);
    const json_int_t out = growth(a->received.datagrams_out, b->received.datagrams_out);
    const json_int_t lost = growth(a->sent.lost, b->sent.lost);
    const RlDelays delays = rl_delays_since(&b->sent.delays, &a->sent.delays);
    const double timed = (double)rl_delays_count(&delays);
    const double mean = fmax(ratio(delay_sum(&b->sent) - delay_sum(&a->sent), timed), 0);
    return json_pack(
        "{sf sf sI sI sI sI sI sI sf sI sI sI sf so? so? so? sf}", "seconds", seconds, "goodput",
        ratio(8 * (double)bytes, seconds), "bytes_out", bytes, "datagrams_in",
        growth(a->sent.datagrams_in, b->sent.datagrams_in), "datagrams_out", out, "lost", lost,
        "overflow", growth(a->sent.overflow, b->sent.overflow), "lost_late",
        growth(from->lost_late, to->lost_late), "loss",
        ratio((double)lost, (double)lost + (double)out), "retries",
        growth(a->received.retries, b->received.retries), "frames", frames, "frame_errors", errors,
        "fer", ratio((double)errors, (double)frames), "mean_delay_seconds",
        timed > 0 ? json_real(mean) : NULL, "delay_p50_seconds",
        timed > 0 ? json_real(rl_delays_quantile(&delays, 0.5)) : NULL, "delay_p99_seconds",
        timed > 0 ? json_real(rl_delays_quantile(&delays, 0.99)) : NULL, "late_seconds", to->lag);
}

json_t *rl_recent_json(const RlRecent *recent, const RlResults *results, double seconds,
                       double window) {
    size_t i = 0;
    while (i + 1 < SCALES && window > SPACINGS[i] * (SAMPLES - 2))
        i++;
    const Scale *scale = &recent->scales[i];
    Sample now = sample_of(results, seconds, scale->lag);
    const Sample *start = &now;
    for (size_t age = 0; age < RL_MIN(scale->count, SAMPLES); age++) {
        now.lag = fmax(now.lag, start->lag);
        start = sample_back(scale, age);
        if (seconds - start->seconds >= window - SPACINGS[i] / 2)
            break;
    }
    return span_json(start, &now);
}

json_t *rl_recent_strip_json(const RlRecent *recent) {
    const Scale *scale = &recent->scales[BY_SECONDS];
    json_t *strip = json_array();
    for (size_t age = RL_MIN(scale->count, STRIP_SECONDS + 1); age-- > 1;) {
        json_t *span = span_json(sample_back(scale, age), sample_back(scale, age - 1));
        json_array_append_new(
            strip, json_pack("{sf sf sO}", "goodput", round(rl_number_in(span, "goodput")), "loss",
                             round(1e4 * rl_number_in(span, "loss")) / 1e4, "delay_p50_seconds",
                             json_object_get(span, "delay_p50_seconds")));
        json_decref(span);
    }
    return strip;
}
