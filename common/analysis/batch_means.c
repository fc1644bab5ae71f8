#include "analysis/batch_means.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

static const double Z_95 = 1.959963984540054;

/// Batches are joined until each is this many times the channel's memory, or only a few are left.
/// It takes so many because the correlation of a Doppler fade dies away slowly.
enum { MEMORIES_IN_A_BATCH = 64, FEWEST_BATCHES = 4, MEMORIES_IN_A_SHORT_RUN = 8 };

static void add_batch(RlBatch *sum, RlBatch batch) {
    sum->frames += batch.frames;
    sum->frame_errors += batch.frame_errors;
    sum->bit_errors += batch.bit_errors;
}

static void join_pairs(RlBatches *batches) {
    RlBatches joined = {.shift = batches->shift + 1};
    for (size_t i = 0; i < RL_BATCHES; i++)
        add_batch(&joined.batches[i / 2], batches->batches[i]);
    *batches = joined;
}

void rl_batches_add(RlBatches *batches, uint64_t frame, uint32_t bit_errors) {
    while (frame >> batches->shift >= RL_BATCHES)
        join_pairs(batches);
    add_batch(&batches->batches[frame >> batches->shift], (RlBatch){1, bit_errors > 0, bit_errors});
}

void rl_batches_merge(RlBatches *batches, const RlBatches *other) {
    while (batches->shift < other->shift)
        join_pairs(batches);
    for (uint64_t i = 0; i < RL_BATCHES; i++)
        add_batch(&batches->batches[i >> (batches->shift - other->shift)], other->batches[i]);
}

static RlBatch total_of(const RlBatches *batches) {
    RlBatch total = {0};
    for (size_t i = 0; i < RL_BATCHES; i++)
        add_batch(&total, batches->batches[i]);
    return total;
}

static unsigned count_used(const RlBatches *batches) {
    unsigned used = 0;
    for (size_t i = 0; i < RL_BATCHES; i++)
        used += batches->batches[i].frames > 0;
    return used;
}

/// Student's 97.5% point: from a table, and then by Fisher's expansion.
static double student_95(unsigned freedom) {
    static const double FIRST[] = {INFINITY, 12.706, 4.303, 3.182, 2.776};
    const double x = 1.0 / RL_MAX(freedom, 1);
    return freedom < RL_COUNT(FIRST) ? FIRST[freedom] : Z_95 + x * (2.372 + x * (2.823 + x * 2.9));
}

/// Half the width of the 95% interval of the errors in a frame.
static double reach_of(RlBatches batches, double memory, bool of_bits) {
    while (ldexp(1, (int)batches.shift) < MEMORIES_IN_A_BATCH * memory &&
           count_used(&batches) >= 2 * FEWEST_BATCHES)
        join_pairs(&batches);
    const unsigned used = count_used(&batches);
    if (used < 2)
        return INFINITY;
    const RlBatch total = total_of(&batches);
    const double frames = (double)total.frames;
    const double mean = (double)(of_bits ? total.bit_errors : total.frame_errors) / frames;
    double squares = 0;
    for (const RlBatch *batch = batches.batches; batch < batches.batches + RL_BATCHES; batch++) {
        const double excess = (double)(of_bits ? batch->bit_errors : batch->frame_errors) -
                              mean * (double)batch->frames;
        squares += excess * excess;
    }
    return student_95(used - 1) * sqrt(squares * used / (used - 1)) / frames;
}

/// Whether even the fewest batches are too short to be independent.
static bool is_short(const RlBatches *batches, double memory) {
    return ldexp(count_used(batches), (int)batches->shift) < MEMORIES_IN_A_SHORT_RUN * memory;
}

double rl_batches_effective_frames(const RlBatches *batches, double memory) {
    const RlBatch total = total_of(batches);
    const double frames = (double)total.frames;
    const double rate = (double)total.frame_errors / RL_MAX(frames, 1);
    const double reach = reach_of(*batches, memory, false);
    double effective = reach > 0 ? rate * (1 - rate) * Z_95 * Z_95 / (reach * reach) : frames;
    if (rate == 0 || rate == 1 || is_short(batches, memory)) {
        const double looks = ldexp(count_used(batches), (int)batches->shift) / memory;
        effective = RL_MIN(effective, looks);
    }
    return RL_MAX(1, RL_MIN(effective, frames));
}

double rl_batches_bit_error_reach(const RlBatches *batches, double memory) {
    return is_short(batches, memory) ? INFINITY : reach_of(*batches, memory, true);
}
